"""Each syllable's voiced stretch, and values read at even shares of it."""

from collections.abc import Sequence

import numpy as np

from phayang.tones.align import Span
from phayang.tones.pitch import Floats, Pitch
from phayang.tones.stress import degree_of_stress
from phayang.tones.voice import semitones

_LONGEST_TAIL = 25  # frames


def sample(track: Floats, starts: Floats, ends: Floats, shares: Floats) -> Floats:
    """[stretches, shares]: the track from each start (share 0) to the last frame before each end (share 1)."""
    times = starts[:, None] + np.maximum(ends - starts - 1, 0)[:, None] * shares
    return np.asarray(np.interp(times, np.arange(len(track)), track))


def unbroken_semitones(pitch: Pitch, otherwise: float) -> Floats:
    """Pitch with straight lines across the unvoiced gaps."""
    voiced = np.flatnonzero(pitch.f0)
    if not len(voiced):
        return np.full(len(pitch.f0), otherwise)
    return np.asarray(np.interp(np.arange(len(pitch.f0)), voiced, semitones(pitch.f0[voiced])))


def voiced_extents(pitch: Pitch, spans: Sequence[Span]) -> tuple[Floats, Floats]:
    """First and end frames of each rhyme's voicing; the rhyme's own when it has none.

    Voicing that runs on into a pause counts: a scorer takes the faint end of a long tone for silence.
    """
    voiced = (pitch.f0 > 0).tolist()
    extents = []
    for span, limit in zip(spans, [*(span.start for span in spans[1:]), len(voiced)], strict=True):
        end, limit = span.end, min(limit, span.end + _LONGEST_TAIL)
        while end < limit and voiced[end - 1] and voiced[end]:
            end += 1
        rhyme = voiced[span.rhyme : end]
        if sum(rhyme) < 2:
            extents.append((span.rhyme, span.end))
        else:
            extents.append((span.rhyme + rhyme.index(True), end - rhyme[::-1].index(True)))
    firsts, ends = np.array(extents, np.float64).T
    return firsts, ends


def stresses(pitch: Pitch, firsts: Floats, ends: Floats) -> Floats:
    """The degree of stress of each voiced stretch."""
    power = 10 ** (sample(pitch.energy, firsts, ends, np.linspace(0, 1, 9)) / 10)
    return degree_of_stress(ends - firsts, power.mean(axis=1) * (ends - firsts))
