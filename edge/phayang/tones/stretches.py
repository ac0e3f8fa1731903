"""Cuts a stream of any length into stretches of voiced speech."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phayang.tones.pitch import FRAMES_A_SECOND, HOP, Pcm, analyse
from phayang.tones.valleys import find_syllables

# In frames.
_WINDOW = 20 * FRAMES_A_SECOND
_PAUSE = 80  # between voiced parts, so a pause of half a second with a consonant on either side splits nothing
_MARGIN = _PAUSE // 2


class Stretch(NamedTuple):
    start: int  # frames into the stream
    pcm: Pcm


def stretches(blocks: Iterable[Pcm]) -> Iterator[Stretch]:
    """None is longer than 20 s. How the stream is cut into blocks changes nothing."""
    waiting, start = np.zeros(0, np.int16), 0
    for block in blocks:
        waiting = np.concatenate([waiting, block])
        while len(waiting) > _WINDOW * HOP:
            used = _last_break(waiting[: _WINDOW * HOP])
            yield from _within(waiting[: used * HOP], start)
            waiting, start = waiting[used * HOP :], start + used
    yield from _within(waiting, start)


def trimmed(pcm: Pcm) -> Stretch | None:
    """From the first voiced syllable to the last, pauses and all."""
    syllables = find_syllables(analyse(pcm))
    return _around(pcm, 0, syllables[0][0], syllables[-1][1]) if syllables else None


def _around(pcm: Pcm, start: int, first: int, end: int) -> Stretch:
    first = max(first - _MARGIN, 0)
    return Stretch(start + first, pcm[first * HOP : (end + _MARGIN) * HOP])


def _last_break(window: Pcm) -> int:
    """The middle of the widest gap in the window's second half."""
    half = _WINDOW // 2
    later = [(max(first, half), end) for first, end in find_syllables(analyse(window)) if end > half]
    gaps = [(before[1], after[0]) for before, after in pairwise([(half, half), *later, (_WINDOW, _WINDOW)])]
    return sum(max(gaps, key=lambda gap: gap[1] - gap[0])) // 2


def _within(pcm: Pcm, start: int) -> Iterator[Stretch]:
    groups: list[tuple[int, int]] = []
    for first, end in find_syllables(analyse(pcm)):
        groups.append((groups.pop()[0] if groups and first - groups[-1][1] < _PAUSE else first, end))
    return (_around(pcm, start, first, end) for first, end in groups)
