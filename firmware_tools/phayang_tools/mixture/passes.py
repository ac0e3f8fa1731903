"""Passes over the shards. Each ends in a folder of its own, and an interrupted run goes on from the last whole one."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.units import Units
from phayang_tools.alignment import SILENCE
from phayang_tools.mixture import tasks
from phayang_tools.mixture.gaussians import Mixtures, Sums
from phayang_tools.mixture.options import MOST_GAUSSIANS
from phayang_tools.mixture.shards import Shard
from phayang_tools.storage import load_arrays, save_arrays, whole_file
from phayang_tools.workers import Workers

Result = TypeVar("Result")
Pass = Callable[[Path, Path], None]  # from the folder of the pass before, to its own

_FRAMES_A_GAUSSIAN = 30
_SILENCE_SHARE = 4  # silence holds every kind of noise, so it gets this many times the Gaussians of a state
_MOST_TASKS = 128  # a pass; a large corpus gets longer tasks, so what crosses the network does not grow


class NoSpeechError(PhayangError):
    def __init__(self, corpus: Path) -> None:
        super().__init__(f"{corpus}: no clip has sound that fits its text. Check the audio files and transcripts.")


def run_passes(title: str, folder: Path, start: Path, passes: Sequence[Pass]) -> Path:
    """Returns the folder of the last pass. Those before it are removed."""
    folders = [start, *(folder / f"pass-{number:02}" for number in range(1, len(passes) + 1))]
    done = max((number for number in range(1, len(folders)) if (folders[number] / "done").exists()), default=0)
    if 0 < done < len(passes):
        report(f"{title}: resuming after pass {done} of {len(passes)}")
    for number in tqdm(range(done, len(passes)), title, len(passes), initial=done, disable=None):
        passes[number](folders[number], folders[number + 1])
        with whole_file(folders[number + 1] / "done"):
            pass
        for earlier in folders[1 : number + 1]:
            shutil.rmtree(earlier, ignore_errors=True)
    return folders[-1]


def save_mixtures(folder: Path, mixtures: Mixtures) -> None:
    save_arrays(folder / "mixture.npz", **mixtures.arrays())


def load_mixtures(folder: Path) -> Mixtures:
    return Mixtures(**load_arrays(folder / "mixture.npz"))


class Sweeper:
    """Runs a task on every shard. Sums are added in an order that the corpus alone decides."""

    def __init__(self, corpus: Path, shards: Sequence[Shard], workers: Workers) -> None:
        self.corpus, self.shards, self.workers = corpus, shards, workers
        size = -(-len(shards) // _MOST_TASKS)
        self._runs = [shards[first : first + size] for first in range(0, len(shards), size)]

    def each(self, task: Callable[[Shard], Result]) -> Iterator[Result]:
        return (result for results in self.workers.map(partial(_listed, task), self._runs) for result in results)

    def total(self, task: Callable[[Shard], Any]) -> Any:
        """The task returns sums, or a dictionary of them."""
        return _added(self.workers.map(partial(_totalled, task), self._runs))

    def fit(self, mixtures: Mixtures, task: Callable[[Mixtures, Shard], Sums]) -> Mixtures:
        """One round of expectation-maximisation."""
        sums = self.total(partial(task, mixtures))
        if not sums[:, -1].any():
            raise NoSpeechError(self.corpus)
        return mixtures.reestimated(sums)

    def realign(self, units: Units, size: int, before: Path, folder: Path) -> None:
        """Aligns with the mixtures of the pass before, grows them toward `size` Gaussians, and fits them."""
        scorer = load_mixtures(before)
        mixtures = self.fit(grown(scorer, size), partial(tasks.realign, units, scorer, folder))
        if size > 1:
            mixtures = self.fit(mixtures, partial(tasks.aligned_sums, units, folder, None))
        save_mixtures(folder, mixtures)


def grown(mixtures: Mixtures, size: int) -> Mixtures:
    sizes = np.full(len(mixtures.counts), size)
    sizes[SILENCE] = min(MOST_GAUSSIANS, size * _SILENCE_SHARE)
    return mixtures.split(np.minimum(sizes, mixtures.counts // _FRAMES_A_GAUSSIAN).astype(np.int64))


def _listed(task: Callable[[Shard], Result], shards: Sequence[Shard]) -> list[Result]:
    return list(map(task, shards))


def _totalled(task: Callable[[Shard], Any], shards: Sequence[Shard]) -> Any:
    return _added(map(task, shards))


def _added(parts: Iterator[Any]) -> Any:
    total = next(parts)
    for part in parts:
        if isinstance(total, dict):
            total.update({key: total.get(key, 0) + sums for key, sums in part.items()})
        else:
            total = total + part
    return total
