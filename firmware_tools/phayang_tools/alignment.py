"""Forced alignment: where each state of a transcript lies in its clip. It serves any scorer."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numba
import numpy as np
from numpy.typing import NDArray

from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang_tools.storage import whole_file

SILENCE = 0  # the one state for silence and noise
ONSET_STATES, SYLLABLE_STATES = 3, 9
_PAUSE_COST = 2.0
_OTHER_READING_COST = 1.0
_LONGEST_OPENING = ((2, 14), (1, 12), (0, 8))  # a state and its frames, from the vowel outward
_LONGEST_CLOSING = ((6, 30), (7, 20), (8, 14))

StatesOf = Callable[[Syllable], Sequence[int]]


@dataclass(frozen=True)
class Alignment:
    syllables: list[Syllable]
    starts_word: list[bool]
    bounds: NDArray[np.int32]  # for each syllable, the 10 ms frame at which each of its states starts, then its end

    def labels(self, frames: int, states_of: StatesOf) -> NDArray[np.int32]:
        """The state of each frame."""
        labels = np.full(frames, SILENCE, np.int32)
        for syllable, bounds in zip(self.syllables, self.bounds, strict=True):
            labels[bounds[0] : bounds[-1]] = np.repeat(states_of(syllable), np.diff(bounds))
        return labels


class Transcript:
    """Every way to say a run of words, as a graph with a node for each HMM state, in order of time."""

    def __init__(self, words: Sequence[Word]) -> None:
        self.syllables: list[Syllable] = []
        self._starts_word: list[bool] = []
        places = [-1]  # for each node, SYLLABLE_STATES * its syllable + its position; -1 for a pause
        steps: list[tuple[int, int, float]] = []  # to, from, cost
        self._ends, self._starts = [0], [0]
        for number, word in enumerate(words):
            word_ends = []
            for rank, reading in enumerate(word.readings):
                first = len(places)
                for index, syllable in enumerate(reading):
                    places += range(SYLLABLE_STATES * len(self.syllables), SYLLABLE_STATES * (len(self.syllables) + 1))
                    self.syllables.append(syllable)
                    self._starts_word.append(index == 0)
                steps += [(first, end, _OTHER_READING_COST * bool(rank)) for end in self._ends]
                steps += [(node, node - 1, 0.0) for node in range(first + 1, len(places))]
                self._starts += [first] * (number == 0)
                word_ends.append(len(places) - 1)
            steps += [(len(places), end, _PAUSE_COST) for end in word_ends]
            self._ends = [*word_ends, len(places)]
            places.append(-1)
        self._places = np.array(places)
        self._targets, self._sources = np.array([step[:2] for step in steps], np.int32).T.copy()
        self._costs = np.array([step[2] for step in steps], np.float32)

    def states(self, states_of: StatesOf) -> NDArray[np.int64]:
        """The state of each node."""
        table = np.array([state for syllable in self.syllables for state in states_of(syllable)] + [SILENCE])
        states: NDArray[np.int64] = table[self._places]
        return states

    def align(self, scores: NDArray[np.float32], columns: NDArray[np.int64]) -> Alignment | None:
        """Node n scores `scores[frame, columns[n]]`. None when the clip is too short for its text."""
        path = _viterbi(
            scores, columns, self._targets, self._sources, self._costs, np.array(self._starts), np.array(self._ends)
        )
        if len(path) == 0:
            return None
        frames = np.flatnonzero(self._places[path] >= 0)
        places, first, lengths = np.unique(self._places[path[frames]], return_index=True, return_counts=True)
        starts = frames[first].reshape(-1, SYLLABLE_STATES)
        ends = starts[:, -1] + lengths[SYLLABLE_STATES - 1 :: SYLLABLE_STATES]
        said = places[::SYLLABLE_STATES] // SYLLABLE_STATES
        bounds = _without_pauses(np.column_stack([starts, ends]).astype(np.int32))
        return Alignment([self.syllables[i] for i in said], [self._starts_word[i] for i in said], bounds)


def _without_pauses(bounds: NDArray[np.int32]) -> NDArray[np.int32]:
    """Hands back to silence what a syllable's outer states hold beyond reason: they soon learn to soak up a pause."""
    for state, longest in _LONGEST_OPENING:
        bounds[:, state] = np.maximum(bounds[:, state], bounds[:, state + 1] - longest)
    for state, longest in _LONGEST_CLOSING:
        bounds[:, state + 1] = np.minimum(bounds[:, state + 1], bounds[:, state] + longest)
    return bounds


@numba.njit(nogil=True, cache=True)
def _viterbi(
    scores: NDArray[np.float32],
    columns: NDArray[np.int64],
    targets: NDArray[np.int32],
    sources: NDArray[np.int32],
    costs: NDArray[np.float32],
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
) -> NDArray[np.int32]:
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
    return path


def outliers(misfits: NDArray[np.floating]) -> NDArray[np.bool_]:
    """The few clips whose text fits so much worse than usual that it is probably not what was said."""
    median = np.median(misfits)
    unusual = median + 7.5 * np.median(np.abs(misfits - median))
    flagged: NDArray[np.bool_] = misfits > max(unusual, np.percentile(misfits, 98.5, method="higher"))
    return flagged


def save_alignments(path: Path, alignments: Sequence[Alignment | None]) -> None:
    rows = [a and [list(map(str, a.syllables)), a.starts_word, a.bounds.tolist()] for a in alignments]
    with whole_file(path) as file:
        file.write(json.dumps(rows).encode())


def load_alignments(path: Path) -> list[Alignment | None]:
    """One for each transcribed clip of the corpus, in order; None where a clip was left out."""
    return [
        row and Alignment(list(map(Syllable.parse, row[0])), row[1], np.array(row[2], np.int32))
        for row in json.loads(path.read_text())
    ]
