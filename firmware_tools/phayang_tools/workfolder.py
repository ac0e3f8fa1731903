"""A corpus, and the folder where the work on it is kept. Each trainer resumes from what it finds there."""

import hashlib
import shutil
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phayang.audio.convert import Pcm
from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.thai.pronounce import Pronouncer, Word
from phayang.units import Units
from phayang_tools.corpus import read_corpora
from phayang_tools.sounds import fingerprint, load_sounds
from phayang_tools.storage import whole_file


class WorkFolder:
    def __init__(self, corpora: Sequence[Path], path: Path) -> None:
        clips = read_corpora(corpora)
        self.corpora, self.path = corpora, path
        self.clips = [clip for clip in clips if clip.text]
        self.untranscribed = [clip for clip in clips if not clip.text]
        if not self.clips:
            names = ", ".join(map(str, corpora))
            raise PhayangError(f"{names}: no clip has a transcript. Give manifest.tsv a `text` column.")

    @cached_property
    def sounds(self) -> list[Pcm]:
        return load_sounds(self.clips, self.path)

    @cached_property
    def words(self) -> list[list[Word]]:
        """Each clip's words; none where its text cannot be pronounced."""
        pronouncer, phrases = Pronouncer(), []
        for clip in self.clips:
            try:
                phrases.append(pronouncer.phrase(clip.text))
            except PhayangError as error:
                report(f"left out: {clip.audio}: {error}")
                phrases.append([])
        return phrases

    @cached_property
    def clip_weights(self) -> NDArray[np.float64]:
        """A speaker with many times the usual speech counts by the square root of the excess."""
        samples: Counter[str] = Counter()
        for clip, pcm in zip(self.clips, self.sounds, strict=True):
            samples[clip.speaker] += len(pcm) + 1
        amounts = np.array([samples[clip.speaker] for clip in self.clips])
        weights: NDArray[np.float64] = np.minimum(1, np.sqrt(np.median(amounts) / amounts))
        return weights

    def stage(self, name: str, settings: object) -> Path:
        """The folder of one stage, emptied if what it holds was made from other clips, texts or settings."""
        folder = self.path / name
        inputs = (fingerprint(self.clips), [clip.text for clip in self.clips], settings)
        stamp, digest = folder / "made-from", hashlib.sha256(repr(inputs).encode()).hexdigest()
        if stamp.exists() and stamp.read_text() != digest:
            shutil.rmtree(folder)
        with whole_file(stamp) as file:
            file.write(digest.encode())
        return folder

    def forget_audio(self) -> None:
        for pattern in ("sounds-*.npz", "encoded-*.npy", "teacher/lessons.npz"):
            for path in self.path.glob(pattern):
                path.unlink()


def save_units(folder: Path, units: Units) -> None:
    with whole_file(folder / "units.json") as file:
        file.write(units.to_json().encode())


def load_units(folder: Path) -> Units:
    return Units.from_json((folder / "units.json").read_bytes())
