"""Results go to standard output, errors to standard error."""

import json
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any

from phayang.errors import PhayangError


def report(problem: object) -> None:
    print(problem, file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, ensure_ascii=False))


def as_typed(argument: str) -> str:
    """A command-line argument read as UTF-8 where it is that, whatever the locale claims."""
    try:
        return os.fsencode(argument).decode("utf-8")
    except UnicodeError:
        return argument


def for_each_input(paths: Iterable[str], process: Callable[[str], None]) -> int:
    """Reports each input that fails and goes on with the others. Returns the exit code."""
    failed = False
    for path in paths:
        try:
            process(path)
        except PhayangError as error:
            report(error)
            failed = True
    return int(failed)
