"""Viterbi training: phones from a flat start, then tied onsets and rhymes with growing mixtures."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.units import Units
from phayang_tools.alignment import SILENCE, Alignment, StatesOf, Transcript, load_alignments, outliers, save_alignments
from phayang_tools.features import cepstra, log_mel
from phayang_tools.mixture.contexts import QUESTIONS, corm_inventory
from phayang_tools.mixture.copies import altered_copies
from phayang_tools.mixture.gaussians import LabelledFrames, Mapper, Mixtures, expand, fit
from phayang_tools.mixture.phones import (
    PHONE_STATES,
    as_onsets_and_rhymes,
    flat_start,
    loud_frames,
    phone_states,
    silence_bonus,
)
from phayang_tools.mixture.tree import tie
from phayang_tools.storage import save_arrays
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
        self.transcripts = [Transcript(words) if words else None for words in work.words]

    def flat_start(self) -> Alignments:
        alignments: Alignments = []
        for clip, words, frames in zip(self.work.clips, self.work.words, self.loud, strict=True):
            if len(frames) > 100 * LONGEST_CLIP_SECONDS:
                report(f"left out: {clip.audio}: longer than {LONGEST_CLIP_SECONDS} s. Cut it into sentences.")
            usable = words and 0 < len(frames) <= 100 * LONGEST_CLIP_SECONDS
            alignments.append(flat_start(words, frames) if usable else None)
        return alignments

    def labelled(self, alignments: Alignments, states_of: StatesOf) -> LabelledFrames:
        parts = [
            LabelledFrames(frames, alignment.labels(len(frames), states_of), np.full(len(frames), weight, np.float32))
            for frames, alignment, weight in zip(self.features, alignments, self.work.clip_weights, strict=True)
            if alignment
        ]
        if not parts:
            raise PhayangError(f"{self.work.corpora[0]}: no clip has sound that fits its text. Check manifest.tsv.")
        return LabelledFrames.join(parts)

    def passes(
        self, title: str, alignments: Alignments, states_of: StatesOf, states: int, sizes: Sequence[int]
    ) -> tuple[Alignments, Mixtures]:
        nodes = [t and np.unique(t.states(states_of), return_inverse=True) for t in self.transcripts]

        def realign(index: int) -> Alignment | None:
            transcript, used = self.transcripts[index], nodes[index]
            if not (transcript and used and alignments[index]):
                return None
            scores = mixtures.score(self.features[index], used[0])
            scores[:, SILENCE] += silence_bonus(self.loud[index])
            return transcript.align(scores, used[1])

        mixtures = fit(self.labelled(alignments, states_of), states, 1, None, self.mapper)
        for size in tqdm(sizes, title, disable=None):
            alignments = list(self.mapper(realign, range(len(alignments))))
            mixtures = fit(self.labelled(alignments, states_of), states, size, mixtures, self.mapper)
        return alignments, mixtures

    def without_misfits(self, alignments: Alignments, phones: Mixtures) -> Alignments:
        def misfit(index: int) -> float:
            alignment, frames = alignments[index], self.features[index]
            assert alignment
            labels, scores = (
                alignment.labels(len(frames), phone_states)[::3],
                phones.score(frames[::3], range(PHONE_STATES)),
            )
            return float((scores.max(1) - scores[np.arange(len(labels)), labels]).sum() / np.count_nonzero(labels))

        aligned = np.flatnonzero([alignment is not None for alignment in alignments])
        bad = set(aligned[outliers(np.array(list(self.mapper(misfit, aligned))))])
        for index in sorted(bad):
            report(f"left out: {self.work.clips[index].audio}: its text does not fit its sound")
        return [None if index in bad else alignment for index, alignment in enumerate(alignments)]

    def tied_units(self, alignments: Alignments, states: int) -> Units:
        untied, contexts = corm_inventory()
        data = self.labelled(alignments, untied.states)
        sums = [
            data.weights[own].astype(np.float64) @ expand(data.frames[own])
            for own in data.of_each(untied.state_count)[1:]
        ]
        tied = [0, *(1 + tie(contexts, QUESTIONS, np.array(sums), states - 1)).tolist()]
        onsets, rhymes = (
            {name: [tied[state] for state in unit] for name, unit in table.items()}
            for table in (untied.onsets, untied.rhymes)
        )
        return replace(untied, state_count=max(tied) + 1, onsets=onsets, rhymes=rhymes)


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
            alignments, phones = trainer.passes("phones", start, phone_states, PHONE_STATES, recipe.phone_sizes)
            save_alignments(folder / "phones.json", trainer.without_misfits(alignments, phones))
        alignments = [a and as_onsets_and_rhymes(a) for a in load_alignments(folder / "phones.json")]
        for sizes in recipe.rounds:
            units = trainer.tied_units(alignments, recipe.states)
            alignments, mixtures = trainer.passes(
                "onsets and rhymes", alignments, units.states, units.state_count, sizes
            )
        if recipe.sizes_with_copies:
            copies = altered_copies(work, alignments, units, seed)
            data = LabelledFrames.join([trainer.labelled(alignments, units.states), *copies])
            for size in tqdm(recipe.sizes_with_copies, "other voices", disable=None):
                mixtures = fit(data, units.state_count, size, mixtures, pool.map)
    save_units(folder, units)
    save_alignments(folder / "alignments.json", alignments)
    save_arrays(folder / "mixture.npz", **mixtures.arrays())
    return folder
