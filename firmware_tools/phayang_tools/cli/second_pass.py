"""`phayang-tools second-pass`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="DIR", help="the model folder, which gets a second-pass.json")
    parser.add_argument(
        "--corpus", type=Path, required=True, metavar="PATH", help="holds train/ and text/, or is the speech itself"
    )
    parser.add_argument(
        "--work", type=Path, required=True, metavar="DIR", help="keeps a language model without the held-out sentences"
    )
    segments = parser.add_mutually_exclusive_group()
    segments.add_argument(
        "--segments-to", type=Path, metavar="DIR", help="for segments.phy (default: the model folder)"
    )
    segments.add_argument("--fit-only", action="store_true", help="keep the segment models that the model has now")


def run(args: Namespace) -> int:
    from phayang.container import write_file
    from phayang.model import load_model
    from phayang.second_pass import models, recipe
    from phayang_tools.language.held_out import HeldOut
    from phayang_tools.second_pass.examples import aligned_examples
    from phayang_tools.second_pass.fitting import CLIPS_A_SPEAKER, fit_recipe
    from phayang_tools.second_pass.training import train_models

    model = load_model(args.model)
    held_out = HeldOut(args.corpus, args.work, CLIPS_A_SPEAKER)
    speech = held_out.speech  # first, as it may be refused
    segments = models.models_for(model) if args.fit_only else train_models(aligned_examples(model, held_out.recordings))
    fitted, table = fit_recipe(model, segments, held_out.dictation, speech)
    if not args.fit_only:
        write_file((args.segments_to or model.folder) / models.FILE_NAME, segments.to_bytes())
    write_file(model.folder / recipe.FILE_NAME, fitted.to_json().encode())
    print(table)
    return 0
