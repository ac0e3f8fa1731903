"""`phayang-tools evaluate`: how well a model does on a corpus folder, pooled, by sex and by speaker."""

import argparse
from pathlib import Path

from phayang.cli.options import add_commands_option, add_recognition_options, positive_integer
from phayang.cli.output import print_json, report
from phayang.errors import PhayangError
from phayang_tools.evaluation.tables import Table, percent

Tally = dict[str, dict[str, tuple[int, int]]]  # group -> figure -> count, total


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--corpus",
        type=Path,
        nargs="+",
        action="extend",
        required=True,
        metavar="DIR",
        help="folders with a manifest.tsv",
    )
    add_commands_option(parser)
    add_recognition_options(parser)
    parser.add_argument("--every", type=positive_integer, default=1, metavar="N", help="use every Nth clip only")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="a Markdown table, or one JSON line")


def run(args: argparse.Namespace) -> int:
    from phayang.model import load_model
    from phayang_tools.corpus import read_corpora
    from phayang_tools.evaluation.corpus_figures import Evaluation
    from phayang_tools.evaluation.scoring import groups
    from phayang_tools.evaluation.systems import System

    name = load_model(args.model).name
    clips = read_corpora(args.corpus)[:: args.every]
    evaluation = Evaluation(System.ours(args.model), args.threshold)
    figures = evaluation.of_commands(clips, Path(args.commands)) if args.commands else evaluation.of_dictation(clips)
    for message in evaluation.errors:
        report(message)
    if not any(figures.values()):
        raise PhayangError(f"{args.corpus[0]}: no clip could be measured. Check the manifest's audio and text columns.")

    tally: Tally = {}
    for group, members in ({"all": set(clips)} | groups(clips)).items():
        for figure, counts in figures.items():
            if pairs := [counts[clip] for clip in members if clip in counts]:
                tally.setdefault(group, {})[figure] = (sum(n for n, _ in pairs), sum(total for _, total in pairs))
    if args.format == "json":
        _print_json(name, tally)
    else:
        _print_table(name, tally)
    return int(bool(evaluation.errors))


def _print_json(model: str, tally: Tally) -> None:
    groups = {
        group: {figure.replace(" ", "_"): {"count": n, "total": total} for figure, (n, total) in figures.items()}
        for group, figures in tally.items()
    }
    print_json({"model": model, "groups": groups})


def _print_table(model: str, tally: Tally) -> None:
    def cell(pair: tuple[int, int] | None) -> str:
        return "-" if pair is None else f"{percent(*pair)} ({pair[0]}/{pair[1]})"

    names = list(tally["all"])
    rows = [[group, *(cell(figures.get(name)) for name in names)] for group, figures in tally.items()]
    print(Table(model, ["clips", *names], rows), end="")
