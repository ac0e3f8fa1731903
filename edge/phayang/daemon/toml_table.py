"""Typed reading of a TOML file, with errors that name the line and the nearest valid key."""

import difflib
import os
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any, TypeVar

from phayang.errors import PhayangError
from phayang.textfile import read_text

MAX_CHARACTERS = 256 * 1024
MAX_DEPTH = 16

_T = TypeVar("_T")
_KeyPath = tuple[str | int, ...]
_KIND_NAMES = {str: "text in quotes", bool: "true or false", dict: "a table", list: "a list in brackets"}
_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED_KEY = rf"{_KEY}(?:\s*\.\s*{_KEY})*"


def suggest(word: str, valid: Collection[str]) -> str:
    """A sentence that offers the valid word nearest to a mistyped one."""
    nearest = difflib.get_close_matches(word, valid, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(list(valid)[:20])}." if valid else "There is none to choose from."


class Table:
    """One table of a file. A key that is absent reads as its default."""

    def __init__(self, file: Path, source: str, values: dict[str, Any], path: _KeyPath = ()) -> None:
        self.file = file
        self.values = values
        self._source = source
        self._path = path

    @classmethod
    def read(cls, file: Path) -> "Table":
        source = read_text(file).replace("\u00a0", " ")  # text copied from a web page has no-break spaces
        if len(source) > MAX_CHARACTERS:
            raise PhayangError(f"{file}: too long for a config file. Keep it under {MAX_CHARACTERS} characters.")
        too_deep = PhayangError(f"{file}: nested too deeply. Keep to {MAX_DEPTH} levels.")
        if re.search(rf"^[ \t\[]*(?:{_KEY}[ \t]*\.[ \t]*){{{MAX_DEPTH}}}", source, re.M):
            raise too_deep  # the parser's time grows with the square of a dotted key's length
        try:
            values = tomllib.loads(source)
        except ValueError as error:
            line = re.search(r"at line (\d+)", str(error))
            place = f"{file}:{line[1]}" if line else str(file)
            raise PhayangError(
                f'{place}: not valid TOML: {error}. Text goes in straight quotes, "like this".'
            ) from None
        except RecursionError:
            raise too_deep from None
        if _deeper_than(values, MAX_DEPTH):
            raise too_deep
        return cls(file, source, values)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, key: str | None, problem: str) -> PhayangError:
        line = _line_of(self._source, self._path if key is None else (*self._path, key))
        return PhayangError(f"{self.file}:{line}: {problem}")

    def allow(self, *keys: str, top_level: Collection[str] = ()) -> None:
        for key in self.values:
            if key not in keys:
                remedy = "Move it above the first [table]." if key in top_level else suggest(key, keys)
                raise self.error(key, f"unknown key '{key}'. {remedy}")

    def text(self, key: str) -> str | None:
        value = self._get(key, str)
        if value is not None and (not value.strip() or "\0" in value):
            raise self.error(key, f"'{key}' is empty or holds a null character. Give it a value, or remove it.")
        return value

    def choice(self, key: str, choices: Collection[str], default: str) -> str:
        value = self.text(key) or default
        if value not in choices:
            raise self.error(key, f"'{key}' cannot be '{value}'. {suggest(value, choices)}")
        return value

    def flag(self, key: str, default: bool) -> bool:
        value = self._get(key, bool)
        return default if value is None else value

    def number(self, key: str, low: float, high: float, default: _T) -> float | _T:
        value = self.values.get(key)
        if value is None:
            return default
        if type(value) not in (int, float) or not low <= value <= high:
            raise self.error(key, f"'{key}' must be a number from {low:g} to {high:g}, without quotes.")
        return float(value)

    def integer(self, key: str, low: int, high: int, default: _T) -> int | _T:
        value = self.values.get(key)
        if value is None:
            return default
        if type(value) is not int or not low <= value <= high:
            raise self.error(key, f"'{key}' must be a whole number from {low} to {high}, without quotes.")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of texts, where a single one needs no brackets."""
        value = self.values.get(key, [])
        items = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str) and "\0" not in item for item in items):
            raise self.error(key, f'\'{key}\' must be a list of texts in quotes, such as ["a", "1"].')
        return tuple(items)

    def arguments(self, key: str) -> tuple[str, ...]:
        """A program and its arguments. A program given with a slash is found from this file's folder."""
        if not isinstance(self.values[key], list) or not any(self.texts(key)[:1]):
            raise self.error(key, f'\'{key}\' must list a program and its arguments, such as ["aplay", "-q"].')
        program, *rest = self.texts(key)
        return (str(self.resolve(program)) if "/" in program else program, *rest)

    def path(self, key: str) -> Path | None:
        value = self.text(key)
        return None if value is None else self.resolve(value)

    def existing_file(self, key: str, remedy: str) -> Path | None:
        path = self.path(key)
        if path and not os.path.isfile(path):
            raise self.error(key, f"there is no file {path}. {remedy}")
        return path

    def resolve(self, name: str) -> Path:
        return self.file.absolute().parent / (Path.home() / name[2:] if name.startswith("~/") else name)

    def table(self, key: str) -> "Table":
        return Table(self.file, self._source, self._get(key, dict) or {}, (*self._path, key))

    def tables(self, key: str) -> list["Table"]:
        items = self.values.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise self.error(key, f"each '{key}' starts with the line [[{key}]], in double brackets.")
        return [Table(self.file, self._source, item, (*self._path, key, index)) for index, item in enumerate(items)]

    def _get(self, key: str, kind: type[_T]) -> _T | None:
        value = self.values.get(key)
        if value is not None and not isinstance(value, kind):
            raise self.error(key, f"'{key}' must be {_KIND_NAMES[kind]}.")
        return value


def _deeper_than(value: Any, levels: int) -> bool:
    children = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(levels == 0 or _deeper_than(child, levels - 1) for child in children)


def _line_of(source: str, wanted: _KeyPath) -> int:
    """The first line that spells out the most of a key's path: tomllib keeps no positions."""
    source = re.sub(r"(?s)=\s*(\"\"\"|''').*?\1", lambda text: "=" + "\n" * text[0].count("\n"), source)
    best_line, best_length = 1, 0
    table: _KeyPath = ()
    array: _KeyPath = ()
    counts: dict[_KeyPath, int] = {}
    for number, line in enumerate(source.split("\n"), 1):
        if header := re.match(rf"\s*(\[\[?)\s*({_DOTTED_KEY})\s*\]\]?\s*(#|$)", line):
            table = _split_key(header[2])
            if header[1] == "[[":
                counts[table] = counts.get(table, -1) + 1
                table = array = (*table, counts[table])
            elif array and table[: len(array) - 1] == array[:-1]:
                table = (*array, *table[len(array) - 1 :])
            path = table
        elif assignment := re.match(rf"\s*({_DOTTED_KEY})\s*=", line):
            path = (*table, *_split_key(assignment[1]))
        else:
            continue
        shared = min(len(path), len(wanted))
        if path[:shared] == wanted[:shared] and shared > best_length:
            best_line, best_length = number, shared
    return best_line


def _split_key(dotted: str) -> _KeyPath:
    return tuple(part.strip("\"'") for part in re.findall(_KEY, dotted))
