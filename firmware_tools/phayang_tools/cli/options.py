"""Options that several verbs share."""

import os
from argparse import ArgumentParser
from pathlib import Path

from phayang.errors import PhayangError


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


def check_writable(path: Path) -> None:
    """For a verb to call before its work, which may take long."""
    folder = next(folder for folder in path.absolute().parents if folder.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise PhayangError(f"{path}: cannot be written. Name a file in a folder that you can write.")
