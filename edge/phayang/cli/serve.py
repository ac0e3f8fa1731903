"""`phayang serve`: speech-to-text and wake words for Home Assistant."""

import argparse
import socket
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from phayang.cli.options import add_commands_option, add_recognition_options, threshold
from phayang.cli.output import as_typed
from phayang.daemon.systemd import Service
from phayang.dictation.options import add_dictation_options, dictation_from


def _address(uri: str) -> tuple[str, int]:
    try:
        parts = urlsplit(uri)
        if parts.scheme == "tcp" and parts.hostname and parts.port is not None and parts.path in ("", "/"):
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{uri!r} is not an address like tcp://127.0.0.1:10300")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--uri",
        type=_address,
        default="tcp://127.0.0.1:10300",
        metavar="tcp://HOST:PORT",
        help="tcp://0.0.0.0:10300 lets other machines in (default: %(default)s)",
    )
    add_commands_option(parser)
    add_recognition_options(parser)
    parser.add_argument(
        "--zeroconf",
        nargs="?",
        const=f"phayang-{socket.gethostname().split('.')[0]}"[:63],
        metavar="NAME",
        help="let Home Assistant discover this server (default name: %(const)s)",
    )
    wake = parser.add_argument_group("wake words")
    wake.add_argument("--wake", type=as_typed, action="append", default=[], metavar="PHRASE", help="may be repeated")
    wake.add_argument("--wake-model", default="compact", metavar="NAME|DIR", help="(default: %(default)s)")
    wake.add_argument("--wake-profile", type=Path, metavar="FILE", help="a profile of the wake model")
    wake.add_argument("--wake-threshold", type=threshold, metavar="X", help="from 0 to 1")
    add_dictation_options(parser)


def run(args: argparse.Namespace) -> int:
    service = Service()  # first, so that a signal during the slow start is already handled
    from phayang.daemon.wyoming.engine import Settings
    from phayang.daemon.wyoming.run import serve

    settings = Settings(
        model=args.model,
        profile=args.profile,
        threshold=args.threshold,
        commands=args.commands,
        dictation=replace(dictation_from(args), digits=True, editing=False),  # as Home Assistant's sentences need
        wake=args.wake,
        wake_model=args.wake_model,
        wake_profile=args.wake_profile,
        wake_threshold=args.wake_threshold,
    )
    host, port = args.uri
    serve(service, host, port, settings, args.zeroconf)
    return 0
