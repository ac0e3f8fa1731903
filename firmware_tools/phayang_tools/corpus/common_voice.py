"""A Common Voice release. Columns are found by name, since releases have added, renamed and moved them."""

import os
import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path

from phayang.errors import PhayangError
from phayang_tools.corpus.clip import Clip, sex_of
from phayang_tools.corpus.dropped import Dropped
from phayang_tools.corpus.listings import Sheet, open_sheet

RELEASE_FOLDERS = "cv-corpus-*"

_VALIDATED = "validated.tsv"
_SPLITS = ("train.tsv", "dev.tsv", "test.tsv")  # parts of the validated clips
_VOTED_DOWN = "listeners voted it down"
_SET_ASIDE = {
    "other.tsv": ("it is not validated yet", "to use such clips, add other.tsv to --corpus"),
    "invalidated.tsv": (_VOTED_DOWN, ""),
}
_LOCALE = re.compile("[a-z]{2,3}(-[A-Za-z]+)?")


def is_heading(names: list[str]) -> bool:
    return {"client_id", "path", "sentence"} <= set(names)


def is_language_folder(folder: Path) -> bool:
    paths = (folder / name for name in (_VALIDATED, *_SPLITS, *_SET_ASIDE))
    return any(os.path.isfile(path) and open_sheet(path, is_heading, Dropped()) for path in paths)


def without_other_languages(folders: list[Path], dropped: Dropped) -> list[Path]:
    """Of a release's languages, Thai. Another is read when it is alone, or is named itself."""
    languages = [folder for folder in folders if _LOCALE.fullmatch(folder.name) and is_language_folder(folder)]
    others = [folder for folder in languages if folder.name != "th"]
    if len(others) == len(languages):
        if len({folder.name for folder in others}) > 1:
            raise PhayangError(f"{others[0].parent}: it holds several languages, but not th. Name the folder of one.")
        return folders
    for folder in others:
        dropped.add(str(folder), "a folder of another language", "to use it, add it to --corpus")
    return [folder for folder in folders if folder not in others]


def read_folder(folder: Path, dropped: Dropped, named: Collection[Path]) -> Iterator[Clip]:
    """The validated clips. `named` are lists that are read by themselves, and so are not left out."""
    for name in [_VALIDATED] if (folder / _VALIDATED).is_file() else _SPLITS:
        if sheet := _open(folder / name, dropped):
            yield from read(sheet, dropped)
    for name, (reason, remedy) in _SET_ASIDE.items():
        if (folder / name).resolve() not in named and (sheet := _open(folder / name, dropped)):
            for _, row in sheet.rows(dropped):
                dropped.add(f"{folder}/clips/{row['path']}", reason, remedy)


def _open(path: Path, dropped: Dropped) -> Sheet | None:
    if not path.is_file() or not path.stat().st_size:
        return None
    if sheet := open_sheet(path, is_heading, dropped):
        return sheet
    raise PhayangError(f"{path}: the columns client_id, path and sentence are not all there. Unpack it again.")


def read(sheet: Sheet, dropped: Dropped) -> Iterator[Clip]:
    folder = sheet.path.parent / "clips"
    folder = folder if folder.is_dir() else folder.parent
    for number, row in sheet.rows(dropped):
        name = row["path"].rpartition("clips/")[2]
        up, down = (row.get(column) or "0" for column in ("up_votes", "down_votes"))
        if not (name and _is_count(up) and _is_count(down)):
            dropped.add(f"{sheet.path}:{number}", "its cells are not under their headings", "a stray tab or line end")
            continue
        audio = folder / (name if "." in name else f"{name}.mp3")  # the first releases give no suffix
        if int(down) > int(up):
            dropped.add(str(audio), _VOTED_DOWN)
        elif not row["sentence"]:
            dropped.add(str(audio), "it has no transcript")
        else:
            speaker, text = sys.intern(row["client_id"] or name), sys.intern(row["sentence"])
            yield Clip(audio, speaker, sex_of(row.get("gender", "")), text)


def _is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 10
