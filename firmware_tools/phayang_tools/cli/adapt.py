"""`phayang-tools adapt`: a few minutes of one voice or one site in, a profile out."""

import argparse
from pathlib import Path

from phayang.cli.frame import UsageError
from phayang.cli.options import DEFAULT_MODEL
from phayang.cli.output import as_typed, report
from phayang.errors import PhayangError
from phayang_tools.cli.options import add_corpus_option, check_writable

LEAST_SECONDS = 20
_LEAST_STATES_SHARE = 0.25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_corpus_option(parser, "recordings of the voice or the site")
    parser.add_argument(
        "--model", default=DEFAULT_MODEL, metavar="NAME|DIR", help=f"the model to adapt (default: {DEFAULT_MODEL})"
    )
    parser.add_argument(
        "--commands", type=Path, metavar="FILE", help="check the profile on these commands; without it, on dictation"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the profile to write")


def run(args: argparse.Namespace) -> int:
    from phayang.container import write_file
    from phayang.model import load_model
    from phayang_tools.adapt import check, make_profile
    from phayang_tools.adapt.examples import make_examples
    from phayang_tools.corpus import Dropped, read_corpora
    from phayang_tools.corpus.samples import FAILURES
    from phayang_tools.evaluation.tables import Table

    model = load_model(args.model)
    _check_out(args.out)
    with Dropped() as dropped:
        learnt, held, kind = check.hold_back(list(dict.fromkeys(read_corpora(args.corpus, dropped))))
        before = check.measure(model, held, args.commands, dropped) if held else {}
        examples = make_examples(model, learnt, dropped)
        seconds = sum(example.seconds for example in examples)
        if seconds < LEAST_SECONDS:
            raise PhayangError(
                f"{args.corpus[0]}: only {seconds:.0f} s of speech can be learnt from, and a profile needs "
                f"{LEAST_SECONDS}. Record two minutes or more, or mend the clips that were left out."
            )
        guessed = sum(example.seconds for example in examples if not example.is_transcribed)
        report(f"learning from {seconds:.0f} s of speech" + f", {guessed:.0f} s of it model-labelled" * bool(guessed))
        heard = {state for example in examples for state in example.states.tolist()}
        if (share := len(heard) / model.state_count) < _LEAST_STATES_SHARE:
            report(f"it holds only {share:.0%} of the model's sounds, so other words may suffer. Add varied sentences.")
        write_file(args.out, file := make_profile(model, examples))
        after = check.measure(load_model(args.model, args.out), held, args.commands, dropped) if held else {}

    print(f"{as_typed(str(args.out))}: a profile of {as_typed(model.name)}, {len(file) / 1000:.0f} kB\n")
    if found := check.changes(before, after):
        rows = [[change.figure, *change.cells()] for change in found]
        print(Table(f"Held back: {kind}", ["figure", *check.COLUMNS], rows, check.verdict(found)), end="")
    else:
        what = "clips with transcripts" + " that are commands" * bool(held and args.commands)
        print(f"Whether the profile helps is unknown: checking it takes {check.LEAST_CLIPS} or more {what}.")
    return int(not FAILURES.isdisjoint(dropped.counts()))


def _check_out(path: Path) -> None:
    """Only a profile is replaced, so that a slip cannot cost a model, a manifest or a recording."""
    from phayang.container import map_file
    from phayang.profile import KIND

    check_writable(path)
    if path.exists() and not (path.is_file() and map_file(path)[:8] in (f"PHYG{KIND}".encode(), b"")):
        raise UsageError(f"{path}: is there already, and is not a profile. Give --out another name.")
