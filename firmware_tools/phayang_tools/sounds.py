"""The decoded audio of a corpus, kept in a work folder so that it is decoded once."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from phayang.audio.convert import Pcm
from phayang_tools.corpus import Clip, Dropped, read_samples
from phayang_tools.storage import load_arrays, map_stream, save_arrays, save_stream


def digest(values: Iterable[object]) -> str:
    total = hashlib.sha256()
    for value in values:
        total.update(repr(value).encode(errors="backslashreplace"))
    return total.hexdigest()[:12]


def file_identity(path: Path) -> tuple[object, ...]:
    """The time is part of it, since a clip that is recorded again for a fixed length keeps its size."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return (path.name,)
    return path.name, status.st_size, status.st_mtime_ns


def fingerprint(clips: Sequence[Clip]) -> str:
    """Changes when the recordings do, so that nothing is resumed from the work on other ones."""
    return digest((file_identity(clip.audio), clip.speaker, clip.segment) for clip in clips)


def load_sounds(clips: Sequence[Clip], work: Path, dropped: Dropped) -> list[Pcm]:
    """Each clip's samples, mapped from the disk. One that cannot be read is dropped, and comes back empty."""
    samples = work / f"sounds-{fingerprint(clips)}.pcm"
    index, lengths = samples.with_suffix(".npz"), []

    def decoded() -> Iterator[Pcm]:
        for pcm in tqdm(read_samples(clips, dropped), "reading audio", len(clips), disable=None):
            lengths.append(len(pcm))
            yield pcm

    if not (samples.exists() and index.exists()):
        save_stream(samples, decoded())
        save_arrays(index, ends=np.cumsum(lengths, dtype=np.int64))
    return np.split(map_stream(samples, np.int16), load_arrays(index)["ends"])[:-1]
