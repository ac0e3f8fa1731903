"""Syllables from valleys in the energy of voiced speech (Satravaha 2002, section 4.1.2)."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phayang.tones.pitch import Floats, Pitch

# In 10 ms frames. The dissertation's 140 ms median and shortest syllable suit speech at half the usual pace.
_SMOOTHING = 5
_SHORTEST_PIECE = 8
_SHORTEST_VOICING = 4
_LONGEST_DROPOUT = 2


def voiced_runs(pitch: Pitch) -> list[tuple[int, int]]:
    """Start and end frames, with dropouts bridged and blips left out."""
    edges = np.flatnonzero(np.diff(pitch.f0 > 0, prepend=False, append=False)).reshape(-1, 2)
    runs: list[tuple[int, int]] = []
    for start, end in edges.tolist():
        if runs and start - runs[-1][1] <= _LONGEST_DROPOUT:
            start = runs.pop()[0]
        runs.append((start, end))
    return [(start, end) for start, end in runs if end - start >= _SHORTEST_VOICING]


def find_syllables(pitch: Pitch) -> list[tuple[int, int]]:
    """Start and end frames of each syllable's voiced part."""
    runs = voiced_runs(pitch)
    if not runs:
        return []
    # Amplitude, not power: a nasal's ripple would otherwise count as a valley.
    amplitude = np.pad(10 ** ((pitch.energy - pitch.energy.max()) / 20), _SMOOTHING // 2, mode="edge")
    smooth = np.median(sliding_window_view(amplitude, _SMOOTHING), axis=1)
    return [(start + a, start + b) for start, end in runs for a, b in pairwise(_cuts(smooth[start:end]))]


def _cuts(energy: Floats) -> list[int]:
    cuts = [0]
    slopes = np.diff(energy)
    for valley in (np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0)) + 1).tolist():
        lower = np.flatnonzero(energy[valley:] < energy[valley])
        hill = energy[valley : valley + lower[0]] if len(lower) else energy[valley:]
        if min(valley - cuts[-1], len(energy) - valley) < _SHORTEST_PIECE:
            continue
        if _is_deep(energy[valley], energy[cuts[-1] : valley].max(), hill.max()):
            cuts.append(valley)
    return [*cuts, len(energy)]


def _is_deep(valley: float, before: float, after: float) -> bool:
    """The dissertation's ratios, but required of both sides: else every step of a fading vowel is a valley."""
    least_before, least_after = (1.6, 1.3) if valley < 0.25 else (1.4, 1.2) if valley <= 0.5 else (1.2, 1.2)
    return before >= least_before * valley and after >= least_after * valley
