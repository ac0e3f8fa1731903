"""`phayang-tools export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from phayang_tools.cli.options import add_corpus_option


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("work", type=Path, metavar="WORK", help="the work folder that training left")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the model folder to write")
    add_corpus_option(parser, "training speech, to calibrate a network on", required=False)


def run(args: Namespace) -> int:
    from phayang_tools.export import export

    path = export(args.work, args.out, args.corpus)
    print(f"{path}: {path.stat().st_size:,} bytes")
    return 0
