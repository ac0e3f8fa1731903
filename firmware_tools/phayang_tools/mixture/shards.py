"""The corpus as files of features, a few minutes of speech each. A task holds one at a time, so memory stays flat."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang_tools.corpus import Clip, Dropped, read_samples
from phayang_tools.features import RATE, cepstra, log_mel
from phayang_tools.mixture.phones import loud_frames
from phayang_tools.storage import load_arrays, save_arrays
from phayang_tools.workers import Workers
from phayang_tools.workfolder import WorkFolder, pronounce

SHARD_CLIPS = 128
LONGEST_CLIP_SECONDS = 60
TOO_SHORT = "it is too short for its text"
_LEAST_FRAMES_A_SYLLABLE = 3


class Utterance(NamedTuple):
    words: list[Word]
    frames: NDArray[np.int16]
    loud: NDArray[np.bool_]
    weight: float


@dataclass(frozen=True)
class Shard:
    """A run of clips. It is small enough to send to a worker, which reads the features for itself."""

    path: Path
    first: int  # the number of its first clip
    usable: NDArray[np.bool_]
    weights: NDArray[np.float64]

    def file_in(self, folder: Path, suffix: str) -> Path:
        return folder / f"{self.path.stem}{suffix}"

    def utterances(self) -> Iterator[Utterance | None]:
        """One for each clip; None where it is left out."""
        saved = load_arrays(self.path)
        frames, loud = (split_clips(saved[name], saved["lengths"]) for name in ("frames", "loud"))
        for index, words in enumerate(_from_json(saved["words"])):
            if self.usable[index]:
                yield Utterance([_word(*word) for word in words], frames[index], loud[index], self.weights[index])
            else:
                yield None


def split_clips(joined: NDArray[Any], lengths: NDArray[np.int64]) -> list[NDArray[Any]]:
    return np.split(joined, np.cumsum(lengths)[:-1])


def portable(clips: Sequence[Clip]) -> list[Clip]:
    """As a worker in another folder needs them."""
    return [replace(clip, audio=clip.audio.absolute(), columns={}) for clip in clips]


def extract_features(work: WorkFolder, workers: Workers) -> tuple[list[Path], NDArray[np.int64], Dropped]:
    """Each shard's file, and each clip's count of frames, which is 0 if it cannot be used."""
    folder, firsts = work.stage("features", SHARD_CLIPS), range(0, len(work.clips), SHARD_CLIPS)
    paths = [folder / f"{number:05}.npz" for number in range(len(firsts))]
    parts = (portable(work.clips[at : at + SHARD_CLIPS]) for at in firsts)
    jobs = ((path, clips, work.language) for path, clips in zip(paths, parts, strict=True))
    lengths, dropped = [], Dropped()
    for counts, drops in tqdm(workers.map(_extract, jobs), "features", len(paths), disable=None):
        lengths.append(counts)
        dropped.extend(drops)
    return paths, np.concatenate(lengths), dropped


def _extract(job: tuple[Path, list[Clip], str]) -> tuple[NDArray[np.int64], list[list[str]]]:
    path, clips, language = job
    if not path.exists():
        dropped, frames, loud = Dropped(), [], []
        phrases = pronounce(clips, dropped, language)
        for clip, words, pcm in zip(clips, phrases, read_samples(clips, dropped), strict=True):
            mel = log_mel(pcm if words and _can_align(clip, words, pcm, dropped) else pcm[:0])
            frames.append(cepstra(mel))
            loud.append(loud_frames(mel))
        spelt = [[(w.text, [list(map(str, r)) for r in w.readings], w.source) for w in words] for words in phrases]
        save_arrays(
            path,
            frames=np.concatenate(frames),
            loud=np.concatenate(loud),
            lengths=np.array([len(part) for part in frames]),
            words=_as_json(spelt),
            dropped=_as_json(list(dropped)),
        )
    saved = load_arrays(path, "lengths", "dropped")
    return saved["lengths"], _from_json(saved["dropped"])


def _can_align(clip: Clip, words: list[Word], pcm: NDArray[np.int16], dropped: Dropped) -> bool:
    if any(drop.name == clip.name for drop in dropped):
        return False
    if len(pcm) > LONGEST_CLIP_SECONDS * RATE:
        dropped.add(clip, f"it lasts over {LONGEST_CLIP_SECONDS} s", "Cut it into sentences.")
    elif not pcm.any():
        dropped.add(clip, "it is silent")
    elif 100 * len(pcm) / RATE < _LEAST_FRAMES_A_SYLLABLE * sum(len(word.readings[0]) for word in words):
        dropped.add(clip, TOO_SHORT)
    else:
        return True
    return False


def _word(text: str, readings: list[list[str]], source: Any) -> Word:
    return Word(text, tuple(tuple(map(Syllable.parse, reading)) for reading in readings), source)


def _as_json(value: object) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def _from_json(array: NDArray[np.uint8]) -> Any:
    return json.loads(array.tobytes())
