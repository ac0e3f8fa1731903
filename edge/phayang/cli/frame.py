"""What `phayang` and `phayang-tools` share: choosing a verb, exit codes, and standard streams that always work.

A verb is a module named after it, with `add_arguments(parser)` and `run(args) -> int`. Only the chosen one is imported.
"""

import argparse
import io
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module

from phayang.cli.output import report
from phayang.errors import PhayangError

SUCCESS = 0
FAILURE = 1  # some input failed; argparse exits with 2 on a wrong call
INTERRUPTED = 130  # what a shell reports for SIGINT
READER_GONE = 141  # and for SIGPIPE


class UsageError(PhayangError):
    """Options that do not go together: the verb's usage is shown, and the exit code is 2."""


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata  # slow to import

        try:
            print(parser.prog, metadata.version("phayang"))
        except metadata.PackageNotFoundError:
            print(parser.prog, "(not installed)")
        parser.exit()


@dataclass(frozen=True, slots=True)
class Program:
    name: str
    description: str
    package: str  # holds one module a verb
    verbs: Mapping[str, str]  # name -> one-line summary

    def main(self, argv: Sequence[str] | None = None) -> int:
        _prepare_streams()
        try:
            try:
                return self._run(sys.argv[1:] if argv is None else list(argv))
            finally:
                sys.stdout.flush()
        except PhayangError as error:
            report(error)
            return FAILURE
        except KeyboardInterrupt:
            return INTERRUPTED
        except BrokenPipeError:
            _discard_output()
            return READER_GONE
        except OSError as error:
            report(f"{error.filename or self.name}: {error.strerror or error}.")
            _discard_output()
            return FAILURE

    def _run(self, argv: list[str]) -> int:
        verb = argv[0] if argv and argv[0] in self.verbs else self._overview().parse_args(argv).verb
        module = import_module(f"{self.package}.{verb.replace('-', '_')}")
        # An abbreviation that works today would stop working when an option is added.
        parser = argparse.ArgumentParser(f"{self.name} {verb}", description=self.verbs[verb], allow_abbrev=False)
        module.add_arguments(parser)
        try:
            return int(module.run(_parse(parser, argv[1:])))
        except UsageError as error:
            parser.error(str(error))

    def _overview(self) -> argparse.ArgumentParser:
        epilog = f"`{self.name} VERB --help` lists a verb's options."
        parser = argparse.ArgumentParser(self.name, description=self.description, epilog=epilog)
        parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
        verbs = parser.add_subparsers(dest="verb", metavar="VERB", required=True)
        for verb, summary in self.verbs.items():
            verbs.add_parser(verb, help=summary)
        return parser


def _parse(parser: argparse.ArgumentParser, argv: list[str]) -> argparse.Namespace:
    """Lets options stand between file names, where argparse can: not with `--`, nor with sub-commands."""
    has_subcommands = any(action.nargs in (argparse.PARSER, argparse.REMAINDER) for action in parser._actions)
    return parser.parse_args(argv) if "--" in argv or has_subcommands else parser.parse_intermixed_args(argv)


def _prepare_streams() -> None:
    """UTF-8 under any locale. A stray byte in a file name becomes an escape, which is also valid JSON."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # started with the descriptor closed
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)


def _discard_output() -> None:
    """Keeps Python from failing again, with a traceback, when it flushes at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
