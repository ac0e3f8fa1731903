"""What each scorer costs alone, on every instruction set that this CPU runs."""

import time
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from phayang._core import lib
from phayang.model import Model, available_kernels, load_model
from phayang.scores import score_frames
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import load_pcm
from phayang_tools.evaluation.tables import Table
from phayang_tools.features import HOP, RATE, log_mel

CLIPS = 2
RUNS = 3
NOTE = (
    "CPU time for a second of speech, from log-mel frames to rows of scores: no front end or search. "
    f"The best of {RUNS} runs on {CLIPS} `lotus` clips."
)


def run(bench: Bench) -> Iterator[Table]:
    mels = [log_mel(load_pcm(clip.audio)) for clip in bench.clips("lotus")[:CLIPS]]
    rows = []
    for model in map(load_model, bench.models):
        timings = [f"{_milliseconds(Model(model.folder, kernels), mels):.2f} ms" for kernels in available_kernels()]
        rows.append([model.name, *timings, f"{lib.phy_score_size(model.handle) / 1024:.0f} KiB"])
    yield Table("The scorers alone", ["model", *available_kernels(), "arena"], rows, NOTE)


def _milliseconds(model: Model, mels: Sequence[NDArray[np.int16]]) -> float:
    def once() -> float:
        started = time.thread_time()
        for mel in mels:
            score_frames(model, mel)
        return time.thread_time() - started

    return 1000 * min(once() for _ in range(RUNS)) / (sum(map(len, mels)) * HOP / RATE)
