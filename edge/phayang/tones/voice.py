"""What is known of a speaker's pitch so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phayang.tones.align import Span
from phayang.tones.pitch import Floats, Pitch

_MEMORY = 3000  # voiced frames; older speech fades
_USUAL_SPREAD, _USUAL_WEIGHT = 2.5, 60  # semitones, and the frames that this belief is worth
_DRIFT, _ONE_TONE = 3.5, 4.0  # semitones by which one voice's level may move, and a lone tone may stray from it
_SYLLABLE = 25  # voiced frames


def semitones(f0: Floats) -> Floats:
    """Above 150 Hz, which lies between men's and women's voices."""
    return 12 * np.log2(f0 / 150)


@dataclass(frozen=True, slots=True)
class Voice:
    frames: float = 0.0
    level: float = 0.0  # mean, in semitones
    variance: float = 0.0

    @property
    def spread(self) -> float:
        known = self.frames * self.variance + _USUAL_WEIGHT * _USUAL_SPREAD**2
        return math.sqrt(known / (self.frames + _USUAL_WEIGHT))

    def having_heard(self, pitch: Pitch, spans: Sequence[Span]) -> "Voice":
        """The voice once an utterance is added. One too far from the known level starts a new speaker."""
        f0 = pitch.f0[spans[0].start : spans[-1].end]
        heard = semitones(f0[f0 > 0])
        if not len(heard):
            return self
        middle = np.median(heard)
        heard = np.clip(heard, middle - 8, middle + 8)  # creak, and the tracker's slips
        count, shift = len(heard), float(heard.mean()) - self.level
        same = abs(shift) <= _DRIFT + _ONE_TONE * min(1.0, math.sqrt(_SYLLABLE / min(count, self.frames or 1)))
        kept = min(self.frames, _MEMORY) if same else 0.0
        share = count / (kept + count)
        variance = (1 - share) * (self.variance + share * shift**2) + share * float(heard.var())
        return Voice(kept + count, self.level + share * shift, variance)
