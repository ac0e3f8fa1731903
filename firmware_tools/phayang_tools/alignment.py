"""Forced alignment: where each state of a transcript lies in its clip. It serves any scorer."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numba
import numpy as np
from numpy.typing import NDArray

from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang.units import Units
from phayang_tools.storage import whole_file

SILENCE = 0  # the one state for silence and noise
ONSET_STATES, RHYME_STATES = 3, 6  # unless a unit set is given others
_PAUSE_COST = 2.0
_OTHER_READING_COST = 1.0
_LONGEST_OPENING = (8, 12, 14)  # frames, for each third of an onset
_LONGEST_CLOSING = (30, 20, 14)  # and for each third of a rhyme's second half

Neighbour = Syllable | None  # None for a pause
StatesOf = Callable[[Syllable, Neighbour, Neighbour], Sequence[int]]  # of a syllable, after one and before another


@dataclass(frozen=True)
class Alignment:
    """A row of `bounds` has the 10 ms frame at which each state starts, then the end, which a short row repeats."""

    syllables: list[Syllable]
    starts_word: list[bool]
    bounds: NDArray[np.int32]
    onset_states: int = ONSET_STATES  # so also the column in which rhymes start

    def labels(self, frames: int, units: Units) -> NDArray[np.int32]:
        """The state of each frame."""
        return self.spread(frames, units.states, SILENCE)

    def spread(self, frames: int, states_of: StatesOf, pause: int) -> NDArray[np.int32]:
        """Each frame's state, however states are numbered."""
        width = self.bounds.shape[1]
        states = [pause]
        for said in self._in_context():
            own = states_of(*said)
            states += [*own, *[pause] * (width - len(own))]  # the last is the gap before the next syllable
        edges = np.minimum(np.concatenate([[0], self.bounds.ravel(), [frames]]), frames)
        return np.repeat(np.array(states, np.int32), edges[1:] - edges[:-1])

    def _in_context(self) -> Iterator[tuple[Syllable, Neighbour, Neighbour]]:
        adjoins = [False, *(self.bounds[1:, 0] == self.bounds[:-1, -1]).tolist(), False]
        for index, syllable in enumerate(self.syllables):
            before = self.syllables[index - 1] if adjoins[index] else None
            yield syllable, before, self.syllables[index + 1] if adjoins[index + 1] else None


_Exit = tuple[int, Neighbour, Sequence[Neighbour]]  # a node, the syllable that it ends, and what may follow


class Transcript:
    """Every way to say a run of words, as a graph with a node for each HMM state, in order of time.

    Where context crosses syllables, an onset or rhyme has a copy for each chain of states that its neighbours give it.
    """

    def __init__(self, words: Sequence[Word], units: Units) -> None:
        self.syllables: list[Syllable] = []
        self._units, self._width = units, units.onset_states + units.rhyme_states
        self._starts_word: list[bool] = []
        self._states = [SILENCE]
        self._slots = [-1]  # for each node, width * its syllable + its position; -1 for a pause
        self._steps: tuple[list[int], list[int], list[float]] = [], [], []  # to, from, cost
        firsts = [[reading[0] for reading in word.readings] for word in words] + [[]]
        exits: list[_Exit] = [(0, None, firsts[0])]
        for word, following in zip(words, firsts[1:], strict=True):
            word_exits = []
            for rank, reading in enumerate(word.readings):
                ends, cost = exits, _OTHER_READING_COST * bool(rank)
                for index, syllable in enumerate(reading):
                    ends = self._add_syllable(
                        syllable, ends, cost, reading[index + 1 : index + 2] or [None, *following]
                    )
                    self._starts_word.append(index == 0)
                    cost = 0.0
                word_exits += ends
            ends_before_pause = [node for node, _, afters in word_exits if None in afters]
            exits = [*word_exits, (self._add_chain([SILENCE], -1, ends_before_pause, _PAUSE_COST), None, following)]

        self.states: NDArray[np.int64] = np.array(self._states)  # of each node
        self._places = np.array(self._slots)
        targets, sources, costs = self._steps
        self._targets, self._sources = np.array(targets, np.int32), np.array(sources, np.int32)
        self._costs = np.array(costs, np.float32)
        self._starts = np.append(0, self._targets[self._sources == 0]).astype(np.int64)
        self._ends = np.array([node for node, said, afters in exits if said is None or None in afters])

    def align(self, scores: NDArray[np.float32], columns: NDArray[np.int64]) -> Alignment | None:
        """Node n scores `scores[frame, columns[n]]`. None when the clip is too short for its text."""
        path, _ = viterbi(scores, columns, self._targets, self._sources, self._costs, self._starts, self._ends)
        if len(path) == 0:
            return None
        onset_states = self._units.onset_states
        said, bounds = _bounds(self._places[path], self._width, onset_states, _limits(onset_states, self._width))
        return Alignment([self.syllables[i] for i in said], [self._starts_word[i] for i in said], bounds, onset_states)

    def _add_syllable(
        self, syllable: Syllable, exits: Sequence[_Exit], cost: float, afters: Sequence[Neighbour]
    ) -> list[_Exit]:
        units, slot = self._units, self._width * len(self.syllables)
        self.syllables.append(syllable)
        if not units.cross_syllables:
            return [(self._add_chain(units.states(syllable), slot, [e[0] for e in exits], cost), syllable, afters)]
        onsets: dict[tuple[int, ...], list[int]] = {}
        for node, before, allowed in exits:
            if syllable in allowed:
                onsets.setdefault(tuple(units.onset(syllable, before)), []).append(node)
        rhymes: dict[tuple[int, ...], list[Neighbour]] = {}
        for after in afters:
            rhymes.setdefault(tuple(units.rhyme(syllable, after)), []).append(after)
        middles = [self._add_chain(onset, slot, sources, cost) for onset, sources in onsets.items()]
        slot += units.onset_states
        return [(self._add_chain(rhyme, slot, middles, 0.0), syllable, own) for rhyme, own in rhymes.items()]

    def _add_chain(self, states: Sequence[int], slot: int, sources: Sequence[int], cost: float) -> int:
        """Returns its last node."""
        first, (all_targets, all_sources, all_costs) = len(self._states), self._steps
        all_targets += [*[first] * len(sources), *range(first + 1, first + len(states))]
        all_sources += [*sources, *range(first, first + len(states) - 1)]
        all_costs += [cost] * len(sources) + [0.0] * (len(states) - 1)
        self._states += states
        self._slots += range(slot, slot + len(states))
        return len(self._states) - 1


