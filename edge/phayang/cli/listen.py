"""`phayang listen`: a microphone in, events and actions out."""

import argparse
import shutil
import sys
import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phayang.cli.options import add_commands_option, add_recognition_options, port_number
from phayang.cli.output import as_typed, print_json
from phayang.daemon.systemd import Service
from phayang.dictation import Dictation
from phayang.dictation.options import add_dictation_options, dictation_from

if TYPE_CHECKING:
    from phayang import Recognizer
    from phayang.daemon.config import Config

_PARTIAL_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="a TOML file; the other options overrule it")
    add_commands_option(parser)
    parser.add_argument("--wake", type=as_typed, metavar="PHRASE", help="listen only after this phrase")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--device", type=as_typed, metavar="NAME", help="part of a name that `phayang doctor` lists")
    source.add_argument("--input", metavar="AUDIO", help="a file in place of the microphone; - for raw 16 kHz PCM")
    parser.add_argument("--port", type=port_number, help="serve the status page and the events on this port")
    add_recognition_options(parser, default_model=None)
    add_dictation_options(parser)


def run(args: argparse.Namespace) -> int:
    service = Service()  # first, so that a signal during the slow start is already handled
    from phayang.daemon.kiosk import Kiosk

    Kiosk(service, lambda: _config(args), args.input, _Console()).run()
    return 0


def _config(args: argparse.Namespace) -> "Config":
    from phayang.daemon.config import DEFAULT_SET, Config, WebConfig, read_config

    config = Config() if args.config is None else read_config(args.config)
    typed, unset = asdict(dictation_from(args)).items(), asdict(Dictation())
    given = {
        "sets": None if args.commands is None else {DEFAULT_SET: Path(args.commands)},
        "model": args.model,
        "profile": args.profile,
        "threshold": args.threshold,
        "device": args.device,
        "trigger": None if args.wake is None else replace(config.trigger, wake=args.wake),
        "dictation": replace(config.dictation, **{key: value for key, value in typed if value != unset[key]}),
        "web": None if args.port is None else replace(config.web or WebConfig(), port=args.port),
    }
    return replace(config, **{key: value for key, value in given.items() if value is not None})


class _Console:
    """Events go to standard output. On a terminal, the words so far stand on the last line of standard error."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._shown = ""
        self._looked = 0.0

    def show_event(self, event: dict[str, Any]) -> None:
        self._show("")
        print_json(event)

    def show_partial(self, recognizer: "Recognizer") -> None:
        if self._is_terminal and time.monotonic() - self._looked >= _PARTIAL_SECONDS:
            self._looked = time.monotonic()
            self._show(" ".join(recognizer.partial().split())[1 - shutil.get_terminal_size().columns :])

    def _show(self, text: str) -> None:
        if text != self._shown:
            self._shown = text
            print(_CLEAR_LINE + text, end="", file=sys.stderr, flush=True)
