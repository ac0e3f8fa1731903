"""The 48 inputs of Satravaha's 48-65-5 network, kept as the baseline that ours is measured against."""

from collections.abc import Sequence

import numpy as np

from phayang.tones.contours import sample, stresses, voiced_extents
from phayang.tones.pitch import Floats
from phayang_tools.tones.examples import Example

FILE_NAME = "dissertation.tflite"
HIDDEN = (65,)
_MISSING = -1.0


def speaker_inputs(examples: Sequence[Example]) -> Floats:
    """[syllables, 48] for all of one speaker's utterances, which also give the mean and deviation of the voice."""
    heard = np.concatenate([example.pitch.f0[example.pitch.f0 > 0] for example in examples])
    return np.vstack([_inputs(example, heard.mean(), heard.std()) for example in examples])


def _inputs(example: Example, mean: float, deviation: float) -> Floats:
    pitch = example.pitch
    firsts, ends = voiced_extents(pitch, example.spans)
    voiced = np.flatnonzero(pitch.f0)
    z = np.asarray(np.interp(np.arange(len(pitch.f0)), voiced, (pitch.f0[voiced] - mean) / deviation))
    points = sample(z, firsts, ends, np.linspace(0.1, 0.9, 9))
    own = np.column_stack([points, np.diff(points[:, ::2]), points.mean(axis=1), stresses(pitch, firsts, ends)])
    padded = np.pad(own, ((1, 1), (0, 0)), constant_values=_MISSING)
    # The dissertation's sentences had four syllables. Here the three bits count quarters of the sentence.
    quarters = 1 + 4 * np.arange(len(own)) // len(own)
    return np.hstack([own, padded[:-2], padded[2:], quarters[:, None] >> np.arange(3) & 1])
