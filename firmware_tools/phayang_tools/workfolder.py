"""A corpus, and the folder where the work on it is kept. Each trainer resumes from what it finds there."""

import fcntl
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phayang.audio.convert import Pcm
from phayang.errors import PhayangError
from phayang.languages import LAO, THAI, language_of
from phayang.paths import models_folder
from phayang.thai.pronounce import Pronouncer, Word
from phayang.thai.syllable import is_lao
from phayang.units import Units
from phayang_tools.corpus import Clip, Dropped, read_corpora
from phayang_tools.sounds import digest, fingerprint, load_sounds
from phayang_tools.storage import whole_file

MISFIT = "its text does not fit its sound"
_LAYOUT = 2  # raise it when what a stage leaves changes its form or meaning
_STAMP = "made-from"
_LEAST_LAO_SHARE = 0.1  # of the transcripts: Thai speech may pad out a Lao corpus, but a stray line makes none
_MADE_FROM_AUDIO = ("features", "copies", "phones*", "sounds-*", "encoded-*", "teacher/lessons-*")


class WorkFolder:
    def __init__(self, corpora: Sequence[Path], path: Path, dropped: Dropped | None = None) -> None:
        clips = read_corpora(corpora, dropped)
        self.corpora, self.path, self.dropped = corpora, path.absolute(), dropped or Dropped()
        self.clips = [clip for clip in clips if clip.text]
        self.untranscribed = [clip for clip in clips if not clip.text]
        if not self.clips:
            names = ", ".join(map(str, corpora))
            raise PhayangError(f"{names}: no clip has a transcript. Give manifest.tsv a `text` column.")

    @cached_property
    def language(self) -> str:
        lao = sum(language_of(clip.text) == LAO for clip in self.clips)
        return LAO if lao >= _LEAST_LAO_SHARE * len(self.clips) else THAI

    @cached_property
    def sounds(self) -> list[Pcm]:
        return load_sounds(self.clips, self.path, self.dropped)

    @cached_property
    def untranscribed_sounds(self) -> list[Pcm]:
        return load_sounds(self.untranscribed, self.path, self.dropped)

    @cached_property
    def words(self) -> list[list[Word]]:
        return pronounce(self.clips, self.dropped, self.language)

    @cached_property
    def clip_weights(self) -> NDArray[np.float64]:
        return speaker_weights(self.clips, map(len, self.sounds))

    @cached_property
    def _inputs(self) -> str:
        lexicon = [path.read_bytes() for path in sorted(models_folder().glob("thai/*.phy"))]
        return digest([_LAYOUT, fingerprint(self.clips), digest(clip.text for clip in self.clips), *lexicon])

    def stage(self, name: str, settings: object) -> Path:
        """The folder of one stage, emptied if what it holds was made from other clips, texts or settings."""
        folder, inputs = self.path / name, digest([self._inputs, settings])
        stamp = folder / _STAMP
        if stamp.exists() and stamp.read_text() != inputs:
            _remove_stage(folder)
        if not stamp.exists():
            if any(path.suffix != ".new" for path in folder.glob("*")):
                raise PhayangError(f"{folder}: training did not make this folder. Move it, or name another --work.")
            with whole_file(stamp) as file:
                file.write(inputs.encode())
        return folder

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.path.mkdir(parents=True, exist_ok=True)
        with (self.path / "lock").open("w") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise PhayangError(f"{self.path}: another training uses it. Wait, or name another --work.") from None
            except OSError:
                pass  # some network file systems have no locks
            yield

    def forget_audio(self) -> None:
        for path in (path for pattern in _MADE_FROM_AUDIO for path in self.path.glob(pattern)):
            if path.is_file():
                path.unlink()
            elif (path / _STAMP).exists():
                _remove_stage(path)


def _remove_stage(folder: Path) -> None:
    """Renamed first: half of a stage must never pass for one that is half done."""
    doomed = folder.with_name(f"{folder.name}.old")
    shutil.rmtree(doomed, ignore_errors=True)
    shutil.rmtree(folder.rename(doomed), ignore_errors=True)


def pronounce(clips: Iterable[Clip], dropped: Dropped, language: str) -> list[list[Word]]:
    """Each clip's words; none where its text cannot be pronounced."""
    pronouncer, phrases = Pronouncer(language=language), []
    for clip in clips:
        try:
            words, cause = pronouncer.phrase(clip.text), "it holds no word"
        except PhayangError as error:
            words, cause = [], str(error)
        if not words:
            dropped.add(clip, "its text cannot be pronounced", cause)
        elif language == THAI and any(is_lao(word.readings[0]) for word in words):
            dropped.add(clip, "it is Lao", f"A Lao model needs {_LEAST_LAO_SHARE:.0%} of the transcripts in Lao.")
            words = []
        phrases.append(words)
    return phrases


def speaker_weights(clips: Sequence[Clip], lengths: Iterable[int]) -> NDArray[np.float64]:
    """A speaker with many times the usual speech counts by the square root of the excess."""
    totals: Counter[str] = Counter()
    for clip, length in zip(clips, lengths, strict=True):
        totals[clip.speaker] += length + 1
    amounts = np.array([totals[clip.speaker] for clip in clips])
    weights: NDArray[np.float64] = np.minimum(1, np.sqrt(np.median(amounts) / amounts))
    return weights


def save_units(folder: Path, units: Units) -> None:
    with whole_file(folder / "units.json") as file:
        file.write(units.to_json().encode())


def load_units(folder: Path) -> Units:
    return Units.from_json((folder / "units.json").read_bytes())