@numba.njit(nogil=True, cache=True)
def _bounds(
    places: NDArray[np.int64], width: int, onset_states: int, limits: NDArray[np.int32]
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The syllables on a path, and their bounds.

    What a syllable's outer states hold beyond reason is handed back to silence: they soon learn to soak up a pause.
    """
    bounds = np.zeros((places.max() // width + 1, width + 1), np.int32)
    counts = np.zeros(len(bounds), np.int64)
    for frame in range(len(places)):
        if places[frame] >= 0:
            syllable, state = divmod(places[frame], width)
            if state == counts[syllable]:
                bounds[syllable, state] = frame
            counts[syllable] = state + 1
            bounds[syllable, state + 1] = frame + 1
    said = np.flatnonzero(counts)
    for syllable in said:
        row, count = bounds[syllable], counts[syllable]
        for state in range(onset_states - 1, -1, -1):
            row[state] = max(row[state], row[state + 1] - limits[count, state])
        for state in range(onset_states, count):
            row[state + 1] = min(row[state + 1], row[state] + limits[count, state])
        row[count:] = row[count]
    return said, bounds[said]


@cache
def _limits(onset_states: int, width: int) -> NDArray[np.int32]:
    """[a syllable's number of states, state]: the most frames that it may hold."""
    limits = np.full((width + 1, width), 1 << 30, np.int32)
    limits[:, :onset_states] = _shared_out(_LONGEST_OPENING, onset_states)
    for count in range(onset_states + 1, width + 1):
        closing = max(1, (count - onset_states) // 2)
        limits[count, count - closing : count] = _shared_out(_LONGEST_CLOSING, closing)
    return limits


def _shared_out(thirds: tuple[int, int, int], states: int) -> list[int]:
    """The same limit in all, over another number of states."""
    edges = np.interp(np.linspace(0, 3, states + 1), range(4), np.cumsum([0, *thirds]))
    return [round(frames) for frames in np.diff(edges)]


@numba.njit(nogil=True, cache=True)
def viterbi(
    scores: NDArray[np.float32],
    columns: NDArray[np.int64],
    targets: NDArray[np.int32],
    sources: NDArray[np.int32],
    costs: NDArray[np.float32],
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """The node of each frame on the best path, and the best score that reaches each of the ends."""
    frames, nodes = len(scores), len(columns)
    came_from = np.empty((frames, nodes), np.int32)
    best = np.full(nodes, -np.inf)
    best[starts] = 0
    for frame in range(frames):
        came_from[frame] = np.arange(nodes)
        # Steps are sorted by target and lead forward, so going backward reads each source before it changes.
        for step in range(len(targets) - 1, -1 if frame else len(targets), -1):
            if best[sources[step]] - costs[step] > best[targets[step]]:
                best[targets[step]] = best[sources[step]] - costs[step]
                came_from[frame, targets[step]] = sources[step]
        for node in range(nodes):
            best[node] += scores[frame, columns[node]]
    node = ends[np.argmax(best[ends])]
    path = np.empty(frames if best[node] > -np.inf else 0, np.int32)
    for frame in range(len(path) - 1, -1, -1):
        path[frame] = node
        node = came_from[frame, node]
    return path, best[ends]


def outliers(misfits: NDArray[np.floating]) -> NDArray[np.bool_]:
    """The few clips whose text fits so much worse than usual that it is probably not what was said."""
    median = np.median(misfits)
    unusual = median + 7.5 * np.median(np.abs(misfits - median))
    flagged: NDArray[np.bool_] = misfits > max(unusual, np.percentile(misfits, 98.5, method="higher"))
    return flagged


def save_alignments(path: Path, alignments: Iterable[Alignment | None]) -> None:
    """A JSON list with one alignment on each line."""
    with whole_file(path) as file:
        file.write(b"[")
        for index, a in enumerate(alignments):
            row = a and [list(map(str, a.syllables)), a.starts_word, a.bounds.tolist(), a.onset_states]
            file.write(b",\n" * bool(index) + json.dumps(row).encode())
        file.write(b"]\n")


def load_alignments(path: Path) -> list[Alignment | None]:
    """One for each transcribed clip of the corpus, in order; None where a clip was left out."""
    return [
        row and Alignment(list(map(Syllable.parse, row[0])), row[1], np.array(row[2], np.int32), *row[3:])
        for row in json.loads(path.read_text())
    ]
