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
        labels = np.full(frames, pause, np.int32)
        lengths = np.diff(self.bounds)
        for said, bounds, own in zip(self._in_context(), self.bounds, lengths, strict=True):
            states = states_of(*said)
            labels[bounds[0] : bounds[-1]] = np.repeat(states, own[: len(states)])
        return labels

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
        self._entries: list[tuple[int, int, float]] = []  # to, from, cost; all other steps lead to the next node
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
        self._starts = np.array([0, *(target for target, source, _ in self._entries if source == 0)])
        self._ends = np.array([node for node, said, afters in exits if said is None or None in afters])
        entries = np.array(self._entries)
        inner = np.setdiff1d(np.arange(1, len(self.states)), entries[:, 0])
        steps = np.vstack([entries, np.column_stack([inner, inner - 1, np.zeros(len(inner))])])
        steps = steps[np.argsort(steps[:, 0], kind="stable")]
        self._targets, self._sources = steps[:, :2].astype(np.int32).T.copy()
        self._costs = steps[:, 2].astype(np.float32)

    def align(self, scores: NDArray[np.float32], columns: NDArray[np.int64]) -> Alignment | None:
        """Node n scores `scores[frame, columns[n]]`. None when the clip is too short for its text."""
        path, _ = viterbi(scores, columns, self._targets, self._sources, self._costs, self._starts, self._ends)
        if len(path) == 0:
            return None
        frames = np.flatnonzero(self._places[path] >= 0)
        places, first, lengths = np.unique(self._places[path[frames]], return_index=True, return_counts=True)
        said, rows, counts = np.unique(places // self._width, return_inverse=True, return_counts=True)
        ends = (frames[first] + lengths)[np.cumsum(counts) - 1]
        bounds = np.repeat(ends[:, None], self._width + 1, 1).astype(np.int32)
        bounds[rows, places % self._width] = frames[first]
        onset_states = self._units.onset_states
        _trim_pauses(bounds, onset_states, counts)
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
        self._entries += [(len(self._states), source, cost) for source in sources]
        self._states += states
        self._slots += range(slot, slot + len(states))
        return len(self._states) - 1


def _trim_pauses(bounds: NDArray[np.int32], onset_states: int, state_counts: NDArray[np.int64]) -> None:
    """Hands back to silence what a syllable's outer states hold beyond reason: they soon learn to soak up a pause."""
    for state, longest in reversed(list(enumerate(_shared_out(_LONGEST_OPENING, onset_states)))):
        bounds[:, state] = np.maximum(bounds[:, state], bounds[:, state + 1] - longest)
    for count in set(state_counts.tolist()):
        rows, closing = np.flatnonzero(state_counts == count), max(1, (count - onset_states) // 2)
        for state, longest in enumerate(_shared_out(_LONGEST_CLOSING, closing), count - closing):
            bounds[rows, state + 1] = np.minimum(bounds[rows, state + 1], bounds[rows, state] + longest)
        bounds[rows, count:] = bounds[rows, count : count + 1]


@cache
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
