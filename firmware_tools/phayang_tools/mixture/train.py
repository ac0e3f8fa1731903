"""Viterbi training: phones from a flat start, then tied onsets and rhymes with growing mixtures."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.units import Units
from phayang_tools.alignment import SILENCE, Alignment, Transcript, load_alignments, outliers, save_alignments
from phayang_tools.features import cepstra, log_mel
from phayang_tools.mixture.copies import altered_copies
from phayang_tools.mixture.gaussians import LabelledFrames, Mapper, Mixtures, expand, fit
from phayang_tools.mixture.phones import PHONES, flat_start, loud_frames, silence_bonus
from phayang_tools.storage import save_arrays
from phayang_tools.unit_sets import unit_set
from phayang_tools.workfolder import WorkFolder, save_units

Alignments = list[Alignment | None]
LONGEST_CLIP_SECONDS = 60


@dataclass(frozen=True)
class Recipe:
    phone_sizes: Sequence[int]  # Gaussians a state, pass by pass
    rounds: Sequence[Sequence[int]]  # likewise for the onsets and rhymes, whose states each round ties afresh
    sizes_with_copies: Sequence[int]
    states: int


_FULL = Recipe((1, 1, 1, 1, 1, 2, 2, 4, 4, 8, 8), ((1, 2, 4), (1, 2, 4, 8, 8)), (8, 8, 8), 820)
_QUICK = Recipe((1, 1, 1, 1, 2, 4), ((1, 2, 4),), (), 500)


class _Trainer:
    def __init__(self, work: WorkFolder, mapper: Mapper) -> None:
        self.work, self.mapper = work, mapper
        self.features = list(mapper(lambda pcm: cepstra(log_mel(pcm)), work.sounds))
        self.loud = list(mapper(lambda pcm: loud_frames(log_mel(pcm)), work.sounds))

    def flat_start(self) -> Alignments:
        alignments: Alignments = []
        for clip, words, frames in zip(self.work.clips, self.work.words, self.loud, strict=True):
            if len(frames) > 100 * LONGEST_CLIP_SECONDS:
                report(f"left out: {clip.audio}: longer than {LONGEST_CLIP_SECONDS} s. Cut it into sentences.")
            usable = words and 0 < len(frames) <= 100 * LONGEST_CLIP_SECONDS
            alignments.append(flat_start(words, frames) if usable else None)
        return alignments

    def labelled(self, alignments: Alignments, units: Units) -> LabelledFrames:
        parts = [
            LabelledFrames(frames, alignment.labels(len(frames), units), np.full(len(frames), weight, np.float32))
            for frames, alignment, weight in zip(self.features, alignments, self.work.clip_weights, strict=True)
            if alignment
        ]
        if not parts:
            raise PhayangError(f"{self.work.corpora[0]}: no clip has sound that fits its text. Check manifest.tsv.")
        return LabelledFrames.join(parts)

    def passes(
        self, title: str, alignments: Alignments, units: Units, sizes: Sequence[int]
    ) -> tuple[Alignments, Mixtures]:
        states, transcripts = units.state_count, [Transcript(w, units) if w else None for w in self.work.words]
        nodes = [t and np.unique(t.states, return_inverse=True) for t in transcripts]

        def realign(index: int) -> Alignment | None:
            transcript, used = transcripts[index], nodes[index]
            if not (transcript and used and alignments[index]):
                return None
            scores = mixtures.score(self.features[index], used[0])
            scores[:, SILENCE] += silence_bonus(self.loud[index])
            return transcript.align(scores, used[1])

        mixtures = fit(self.labelled(alignments, units), states, 1, None, self.mapper)
        for size in tqdm(sizes, title, disable=None):
            alignments = list(self.mapper(realign, range(len(alignments))))
            mixtures = fit(self.labelled(alignments, units), states, size, mixtures, self.mapper)
        return alignments, mixtures

    def without_misfits(self, alignments: Alignments, phones: Mixtures) -> Alignments:
        def misfit(index: int) -> float:
            alignment, frames = alignments[index], self.features[index]
            assert alignment
            labels, scores = (
                alignment.labels(len(frames), PHONES)[::3],
                phones.score(frames[::3], range(PHONES.state_count)),
            )
            return float((scores.max(1) - scores[np.arange(len(labels)), labels]).sum() / np.count_nonzero(labels))

        aligned = np.flatnonzero([alignment is not None for alignment in alignments])
        bad = set(aligned[outliers(np.array(list(self.mapper(misfit, aligned))))])
        for index in sorted(bad):
            report(f"left out: {self.work.clips[index].audio}: its text does not fit its sound")
        return [None if index in bad else alignment for index, alignment in enumerate(alignments)]

    def tied_units(self, alignments: Alignments, states: int) -> Units:
        sums: dict[Any, Any] = {}
        for frames, alignment, weight in zip(self.features, alignments, self.work.clip_weights, strict=True):
            if alignment:
                keys, labels = unit_set("corm").untied(alignment, len(frames))
                rows = (labels == np.arange(len(keys))[:, None]) @ expand(frames).astype(np.float64)
                for key, row in zip(keys, rows, strict=True):
                    sums[key] = sums.get(key, 0) + weight * row
        return unit_set("corm").tie(sums, states)


def train_mixtures(work: WorkFolder, quick: bool, seed: int) -> Path:
    """Returns the folder that holds units.json, mixture.npz and alignments.json."""
    recipe = _QUICK if quick else _FULL
    folder = work.stage("mixture", (recipe, seed))
    if (folder / "mixture.npz").exists():
        return folder
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        trainer = _Trainer(work, pool.map)
        if not (folder / "phones.json").exists():
            start = trainer.flat_start()
            alignments, phones = trainer.passes("phones", start, PHONES, recipe.phone_sizes)
            save_alignments(folder / "phones.json", trainer.without_misfits(alignments, phones))
        alignments = [a and unit_set("corm").seed(a) for a in load_alignments(folder / "phones.json")]
        for sizes in recipe.rounds:
            units = trainer.tied_units(alignments, recipe.states)
            alignments, mixtures = trainer.passes("onsets and rhymes", alignments, units, sizes)
        if recipe.sizes_with_copies:
            copies = altered_copies(work, alignments, units, seed)
            data = LabelledFrames.join([trainer.labelled(alignments, units), *copies])
            for size in tqdm(recipe.sizes_with_copies, "other voices", disable=None):
                mixtures = fit(data, units.state_count, size, mixtures, pool.map)
    save_units(folder, units)
    save_alignments(folder / "alignments.json", alignments)
    save_arrays(folder / "mixture.npz", **mixtures.arrays())
    return folder
