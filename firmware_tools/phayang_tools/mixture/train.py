"""Viterbi training: phones from a flat start, then tied units with growing mixtures."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phayang_tools.alignment import outliers, save_alignments
from phayang_tools.augment.scene import noise_paths
from phayang_tools.corpus import is_held_out
from phayang_tools.features import FEATURES
from phayang_tools.mixture import tasks
from phayang_tools.mixture.copies import make_copies
from phayang_tools.mixture.gaussians import Mixtures
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.mixture.passes import NoSpeechError, Pass, Sweeper, grown, load_mixtures, run_passes, save_mixtures
from phayang_tools.mixture.phones import PHONES
from phayang_tools.mixture.shards import SHARD_CLIPS, TOO_SHORT, Shard, extract_features
from phayang_tools.sounds import digest, file_identity
from phayang_tools.storage import load_arrays, save_arrays, whole_file
from phayang_tools.unit_sets import unit_set
from phayang_tools.unit_sets.base import UnitSet
from phayang_tools.workers import Workers, local_workers
from phayang_tools.workfolder import MISFIT, WorkFolder, load_units, save_units, speaker_weights

_ROUNDS_WITH_COPIES = 3


def train_mixtures(work: WorkFolder, options: MixtureOptions, workers: Workers | None = None) -> Path:
    """Returns the folder that holds units.json, mixture.npz and alignments.json."""
    if workers is None:
        with local_workers() as workers:
            return train_mixtures(work, options, workers)
    units = unit_set(options.units, options.onset_states, options.rhyme_states, work.language)
    noises = digest(map(file_identity, noise_paths(work.corpora)))
    folder = work.stage(options.stage_name, (options, units, noises))
    if (folder / "mixture.npz").exists():
        work.dropped.extend(json.loads((folder / "dropped.json").read_bytes()))
    else:
        _Trainer(work, options, workers).train(units, folder)
    return folder


class _Trainer:
    def __init__(self, work: WorkFolder, options: MixtureOptions, workers: Workers) -> None:
        self.work, self.options, self.workers = work, options, workers
        self.paths, lengths, self.dropped = extract_features(work, workers)
        work.dropped.extend(self.dropped)
        self.usable, self.weights = lengths > 0, speaker_weights(work.clips, lengths.tolist())
        held_out = np.array([is_held_out(clip) for clip in work.clips])
        if options.hold_out and (self.usable & ~held_out).any():
            self.weights[held_out] = 0
        self.sweeper = self.every_clip = self._sweeper()

    def _sweeper(self) -> Sweeper:
        if not self.usable.any():
            raise NoSpeechError(self.work.corpora[0])
        spans = (slice(first, first + SHARD_CLIPS) for first in range(0, len(self.usable), SHARD_CLIPS))
        shards = [
            Shard(path, span.start, self.usable[span], self.weights[span])
            for path, span in zip(self.paths, spans, strict=True)
        ]
        return Sweeper(self.work.corpora[0], shards, self.workers)

    def train(self, units: UnitSet, folder: Path) -> None:
        passes: list[Pass] = [partial(self._seed, units)]
        for sizes in self.options.rounds:
            passes += [partial(self._tie, units), *(partial(self._realign, size) for size in sizes)]
        last = run_passes(self.options.units, folder, self._phones(), passes)
        mixtures = load_mixtures(last) if self.options.quick else self._with_copies(last)

        save_units(folder, load_units(last))
        shards = self.sweeper.shards
        save_alignments(folder / "alignments.json", (a for shard in shards for a in tasks.alignments_of(shard, last)))
        with whole_file(folder / "dropped.json") as file:
            file.write(json.dumps(list(self.dropped)).encode())
        save_mixtures(folder, mixtures)
        shutil.rmtree(last)

    def _phones(self) -> Path:
        """Returns the folder of the phones' alignments, and leaves out the clips that they fit badly."""
        sizes = self.options.phone_sizes
        name = "-".join(["phones", *["quick"] * self.options.quick, *["held-out"] * self.options.hold_out])
        folder = self.work.stage(name, sizes)
        passes: list[Pass] = [self._flat_start, *(partial(self.sweeper.realign, PHONES, size) for size in sizes)]
        last = run_passes("phones", folder, folder, passes)
        if not (last / "misfits.npz").exists():
            found = self.sweeper.each(partial(tasks.misfits, load_mixtures(last), last))
            save_arrays(last / "misfits.npz", misfits=np.concatenate(list(found)))
        misfits = load_arrays(last / "misfits.npz")["misfits"]
        aligned = np.flatnonzero(~np.isnan(misfits))
        self._leave_out(np.flatnonzero(self.usable & np.isnan(misfits)), TOO_SHORT)
        self._leave_out(aligned[outliers(misfits[aligned])], MISFIT)
        self.sweeper = self._sweeper()
        return last

    def _leave_out(self, indices: NDArray[np.int64], reason: str) -> None:
        self.usable = self.usable.copy()
        self.usable[indices] = False
        for index in indices:
            for dropped in (self.dropped, self.work.dropped):
                dropped.add(self.work.clips[index], reason, self.work.clips[index].text)

    def _flat_start(self, _: Path, folder: Path) -> None:
        save_mixtures(folder, self.sweeper.fit(Mixtures.blank(PHONES.state_count, FEATURES), tasks.flat_sums))

    def _seed(self, units: UnitSet, phones: Path, folder: Path) -> None:
        for _ in self.sweeper.each(partial(tasks.seed_units, units, phones, folder)):
            pass

    def _tie(self, units: UnitSet, before: Path, folder: Path) -> None:
        untied = self.sweeper.total(partial(tasks.untied_sums, units, before))
        tied = units.tie(untied, self.options.most_states)
        blank = Mixtures.blank(tied.state_count, FEATURES)
        save_units(folder, tied)
        save_mixtures(folder, self.sweeper.fit(blank, partial(tasks.aligned_sums, tied, before, None)))

    def _realign(self, size: int, before: Path, folder: Path) -> None:
        tied = load_units(before)
        save_units(folder, tied)
        self.sweeper.realign(tied, size, before, folder)

    def _with_copies(self, last: Path) -> Mixtures:
        copies = make_copies(self.work, self.every_clip.shards, self.options.seed, self.workers)
        mixtures, task = load_mixtures(last), partial(tasks.aligned_sums, load_units(last), last, copies)
        for _ in range(_ROUNDS_WITH_COPIES):
            mixtures = self.sweeper.fit(self.sweeper.fit(grown(mixtures, self.options.most_gaussians), task), task)
        return mixtures
