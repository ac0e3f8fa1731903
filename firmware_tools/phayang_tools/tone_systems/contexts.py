"""Which stretch of sound each kind of tone model covers, and which model a tone gets between its neighbours."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang.tones.align import Span
from phayang.tones.classifier import TONES
from phayang.tones.pitch import Floats

PAUSE = TONES  # the neighbour of a syllable at the edge of a phrase
NEIGHBOURS = TONES + 1
_PAUSE_FRAMES = 15
_LEFT, _OWN, _RIGHT = np.indices((NEIGHBOURS, TONES, NEIGHBOURS))

# For each kind of segment, the number of its model by [left neighbour, own tone, right neighbour].
MODEL_TABLES = {
    "context-independent": np.array([_OWN]),
    "left-dependent": np.array([_LEFT * TONES + _OWN]),
    "context-dependent": np.array([(_LEFT * NEIGHBOURS + _RIGHT) * TONES + _OWN]),
    "half-tone": np.array([_LEFT * TONES + _OWN, (NEIGHBOURS + _RIGHT) * TONES + _OWN]),
}


class Segment(NamedTuple):
    syllable: int
    kind: int
    start: int  # frames
    end: int


def joins(spans: Sequence[Span]) -> list[bool]:
    """For the place before each syllable, and after the last: whether speech runs on there."""
    return [False, *(after.start - before.end < _PAUSE_FRAMES for before, after in pairwise(spans)), False]


def segments(context: str, spans: Sequence[Span]) -> list[Segment]:
    """A first half is the rhyme before and the onset, a second half the rhyme and the next onset.

    A context-dependent model covers both halves, and the other two the syllable.
    """
    joined, found = joins(spans), []
    for index, span in enumerate(spans):
        early = spans[index - 1].rhyme if joined[index] else span.start
        late = spans[index + 1].rhyme if joined[index + 1] else span.end
        if context == "half-tone":
            found += [Segment(index, 0, early, span.rhyme), Segment(index, 1, span.rhyme, late)]
        elif context == "context-dependent":
            found.append(Segment(index, 0, early, late))
        else:
            found.append(Segment(index, 0, span.start, span.end))
    return found


def in_context(spans: Sequence[Span], allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """[syllables, left, own, right]: what can occur, given each syllable's `allowed` tones."""
    joined = np.array(joins(spans))[:, None]
    as_neighbour, pause = np.pad(allowed, ((1, 1), (0, 1))), np.arange(NEIGHBOURS) == PAUSE
    left, right = np.where(joined[:-1], as_neighbour[:-2], pause), np.where(joined[1:], as_neighbour[2:], pause)
    possible: NDArray[np.bool_] = left[:, :, None, None] & allowed[:, None, :, None] & right[:, None, None, :]
    return possible


def best_by_tone(scores: Floats) -> Floats:
    """From [syllables, left, own, right]: how far a string of tones falls short for giving each syllable each tone."""
    before, after = _best_so_far(scores), _best_so_far(scores[::-1].transpose(0, 3, 2, 1))[::-1]
    totals = (before[:, :, :, None] + scores + after.transpose(0, 2, 1)[:, None]).max(axis=(1, 3))
    shortfalls: Floats = totals - totals.max(axis=1, keepdims=True)
    return shortfalls


def _best_so_far(scores: Floats) -> Floats:
    """[syllables, left, own]: the best total of the syllables before each."""
    best = np.zeros(scores.shape[:3])
    for index in range(1, len(scores)):
        reached = (best[index - 1, :, :, None] + scores[index - 1]).max(axis=0)
        best[index, :TONES], best[index, PAUSE] = reached[:, :TONES], reached[:, PAUSE].max()
    return best
