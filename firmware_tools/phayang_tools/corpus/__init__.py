"""Folders of recordings, each listed by its manifest.tsv."""

from collections.abc import Iterable
from pathlib import Path

from phayang.errors import PhayangError
from phayang.textfile import read_text
from phayang_tools.corpus.clip import Clip, is_held_out
from phayang_tools.corpus.dropped import Dropped
from phayang_tools.corpus.samples import load_pcm, read_samples, readable_samples

__all__ = [
    "MANIFEST",
    "Clip",
    "Dropped",
    "is_held_out",
    "load_pcm",
    "read_corpora",
    "read_manifest",
    "read_samples",
    "readable_samples",
]

MANIFEST = "manifest.tsv"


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


def read_corpora(folders: Iterable[Path], dropped: Dropped | None = None) -> list[Clip]:
    """The clips of each folder, or of its subfolders when it has no manifest of its own."""
    clips = []
    for folder in map(Path, folders):
        nested = [] if (folder / MANIFEST).exists() else sorted(path.parent for path in folder.glob(f"*/{MANIFEST}"))
        for part in nested or [folder]:
            clips += read_manifest(part)
    return clips
