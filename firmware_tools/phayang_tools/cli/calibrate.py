"""`phayang-tools calibrate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from phayang.cli.options import positive_integer
from phayang_tools.cli.options import add_corpus_option


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="DIR", help="the model folder, which is changed in place")
    add_corpus_option(parser, "the speech that it was trained on")
    parser.add_argument(
        "--rounds", type=positive_integer, default=3, metavar="N", help="scenes for each clip (default: %(default)s)"
    )
    parser.add_argument(
        "--all-speakers", action="store_true", help="use every speaker: for recordings that the model never learnt from"
    )


def run(args: Namespace) -> int:
    from phayang_tools.calibrate import calibrate

    for table in calibrate(args.model, args.corpus, rounds=args.rounds, all_speakers=args.all_speakers):
        print(table)
    return 0
