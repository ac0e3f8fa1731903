"""`phayang-tools lexicon`: compile the Thai lexicon."""

import argparse
from pathlib import Path

from phayang.cli.output import report
from phayang_tools.lexicon.build import compile_lexicon


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--corpus", type=Path, required=True, metavar="DIR", help="the folder with lexicon/ and text/")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write, such as models/thai")


def run(args: argparse.Namespace) -> int:
    report(f"Compiled {compile_lexicon(args.corpus, args.out):,} words into {args.out}.")
    return 0
