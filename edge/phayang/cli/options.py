"""Options that several verbs share."""

import argparse
from pathlib import Path

DEFAULT_MODEL = "accurate"


def threshold(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 1")


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0, which takes any free one, to 65535")
    return int(text)


def add_recognition_options(parser: argparse.ArgumentParser, default_model: str | None = DEFAULT_MODEL) -> None:
    """`args.threshold` is None unless given. A verb that also reads a config file passes `default_model=None`."""
    parser.add_argument(
        "--model",
        default=default_model,
        metavar="NAME|DIR",
        help=f"accurate, compact, or a model folder (default: {DEFAULT_MODEL})",
    )
    parser.add_argument(
        "--profile", type=Path, metavar="FILE", help="adapts the model to a voice or a site; see `phayang-tools adapt`"
    )
    parser.add_argument(
        "--threshold",
        type=threshold,
        metavar="X",
        help="the confidence needed to accept speech, from 0, which never rejects, to 1",
    )


def add_commands_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--commands", metavar="FILE", help="a plain list of phrases, or hassil YAML; without it, dictation"
    )
