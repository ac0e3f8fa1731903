"""What the networks are taught about each frame."""

import numpy as np
import torch
from numpy.typing import NDArray

from phayang.units import Units
from phayang_tools.alignment import Alignment
from phayang_tools.features import HOP

UNKNOWN = -1
_PRIOR_SCALE = 0.8


def state_and_tone_labels(alignment: Alignment, samples: int, units: Units) -> NDArray[np.int64]:
    """[10 ms frames, 2]. The tone is UNKNOWN outside rhymes."""
    labels = np.full((samples // HOP + 2, 2), UNKNOWN)
    labels[:, 0] = alignment.labels(len(labels), units)
    for syllable, bounds in zip(alignment.syllables, alignment.bounds, strict=True):
        labels[bounds[alignment.onset_states] : bounds[-1], 1] = syllable.tone
    return labels


def log_prior(labels: NDArray[np.int64], states: int) -> torch.Tensor:
    """What turns a posterior into a likelihood. Rare states are smoothed, or they would win too often."""
    counts = np.bincount(labels[labels != UNKNOWN], minlength=states).astype(np.float32)
    counts += 0.2 * np.median(counts) + 1
    return torch.from_numpy(_PRIOR_SCALE * np.log(counts / counts.sum()))
