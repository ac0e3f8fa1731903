"""Where each syllable and its rhyme lie in a scorer's rows. Tone plays no part."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang.thai.syllable import QUALITIES, Syllable
from phayang.tones.pitch import Floats
from phayang.units import Units

Rows = NDArray[np.int16]
Reading = tuple[Syllable, ...]

NAT = 256  # rows are Q8
_SKIP_COST = 1.0 * NAT
_PAUSE_COST = 2.0 * NAT


class Span(NamedTuple):
    """Times are in rows as aligned, and in 10 ms frames once scaled."""

    syllable: Syllable
    start: int
    rhyme: int
    end: int

    def scaled(self, step: int) -> "Span":
        return Span(self.syllable, self.start * step, self.rhyme * step, self.end * step)


class _Unit(NamedTuple):
    """A left-to-right chain of states between two junctions. No states stand for a pause."""

    entry: int
    exit: int
    states: Sequence[int]


class _Visit(NamedTuple):
    unit: int
    start: int
    end: int


class Alignment(NamedTuple):
    words: list[list[Span]]
    score: float  # nats


def align(units: Units, rows: Rows, words: Sequence[Sequence[Reading]]) -> Alignment | None:
    """Takes one reading of each word, in order. None when the rows are too few to hold them."""
    chains = [_Unit(0, 0, ())]
    owners: dict[int, tuple[int, Syllable]] = {}  # by rhyme unit
    junctions = len(words) + 1  # the first ones lie between the words
    for index, readings in enumerate(words):
        for reading in readings:
            entry = index
            for place, syllable in enumerate(reading, 1):
                middle, leave = junctions, index + 1 if place == len(reading) else junctions + 1
                junctions += 1 if place == len(reading) else 2
                owners[len(chains) + 1] = index, syllable
                chains += [_Unit(entry, middle, units.onset(syllable)), _Unit(middle, leave, units.rhyme(syllable))]
                if place < len(reading):
                    chains.append(_Unit(leave, leave, ()))
                entry = leave
        chains.append(_Unit(index + 1, index + 1, ()))

    visits, score = _Trellis(chains, units).best_path(rows, len(words))
    spans: list[list[Span]] = [[] for _ in words]
    for onset, rhyme in pairwise(visits):
        if rhyme.unit in owners:
            index, syllable = owners[rhyme.unit]
            spans[index].append(Span(syllable, onset.start, rhyme.start, rhyme.end))
    return Alignment(spans, score) if visits else None


def with_rhyme(units: Units, rows: Rows, syllable: Syllable, start: int, end: int) -> Span:
    """Parts a syllable that a search has placed, far more cheaply than aligning it again."""
    own = rows[start : end - 1]
    lead = own[:, units.onset(syllable)].max(axis=1).astype(np.int64) - own[:, units.rhyme(syllable)].max(axis=1)
    return Span(syllable, start, start + 1 + int(lead.cumsum().argmax()) if len(own) else start, end)


def free_syllables(units: Units, rows: Rows, entry_costs: Floats, pause_costs: Floats) -> Alignment:
    """The best string of any syllables, as one word. Costs are in nats a row: of starting a rhyme, and of pausing."""
    names = ["", *units.onsets, *units.rhymes]
    chains = [_Unit(0, 0, ())]
    chains += [_Unit(0, 1 + QUALITIES.index(name.partition("_")[2][0]), s) for name, s in units.onsets.items()]
    chains += [_Unit(1 + QUALITIES.index(name[0]), 0, states) for name, states in units.rhymes.items()]
    visits, score = _Trellis(chains, units).best_path(rows, 0, (entry_costs * NAT, pause_costs * NAT))
    spans = []
    for onset, rhyme in pairwise(visits):
        if chains[rhyme.unit].entry:
            vowel, final = names[rhyme.unit].split("_")
            syllable = Syllable(names[onset.unit].split("_")[0], vowel, final, 0)
            spans.append(Span(syllable, onset.start, rhyme.start, rhyme.end))
    return Alignment([spans], score)


class _Trellis:
    """Viterbi over every state at once. One vector holds the states, then the junctions, then a dead end."""

    def __init__(self, chains: Sequence[_Unit], units: Units) -> None:
        self._chains, self._units = chains, units
        pause = [units.state_count]  # a column of our own: the best of the silence states
        self._columns = np.array([state for chain in chains for state in chain.states or pause])
        lengths = np.array([len(chain.states) or 1 for chain in chains])
        self._unit_of = np.repeat(np.arange(len(chains)), lengths)
        self._junctions = 1 + max(chain.exit for chain in chains)
        count = len(self._columns)
        dead = count + self._junctions

        states = np.arange(count)
        depth = states - (np.cumsum(lengths) - lengths)[self._unit_of]
        entry = count + np.array([chain.entry for chain in chains])[self._unit_of]
        self._previous = np.where(depth == 0, entry, states - 1)
        self._skipped = np.select([depth == 0, depth == 1], [dead, entry], states - 2)
        self._step_costs = np.where(self._columns == pause[0], _PAUSE_COST, 0)

        ways_in: list[list[tuple[int, float]]] = [[] for _ in range(self._junctions)]
        for chain, end in zip(chains, np.cumsum(lengths).tolist(), strict=True):
            ways_in[chain.exit] += [(end - 1, 0.0), (end - 2, _SKIP_COST)][: len(chain.states) or 1]
        widest = max(map(len, ways_in))
        padded = np.array([ways + [(dead, 0.0)] * (widest - len(ways)) for ways in ways_in])
        self._ends, self._end_costs = padded[:, :, 0].astype(np.intp), padded[:, :, 1]

    def best_path(
        self, rows: Rows, goal: int, costs: tuple[Floats, Floats] | None = None
    ) -> tuple[list[_Visit], float]:
        """From junction 0 to the goal; empty when there is no way. Costs are as `free_syllables` takes them."""
        count, width = len(self._columns), self._units.state_count
        scores = np.full(count + self._junctions + 1, -np.inf)
        scores[count] = 0
        since = np.zeros(len(scores), np.uint16)  # the row at which each path entered its present unit
        arrivals = np.empty((len(rows), self._junctions, 2), np.uint16)  # which way in, and since when
        junctions, row = np.arange(self._junctions), np.empty(width + 1)
        pauses = rows[:, : self._units.silence_states].max(axis=1) - (costs[1] if costs else 0)
        for time in range(len(rows)):
            row[:width], row[width] = rows[time, :width], pauses[time]
            since[count:] = time
            if costs:
                scores[count + 1 :] -= costs[0][time]
            step, skip = scores[self._previous] - self._step_costs, scores[self._skipped] - _SKIP_COST
            moved, origins = np.maximum(step, skip), np.where(step >= skip, self._previous, self._skipped)
            np.copyto(since[:count], since[origins], where=moved > scores[:count])
            scores[:count] = np.maximum(moved, scores[:count]) + row[self._columns]
            leaving = scores[self._ends] - self._end_costs
            ways = leaving.argmax(axis=1)
            scores[count:-1] = leaving[junctions, ways]
            arrivals[time, :, 0], arrivals[time, :, 1] = ways, since[self._ends[junctions, ways]]

        score = float(scores[count + goal]) / NAT
        visits: list[_Visit] = []
        end = len(rows) if np.isfinite(score) else 0
        while end:
            way, start = arrivals[end - 1, goal].tolist()
            visits.append(_Visit(int(self._unit_of[self._ends[goal, way]]), start, end))
            goal, end = self._chains[visits[-1].unit].entry, start
        return visits[::-1], score
