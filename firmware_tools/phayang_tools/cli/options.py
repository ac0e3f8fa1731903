"""Options that several verbs share."""

from argparse import ArgumentParser
from pathlib import Path


def add_corpus_option(parser: ArgumentParser, purpose: str, *, required: bool = True) -> None:
    parser.add_argument(
        "--corpus",
        type=Path,
        nargs="+",
        action="extend",
        required=required,
        default=[],
        metavar="PATH",
        help=f"{purpose}: a folder with a manifest.tsv, a Common Voice release or one of its .tsv files, "
        "a Kaldi data folder, or a folder of these",
    )
