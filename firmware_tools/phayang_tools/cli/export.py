"""`phayang-tools export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("work", type=Path, metavar="WORK", help="the work folder that training left")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the model folder to write")
    parser.add_argument(
        "--corpus", type=Path, nargs="+", default=[], metavar="DIR", help="training speech, to calibrate a network on"
    )


def run(args: Namespace) -> int:
    from phayang_tools.export import export

    path = export(args.work, args.out, args.corpus)
    print(f"{path}: {path.stat().st_size:,} bytes")
    return 0
