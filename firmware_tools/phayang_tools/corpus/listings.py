"""The text files that list a corpus, read a line at a time, as editors and spreadsheets save them."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

from phayang.errors import PhayangError
from phayang.textfile import detect_encoding
from phayang_tools.corpus.dropped import Dropped

MAX_LINE = 1 << 20  # characters

_BLOCK_BYTES = 1 << 20
_LINES_ABOVE_HEADING = 20
_LINES_IN_A_CELL = 8
_NOT_TEXT = re.compile("[\ufffd\x00-\x08]")

Line = tuple[int, str]  # its number, from 1


def read_lines(path: Path, dropped: Dropped) -> Iterator[Line]:
    """The lines that are not blank. A line in a broken encoding is dropped, so that it does not cost the others."""
    try:
        with path.open(encoding=_encoding(path), errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
                if len(line) == MAX_LINE:
                    raise PhayangError(f"{path}:{number}: longer than {MAX_LINE:,} characters. Name a list of clips.")
                line = line.replace("\ufeff", "").rstrip("\n\x00\x1a")
                if _NOT_TEXT.search(line):
                    dropped.add(f"{path}:{number}", "its line is not text", "save the file as UTF-8")
                elif line.strip():
                    yield number, line
    except OSError as error:
        raise PhayangError(f"{path}: cannot be read ({error.strerror}). Check its name and permissions.") from None
    except UnicodeError:
        raise PhayangError(f"{path}: not a text file. Save it as plain text in UTF-8.") from None


def _encoding(path: Path) -> str:
    """Told from the first block that is more than ASCII."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            if not block.isascii() or b"\0" in block:
                encoding = detect_encoding(block + file.readline(MAX_LINE))
                if block.rstrip(b"\0").decode(encoding, "replace").count("\0") > 8 + len(block) // 1000:
                    raise UnicodeError  # a workbook, an archive or a recording
                return encoding
    return "utf-8"


@dataclass(frozen=True, slots=True)
class Sheet:
    path: Path
    names: list[str]  # of the columns, in lower case
    separator: str
    lines: Iterator[Line]  # those under the heading

    def rows(self, dropped: Dropped) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line number, and its cells by every column's name."""
        width = len(self.names)
        for number, cells in _rows(self.lines, self.separator):
            if not any(cells) or (cells[0].startswith(("#", "```")) and not any(cells[1:])):
                continue
            if cells[0].lower() == self.names[0] and _lowered(cells) == self.names:
                continue  # files that were joined
            if self.separator != "\t" and any(cells[width:]):
                remedy = f"put quotes around a cell that holds {self.separator!r}"
                dropped.add(f"{self.path}:{number}", "its row has more cells than the heading", remedy)
            else:
                yield number, dict(zip(self.names, cells + [""] * (width - len(cells)), strict=False))


def open_sheet(path: Path, is_heading: Callable[[list[str]], bool], dropped: Dropped) -> Sheet | None:
    """The separator is whichever one makes a heading, which may stand under a title."""
    lines = read_lines(path, dropped)
    for _, line in islice(lines, _LINES_ABOVE_HEADING):
        for separator in "\t,;|":
            names = _lowered(_cells(line, separator)[0])
            if is_heading(names):
                return Sheet(path, names, separator, lines)
    return None


def _lowered(cells: list[str]) -> list[str]:
    return [cell.lower() for cell in cells]


def _rows(lines: Iterator[Line], separator: str) -> Iterator[tuple[int, list[str]]]:
    """A quote that is never closed is part of the text. The csv module would let it swallow the rows below."""
    ahead: deque[Line] = deque()
    while line := ahead.popleft() if ahead else next(lines, None):
        number, text = line
        cells, is_open = _cells(text, separator)
        if is_open:
            ahead.extend(islice(lines, _LINES_IN_A_CELL - len(ahead)))
            for count, (_, more) in enumerate(ahead, 1):
                text += " " + more
                if _closes_a_cell(more, separator):
                    cells, ahead = _cells(text, separator)[0], deque(islice(ahead, count, None))
                    break
                if separator in more:
                    break
        yield number, cells


def _closes_a_cell(line: str, separator: str) -> bool:
    """Not if a separator comes first: that is a row of its own, with a stray quote too."""
    return re.match(rf'(?:[^"{separator}]|"")*+" *(?:[{separator}]|$)', line) is not None


def _cells(text: str, separator: str) -> tuple[list[str], bool]:
    """Also whether some cell opens a quote that it does not close."""
    if '"' not in text:
        return [cell.strip() for cell in text.split(separator)], False
    cells, is_open = [], False
    for cell in _cell_pattern(separator).finditer(text + separator):
        quoted, plain = cell.groups()
        cells.append((plain if quoted is None else quoted.replace('""', '"')).strip())
        is_open = is_open or (quoted is None and cells[-1].startswith('"') and cells[-1].count('"') % 2 == 1)
    return cells, is_open


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    return re.compile(rf'(?: *"((?:[^"]|"")*+)" *|([^{separator}]*))[{separator}]')
