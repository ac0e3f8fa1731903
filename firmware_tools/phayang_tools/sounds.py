"""The decoded audio of a corpus, kept in a work folder so that it is decoded once."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from phayang.audio.convert import Pcm
from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang_tools.corpus import Clip, load_pcm
from phayang_tools.storage import save_arrays


def fingerprint(clips: Sequence[Clip]) -> str:
    """Changes when the recordings do, so that nothing is resumed from the work on other ones."""
    sizes = [(clip.audio.name, clip.speaker, clip.audio.stat().st_size if clip.audio.exists() else 0) for clip in clips]
    return hashlib.sha256(repr(sizes).encode()).hexdigest()[:12]


def _load_or_report(clip: Clip) -> Pcm:
    try:
        return load_pcm(clip.audio)
    except PhayangError as error:
        report(f"left out: {error}")
        return np.zeros(0, np.int16)


def load_sounds(clips: Sequence[Clip], work: Path) -> list[Pcm]:
    """Each clip's samples. One that cannot be read is named, and comes back empty."""
    path = work / f"sounds-{fingerprint(clips)}.npz"
    if not path.exists():
        sounds = [_load_or_report(clip) for clip in tqdm(clips, "reading audio", disable=None)]
        ends = np.cumsum([len(pcm) for pcm in sounds], dtype=np.int64)
        save_arrays(path, samples=np.concatenate([np.zeros(0, np.int16), *sounds]), ends=ends)
    with np.load(path) as saved:
        return np.split(saved["samples"], saved["ends"])[:-1]
