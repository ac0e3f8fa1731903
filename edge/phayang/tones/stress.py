"""The fuzzy stress detector of Satravaha (2002): long, loud syllables are stressed.

The dissertation's text gives one rule of nine and no shapes. Here the sets are triangles, and the other rules
follow that one's pattern: the two inputs vote.
"""

import numpy as np

from phayang.tones.pitch import Floats

# Where "low" and "high" are wholly true, as shares of the utterance's mean. They keep the proportions that the
# dissertation measured between unstressed and stressed syllables.
_DURATION = (0.75, 1.25)
_ENERGY = (0.65, 1.35)
_RULES = np.array([[0, 0, 1], [0, 1, 2], [1, 2, 2]])  # [duration, energy] -> stress; each low, medium or high
_DEGREES = np.linspace(0, 1, 21)


def _memberships(values: Floats, low: float, high: float) -> Floats:
    position = np.clip(2 * (values - low) / (high - low), 0, 2)
    memberships: Floats = np.maximum(1 - np.abs(position[:, None] - np.arange(3)), 0)
    return memberships


def degree_of_stress(durations: Floats, energies: Floats) -> Floats:
    """From 0 to 1 for each syllable of an utterance. An energy is the sum of the syllable's frame powers."""
    by_duration = _memberships(durations / durations.mean(), *_DURATION)
    by_energy = _memberships(energies / energies.mean(), *_ENERGY)
    fired = np.minimum(by_duration[:, :, None], by_energy[:, None, :])
    levels = np.stack([fired[:, level == _RULES].max(axis=1) for level in range(3)], axis=1)
    merged = np.minimum(levels[:, None, :], _memberships(_DEGREES, 0, 1)).max(axis=2)
    centroids: Floats = (merged * _DEGREES).sum(axis=1) / merged.sum(axis=1)
    return centroids
