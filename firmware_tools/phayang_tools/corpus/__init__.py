"""Recordings and their transcripts, listed by our manifest, a Common Voice release or a Kaldi data folder."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang_tools.corpus import common_voice, kaldi, manifest
from phayang_tools.corpus.clip import Clip, is_held_out
from phayang_tools.corpus.dropped import Dropped
from phayang_tools.corpus.listings import open_sheet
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

MANIFEST = manifest.NAMES[0]


def read_corpora(paths: Iterable[Path], dropped: Dropped | None = None) -> list[Clip]:
    """The clips of each corpus, list of clips, or folder of corpora. Without `dropped`, it reports its own drops."""
    paths = list(map(Path, paths))
    named = {path.resolve() for path in paths}
    clips: list[Clip] = []
    with nullcontext(dropped) if dropped else Dropped() as dropped:
        for part in (part for path in paths for part in _parts(path, dropped)):
            kind, found = _open(part, dropped, named)
            before = len(clips)
            clips += found
            if kind:
                report(f"{part}: {kind}, {len(clips) - before:,} clips")
    if paths and not clips:
        raise PhayangError(f"{', '.join(map(str, paths))}: no usable clip is listed. Add some, or mend those left out.")
    return clips


def read_manifest(folder: Path) -> list[Clip]:
    return read_corpora([manifest.find(Path(folder)) or Path(folder) / MANIFEST])


def _is_corpus(folder: Path) -> bool:
    return bool(manifest.find(folder)) or kaldi.is_data_folder(folder) or common_voice.is_language_folder(folder)


def _parts(path: Path, dropped: Dropped) -> list[Path]:
    """Only one level is searched, or the folder above train/ and dev/ would mix them unnoticed."""
    if path.is_file() or _is_corpus(path):
        return [path]
    if not path.is_dir():
        raise PhayangError(f"{path}: no such file or folder. Check the name.")
    inside = sorted([*path.glob("*/"), *path.glob(f"{common_voice.RELEASE_FOLDERS}/*/")])
    if not (parts := [folder for folder in inside if not folder.name.startswith(".") and _is_corpus(folder)]):
        raise PhayangError(
            f"{path / MANIFEST}: no such file, nor Common Voice's validated.tsv, nor Kaldi's wav.scp. "
            "List the folder's clips in it, with columns audio, speaker, text."
        )
    return common_voice.without_other_languages(parts, dropped)


def _open(path: Path, dropped: Dropped, named: Collection[Path]) -> tuple[str, Iterator[Clip]]:
    """What it was taken for, unless it is our own manifest, and its clips."""
    if path.name == kaldi.RECORDINGS:
        return "a Kaldi data folder", kaldi.read_folder(path.parent, dropped)
    if listing := path if path.is_file() else manifest.find(path):
        return _open_listing(listing, dropped)
    if kaldi.is_data_folder(path):
        return _open(path / kaldi.RECORDINGS, dropped, named)
    return "Common Voice, validated", common_voice.read_folder(path, dropped, named)


def _open_listing(path: Path, dropped: Dropped) -> tuple[str, Iterator[Clip]]:
    def is_heading(names: list[str]) -> bool:
        return manifest.is_heading(names) or common_voice.is_heading(names)

    if not (sheet := open_sheet(path, is_heading, dropped)):
        raise PhayangError(f"{path}: no column is named audio. Begin with audio, speaker and text, with tabs between.")
    if manifest.is_heading(sheet.names):
        return "", manifest.read(sheet, dropped)
    return "a Common Voice list", common_voice.read(sheet, dropped)
