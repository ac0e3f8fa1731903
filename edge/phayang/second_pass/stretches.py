"""The first pass's states, laid over stretches of its rows."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.dictation.inventory import onset_unit, rhyme_unit
from phayang.dictation.search import DictationSearch
from phayang.model import Model
from phayang.second_pass.lattice import Word
from phayang.second_pass.phones import SILENCE, Segment, phones_of
from phayang.thai.syllable import Reading, Syllable

_NO_SKIPS = 1 << 24


class UnitTable:
    """The columns of a row that each unit passes through. A state that has casual forms gets a column of its own."""

    def __init__(self, model: Model, search: DictationSearch) -> None:
        self.model, self.settings = model, search.plan.settings
        self.is_context_free = not search.plan.contexts
        chains = search.plan.chains[0 : search.plan.n_chains]
        width = model.state_count + model.tone_count
        added: dict[tuple[int, ...], int] = {}
        self._columns = []
        for chain in chains:
            casual = [chains[unit] for unit in chain.variants[0 : chain.n_variants]]
            forms = [chain, *(casual * lib.PHY_CHAIN_VARIANTS)[: lib.PHY_CHAIN_VARIANTS]]
            states = zip(*(form.states[0 : chain.n_states] for form in forms), strict=True)
            self._columns.append([added.setdefault(s, width + len(added)) if len(set(s)) > 1 else s[0] for s in states])
        self._forms = np.array(list(added), np.intp).reshape(-1, 1 + lib.PHY_CHAIN_VARIANTS)

        numbers: dict[tuple[int, ...], int] = {}  # tying makes many units alike, and those are scored once
        self.chain_of = np.array([numbers.setdefault(tuple(own), len(numbers)) for own in self._columns])
        self.states = ffi.new("uint16_t[]", [column for own in numbers for column in own])
        self.firsts = ffi.new("int32_t[]", np.cumsum([0, *map(len, numbers)]).tolist())

    def widened(self, rows: NDArray[np.int16]) -> NDArray[np.int16]:
        casual = rows[:, self._forms[:, 1:]].max(2) - np.array([self.settings.variant_cost], np.int32)
        return np.hstack([rows, np.maximum(rows[:, self._forms[:, 0]], casual).astype(np.int16)])

    def columns(self, syllable: Syllable) -> tuple[list[int], list[int]]:
        """Of its onset and of its rhyme."""
        if self.is_context_free:
            return self._columns[onset_unit(syllable)], self._columns[rhyme_unit(syllable)]
        return self.model.units.onset(syllable), self.model.units.rhyme(syllable)


class ScoredRows:
    """One utterance, as a model scored it."""

    def __init__(self, table: UnitTable, rows: NDArray[np.int16]) -> None:
        self.table, self.rows = table, np.ascontiguousarray(table.widened(rows))
        skip_cost = table.settings.skip_cost if table.model.frame_step > 1 else _NO_SKIPS
        self._heard = ffi.new(
            "phy_scored_rows *", (ffi.from_buffer("int16_t[]", self.rows), self.rows.shape[1], skip_cost)
        )
        self._placed: dict[tuple[Reading, int, int], list[list[Segment]]] = {}

    def segments(self, words: Sequence[Word]) -> list[Segment]:
        """The phonemes of a sentence and the pauses around them, which together cover every row."""
        segments, reached = [], 0
        for word in words:
            segments.append(Segment(reached, word.start, SILENCE))
            segments += [segment for syllable in self.syllables(word) for segment in syllable]
            reached = word.end
        segments.append(Segment(reached, len(self.rows), SILENCE))
        return [segment for segment in segments if segment.start < segment.end]

    def syllables(self, word: Word) -> list[list[Segment]]:
        """The phonemes of each syllable. One whose states were all skipped is empty."""
        key = word.heard.reading, word.start, word.end
        if key not in self._placed:
            self._placed[key] = self._place(*key)
        return self._placed[key]

    def _place(self, reading: Reading, start: int, end: int) -> list[list[Segment]]:
        states: list[int] = []
        positions: list[int] = []
        cuts = []
        for syllable in reading:
            onset, rhyme = self.table.columns(syllable)
            inner = [0, len(onset), len(onset) + len(rhyme) // 2][: len(phones_of(syllable))]
            cuts.append([len(states) + cut for cut in (*inner, len(onset) + len(rhyme))])
            states += onset + rhyme
            positions += [*range(len(onset)), *range(len(rhyme))]
        starts, work = ffi.new("int32_t[]", len(states)), ffi.new("int32_t[]", len(states))
        moves = ffi.new("uint8_t[]", len(states) * (end - start))
        if lib.phy_align_stretch(self._heard, states, positions, len(states), (start, end), work, moves, starts):
            rows = [*starts, end]
        else:  # the search gave its units other states, by their neighbours
            rows = [start + (end - start) * state // len(states) for state in range(len(states) + 1)]
        return [
            [Segment(rows[a], rows[b], phone) for (a, b), phone in zip(pairwise(own), phones_of(said), strict=True)]
            for said, own in zip(reading, cuts, strict=True)
        ]

    def unit_scores(self, stretches: NDArray[np.int64]) -> NDArray[np.int32]:
        """[stretches, units] in Q8 nats. Stretches are in order of start, then of end."""
        table = self.table
        scores = np.empty((len(stretches), len(table.firsts) - 1), np.int32)
        lib.phy_score_stretches(
            self._heard,
            table.states,
            table.firsts,
            scores.shape[1],
            ffi.from_buffer("phy_stretch[]", np.ascontiguousarray(stretches, np.int32)),
            len(stretches),
            ffi.new("int32_t[]", len(table.states)),
            ffi.from_buffer("int32_t[]", scores),
        )
        return scores[:, table.chain_of]
