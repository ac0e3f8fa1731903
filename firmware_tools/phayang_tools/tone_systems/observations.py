"""What a tone HMM sees of each 10 ms frame, and how a state scores it.

A frame has up to two streams: a symbol, for voicing and quantised pitch, and real values, for the other forms of pitch.
Its row holds the values and then the symbol.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phayang.tones.contours import unbroken_semitones
from phayang.tones.pitch import Pitch
from phayang_tools.mixture.gaussians import Mixtures

Frames = NDArray[np.float32]
Numbers = NDArray[np.int64]

SYMBOLS = 6  # falling, level or rising, each voiced or not
VALUES = {"raw": 1, "quantised": 0, "both": 1, "normalised": 2}
_FRAMES_A_GAUSSIAN = 40
_PRIOR_FRAMES = 20  # how hard a state's symbols are drawn toward those of all frames


def is_quantised(form: str) -> bool:
    return form in ("quantised", "both")


def observations(pitch: Pitch, form: str, threshold: float) -> Frames:
    """Pitch runs straight across unvoiced frames.

    Quantised pitch is the sign of the step from the frame before; a step within `threshold` semitones is level.
    """
    track, voiced = unbroken_semitones(pitch, 0.0), pitch.f0 > 0
    steps = np.diff(track, prepend=track[:1])
    signs = np.sign(steps) * (np.abs(steps) > threshold) * is_quantised(form)
    values = [150 * 2 ** (track / 12)] * VALUES[form]
    if form == "normalised":
        level = np.median(track[voiced]) if voiced.any() else 0.0
        slopes = np.convolve(np.append(np.clip(steps, -1, 1), 0), [0.25] * 4)[2:-2]
        values = [np.clip(track - level, -8, 8), slopes]
    return np.column_stack([*values, 2 * (signs + 1) + voiced]).astype(np.float32)


@dataclass(frozen=True)
class Emissions:
    """Symbols are counted, not given Gaussians, whose variances would outweigh what the counts say."""

    symbols: Frames  # [SYMBOLS, states]: log probabilities
    mixtures: Mixtures | None

    @classmethod
    def fit(
        cls, frames: Frames, labels: Numbers, states: int, gaussians: int, start: "Emissions | None"
    ) -> "Emissions":
        """The mixtures of `start` are split toward so many Gaussians a state."""
        counts = np.bincount(frames[:, -1].astype(np.int64) * states + labels, minlength=SYMBOLS * states)
        table = counts.reshape(SYMBOLS, states).astype(np.float32)
        table += _PRIOR_FRAMES * (table.sum(axis=1, keepdims=True) + 1) / (len(frames) + SYMBOLS)
        symbols, values = np.log(table / table.sum(axis=0)), np.ascontiguousarray(frames[:, :-1])
        if not values.shape[1]:
            return cls(symbols, None)
        mixtures = (start and start.mixtures) or Mixtures.blank(states, values.shape[1])
        mixtures = mixtures.split(np.minimum(gaussians, mixtures.counts // _FRAMES_A_GAUSSIAN).astype(np.int64))
        for _ in range(3 if gaussians > 1 else 1):
            sums = mixtures.sums(values, labels.astype(np.int32), np.ones(len(frames), np.float32))
            mixtures = mixtures.reestimated(sums)
        return cls(symbols, mixtures)

    def score(self, frames: Frames, states: Numbers) -> Frames:
        """[frames, states]: log likelihoods."""
        scores: Frames = self.symbols.take(states, axis=1).take(frames[:, -1].astype(np.intp), axis=0)
        return scores + self.mixtures.score(frames[:, :-1], states.tolist()) if self.mixtures else scores
