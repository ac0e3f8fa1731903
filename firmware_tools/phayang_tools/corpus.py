"""Folders of recordings, each listed by its manifest.tsv."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.files import read_blocks
from phayang.errors import PhayangError
from phayang.textfile import read_text

MANIFEST = "manifest.tsv"
_HELD_OUT_ONE_IN = 7


@dataclass(frozen=True)
class Clip:
    audio: Path
    speaker: str
    sex: str  # "f", "m", or "" when unknown
    text: str  # "" when there is no transcript
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # the whole row


def read_manifest(folder: Path) -> list[Clip]:
    path = Path(folder) / MANIFEST
    if not path.is_file():
        raise PhayangError(f"{path}: no such file. List the folder's clips in it, with columns audio, speaker, text.")
    rows = [[cell.strip() for cell in line.split("\t")] for line in read_text(path).splitlines() if line.strip()]
    names = [name.lower() for name in rows[0]] if rows else []
    if "audio" not in names:
        raise PhayangError(f"{path}: no column is named audio. Begin with audio, speaker and text, with tabs between.")
    clips = []
    for cells in rows[1:]:
        row = dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))
        speaker = row.get("speaker") or row["audio"]
        clips.append(Clip(path.parent / row["audio"], speaker, row.get("sex", ""), row.get("text", ""), row))
    return clips


def read_corpora(folders: Iterable[Path]) -> list[Clip]:
    """The clips of each folder, or of its subfolders when it has no manifest of its own."""
    clips = []
    for folder in map(Path, folders):
        nested = [] if (folder / MANIFEST).exists() else sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
        for part in nested or [folder]:
            clips += read_manifest(part)
    return clips


def is_held_out(clip: Clip) -> bool:
    """One speaker in seven, by name. The networks never learn from them, so settings can be fitted on them."""
    return zlib.crc32(clip.speaker.encode()) % _HELD_OUT_ONE_IN == 0


def load_pcm(path: Path) -> Pcm:
    return np.concatenate([np.zeros(0, np.int16), *read_blocks(path)])
