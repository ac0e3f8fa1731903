"""`phayang-tools language`: a language model for dictation."""

import argparse
from pathlib import Path

from phayang.cli.frame import UsageError
from phayang.cli.output import report

DEFAULT_WEIGHT = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", nargs="*", type=Path, metavar="TEXT", help="your Thai text, plain or gzipped")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="the folder to give to --language")
    parser.add_argument(
        "--weight", type=_weight, metavar="X", help=f"your text's share, between 0 and 1 (default: {DEFAULT_WEIGHT})"
    )
    parser.add_argument("--base", type=Path, metavar="DIR", help="the model to mix into (default: the one that ships)")
    group = parser.add_argument_group("building the model that ships")
    group.add_argument("--corpus", type=Path, metavar="DIR", help="start from nothing, with the files in DIR/text")
    group.add_argument("--text-only", action="store_true", help="do without PyThaiNLP's word counts")


def run(args: argparse.Namespace) -> int:
    if args.corpus is None and (args.text_only or not args.text):
        raise UsageError("give TEXT to mix in, or --corpus to start from nothing; --text-only goes with --corpus")
    if args.corpus is not None and (args.text or args.base or args.weight):
        raise UsageError("--corpus starts from nothing, so it takes no TEXT, --weight or --base")

    from phayang.dictation.language import WORDS_FILE, Language, bundled_folder
    from phayang_tools.language.build import build, mix
    from phayang_tools.language.sentences import corpus_texts, read_texts

    if args.corpus is None:
        mix(read_texts(args.text), args.base or bundled_folder(), args.weight or DEFAULT_WEIGHT, args.out)
    else:
        build(corpus_texts(args.corpus), args.out, word_lists=not args.text_only)
    report(f"{args.out}: {Language.load(args.out / WORDS_FILE).word_count - 2:,} words")
    return 0


def _weight(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0 and below 1")
