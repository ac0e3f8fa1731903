"""`phayang-tools fit-dictation`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="DIR", help="the model folder, which gets a dictation.json")
    parser.add_argument(
        "--corpus",
        type=Path,
        required=True,
        metavar="PATH",
        help="holds train/ and text/, or is the speech as `train` takes it",
    )
    parser.add_argument(
        "--work", type=Path, required=True, metavar="DIR", help="keeps a language model without the held-out sentences"
    )


def run(args: Namespace) -> int:
    from phayang_tools.language.fitting import fit_model

    print(fit_model(args.model, args.corpus, args.work))
    return 0
