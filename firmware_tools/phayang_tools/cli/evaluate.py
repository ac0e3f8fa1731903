"""`phayang-tools evaluate`: how well a model does on a corpus, pooled, by sex and by speaker."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phayang.cli.frame import UsageError
from phayang.cli.options import add_commands_option, add_recognition_options, positive_integer
from phayang.cli.output import print_json, report
from phayang.errors import PhayangError
from phayang_tools.cli.options import add_corpus_option, check_writable
from phayang_tools.evaluation.tables import Table, percent

if TYPE_CHECKING:
    from phayang_tools.corpus import Dropped
    from phayang_tools.evaluation.corpus_figures import CommandTest, DictationTest, Tally
    from phayang_tools.evaluation.thresholds import Advice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_corpus_option(parser, "the speech to measure on")
    add_commands_option(parser)
    add_recognition_options(parser)
    parser.add_argument("--every", type=positive_integer, default=1, metavar="N", help="use every Nth clip only")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="a Markdown table, or one JSON line")
    parser.add_argument(
        "--report",
        type=_html_file,
        metavar="FILE.html",
        help="also write a page with confusions, the worst clips and, for commands, a suggested threshold",
    )
    parser.add_argument("--report-audio", action="store_true", help="put the sound of the worst clips into the page")


def _html_file(text: str) -> Path:
    if not text.lower().endswith((".html", ".htm")):  # so that a slip cannot overwrite a manifest or a recording
        raise argparse.ArgumentTypeError(f"{text!r} does not end in .html")
    return Path(text)


def run(args: argparse.Namespace) -> int:
    if args.report_audio and not args.report:
        raise UsageError("--report-audio goes with --report")

    from phayang.model import load_model
    from phayang_tools.corpus import Dropped, read_corpora
    from phayang_tools.corpus.samples import FAILURES
    from phayang_tools.evaluation.corpus_figures import CommandTest, DictationTest, tally
    from phayang_tools.evaluation.thresholds import advise

    model = load_model(args.model, args.profile)
    if args.report:
        check_writable(args.report)
    test: CommandTest | DictationTest
    with Dropped(args.report and args.report.with_suffix(".dropped.tsv")) as dropped:
        clips = list(dict.fromkeys(read_corpora(args.corpus, dropped)[:: args.every]))
        if args.commands:
            test = CommandTest(model, clips, Path(args.commands), args.threshold, dropped)
        else:
            test = DictationTest(model, clips, args.threshold, dropped)
        if not (sums := tally(test.figures)):
            raise PhayangError(f"{args.corpus[0]}: no clip could be measured. Mend those that were left out.")
        advice = advise(test) if args.report and isinstance(test, CommandTest) else None

    if args.report:
        _write_report(args, model.name, test, sums, advice, dropped)
    if args.format == "json":
        _print_json(model.name, sums, advice, dropped)
    else:
        _print_table(model.name, sums, advice)
    return int(not FAILURES.isdisjoint(dropped.counts()))


def _write_report(
    args: argparse.Namespace,
    model: str,
    test: "CommandTest | DictationTest",
    sums: "Tally",
    advice: "Advice | None",
    dropped: "Dropped",
) -> None:
    from phayang.container import write_file
    from phayang_tools.evaluation.corpus_figures import DictationTest
    from phayang_tools.evaluation.report import commands, dictation, page

    facts = {"model": model, "corpus": ", ".join(map(str, args.corpus))}
    facts |= {"profile": str(args.profile)} if args.profile else {}
    facts |= {"clips": f"one in {args.every}"} if args.every > 1 else {}
    if isinstance(test, DictationTest):
        facts |= {} if args.threshold is None else {"threshold": f"{args.threshold:g}"}
        sections = dictation.sections(test, sums, with_audio=args.report_audio)
    else:
        assert advice is not None
        facts["commands"] = args.commands
        sections = commands.sections(test, sums, advice, with_audio=args.report_audio)
    write_file(args.report, page(facts, sections, dropped))
    report(f"the report is in {args.report}")


def _print_json(model: str, sums: "Tally", advice: "Advice | None", dropped: "Dropped") -> None:
    def fields(figures: dict[str, tuple[int, int]]) -> dict[str, Any]:
        return {figure.replace(" ", "_"): {"count": n, "total": total} for figure, (n, total) in figures.items()}

    line: dict[str, Any] = {
        "model": model,
        "groups": {group: fields(each) for group, each in sums.items()},
        "dropped": dropped.counts(),
    }
    if advice:
        point = advice.suggested
        line["suggested"] = point and {"threshold": point.threshold, **fields(point.figures)}
    print_json(line)


def _print_table(model: str, sums: "Tally", advice: "Advice | None") -> None:
    from phayang_tools.evaluation.scoring import short_name

    def cell(pair: tuple[int, int] | None) -> str:
        return "-" if pair is None else f"{percent(*pair)} ({pair[0]}/{pair[1]})"

    note = f"No threshold is suggested: {advice.obstacle}" if advice else ""
    if advice and (point := advice.suggested):
        gives = " and ".join(f"{cell(pair)} {figure}" for figure, pair in point.figures.items())
        wrong = f"Wrong commands: {point.wrong}, against {advice.present.wrong} above."
        note = f"Suggested: --threshold {point.threshold:g}, which gives {gives}. {wrong}"
    names = list(sums["all"])
    rows = [[short_name(group), *(cell(figures.get(name)) for name in names)] for group, figures in sums.items()]
    print(Table(model, ["clips", *names], rows, note), end="")
