"""The pitch tracker against a laryngograph."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from phayang.audio.files import read_pcm
from phayang.tones.pitch import FRAMES_A_SECOND, Floats, track
from phayang_tools.bench.context import Bench
from phayang_tools.evaluation.tables import Table, against_target, percent

_GROSS = 0.2
_SPEAKERS = {"all": "*", "the man": "rl*", "the woman": "sb*"}
_HEADER = ["speaker", "voiced frames", "gross errors", "fine error", "taken for unvoiced", "taken for voiced", "CPU"]
NOTE = (
    "A gross error is over 20% off, among frames that both call voiced; the fine error is the mean of the others. "
    "CPU is for a second of audio."
)


def run(bench: Bench) -> Iterator[Table]:
    rows = [_row(name, sorted((bench.dev / "pitch").glob(f"{pattern}.flac"))) for name, pattern in _SPEAKERS.items()]
    yield Table("Pitch", _HEADER, rows, NOTE)


def beside_reference(f0: Floats, audio: Path) -> Floats:
    """[2, frames]: ours at the nearest 10 ms, and the laryngograph's every 15 ms."""
    reference = np.loadtxt(audio.with_suffix(".f0"))
    nearest = np.minimum((3 * np.arange(len(reference)) + 1) // 2, len(f0) - 1)
    return np.array([f0[nearest], reference])


def _row(name: str, paths: list[Path]) -> list[str]:
    sounds = [read_pcm(path) for path in paths]
    started = time.process_time()
    tracks = [track(pcm) for pcm in sounds]
    cost = (time.process_time() - started) * FRAMES_A_SECOND / sum(map(len, tracks))
    ours, truth = np.hstack(list(map(beside_reference, tracks, paths)))
    voiced, both = truth > 0, (ours > 0) & (truth > 0)
    errors = np.abs(ours[both] / truth[both] - 1)
    return [
        name,
        str(voiced.sum()),
        against_target(100 * (errors > _GROSS).mean(), 2, at_most=True),
        f"{errors[errors <= _GROSS].mean():.1%}",
        percent(voiced.sum() - both.sum(), voiced.sum()),
        percent((ours[~voiced] > 0).sum(), (~voiced).sum()),
        f"{1000 * cost:.1f} ms",
    ]
