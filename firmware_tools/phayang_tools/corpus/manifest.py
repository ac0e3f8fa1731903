"""Our own list of clips: a row each, under a heading that names the columns."""

import os
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from phayang_tools.corpus.clip import Clip, sex_of
from phayang_tools.corpus.dropped import Dropped
from phayang_tools.corpus.listings import Sheet

NAMES = ("manifest.tsv", "manifest.csv", "manifest.txt")

_FIELDS = ("audio", "speaker", "sex", "text", "")


def find(folder: Path) -> Path | None:
    return next((folder / name for name in NAMES if os.path.isfile(folder / name)), None)


def is_heading(names: list[str]) -> bool:
    return "audio" in names


def read(sheet: Sheet, dropped: Dropped) -> Iterator[Clip]:
    folder = sheet.path.parent
    others = [name for name in sheet.names if name not in _FIELDS]

    @lru_cache(1 << 12)  # most rows can share one
    def columns(*cells: str) -> dict[str, str]:
        return dict(zip(others, cells, strict=True))

    for number, row in sheet.rows(dropped):
        if not (name := row["audio"]):
            dropped.add(f"{sheet.path}:{number}", "its row names no audio file")
            continue
        audio = folder / name
        if "\\" in name and not audio.exists():
            audio = folder / name.replace("\\", "/")
        speaker, sex = sys.intern(row.get("speaker") or name), sex_of(row.get("sex") or row.get("gender", ""))
        yield Clip(audio, speaker, sex, row.get("text", ""), columns(*(row[other] for other in others)))
