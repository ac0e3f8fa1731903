"""Confidence intervals for a share, when whole speakers differ more than their clips do."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtrit

_DRAWS = 10_000


def share_interval(parts: ArrayLike, wholes: ArrayLike, speakers: Sequence[str]) -> tuple[float, float] | None:
    """95% for sum(parts) / sum(wholes), by drawing speakers with replacement. None for a single speaker.

    Plain percentiles are too narrow for few speakers, so they are moved outward as Student's t would have them.
    For a paired difference, give the difference of two systems' parts.
    """
    names, owners = np.unique(speakers, return_inverse=True)
    if (count := len(names)) < 2:
        return None
    draws = np.random.default_rng(0).integers(count, size=(_DRAWS, count))
    part, whole = (np.bincount(owners, np.asarray(values, float))[draws].sum(1) for values in (parts, wholes))
    tail = ndtr(np.sqrt(count / (count - 1)) * stdtrit(count - 1, 0.025))
    low, high = np.quantile(part / whole, [tail, 1 - tail])
    return float(low), float(high)
