"""What each model says of each segment: [segments, phones], in nats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from phayang.second_pass.models import SegmentModels
from phayang.second_pass.phones import BROAD_CLASS_OF, PHONES, SILENCE, Segment
from phayang.second_pass.sound import Features, Places, Sound, running_sums

_MOST_EVIDENCE = 15  # nats; a Gaussian is far too sure about what is unlike all that it has seen
_USUAL_PACE_PHONES = 5  # what the belief in an average pace is worth
_TAIL = 6  # degrees of freedom of durations: the last syllable of a phrase is drawn out
_LEAST_PROBABILITY = 0.02


@dataclass(frozen=True, eq=False)
class Terms:
    sound: Sound
    models: SegmentModels
    likeliest: Sequence[Segment]  # the first pass's, which give the pace

    def segment(self, edges: Places) -> Features:
        """Against the anti-phone, so that paths through different segments can be compared."""
        return _bounded(self.models.segment.log_ratios(self.sound.segments(edges)))

    def boundary(self, edges: Places) -> Features:
        """That the phone starts at one end and stops at the other, against being inside a phone there."""
        rows, places = np.unique(edges.ravel(), return_inverse=True)
        ratios = _bounded(self.models.boundary.log_ratios(self.sound.boundaries(rows)))
        return ratios[places[0::2], : len(PHONES)] + ratios[places[1::2], len(PHONES) :]

    def duration(self, edges: Places) -> Features:
        means, spreads = self.models.durations
        spoken = np.array([segment for segment in self.likeliest if segment.phone != SILENCE], np.int64).reshape(-1, 3)
        pace = (self._log_frames(spoken) - means[spoken[:, 2]]).sum() / (len(spoken) + _USUAL_PACE_PHONES)
        deviations = (self._log_frames(edges)[:, None] - pace - means) / spreads
        scores: Features = -(_TAIL + 1) / 2 * np.log1p(deviations**2 / _TAIL) - np.log(spreads)
        scores[:, SILENCE] = 0
        return scores

    def broad_class(self, edges: Places) -> Features:
        sums = running_sums(self.models.detectors.broad_classes(self.sound))
        starts, ends = np.minimum(edges.T * self.sound.frame_step, len(sums) - 1)
        shares = (sums[ends] - sums[starts]) / (ends - starts)[:, None]
        return np.asarray(np.log(shares + _LEAST_PROBABILITY), np.float32)[:, BROAD_CLASS_OF]

    def phone(self, edges: Places) -> Features:
        """Counts phonemes. Its weight makes up for what the other terms do to the length of a sentence."""
        return np.tile((np.arange(len(PHONES)) != SILENCE).astype(np.float32), (len(edges), 1))

    def _log_frames(self, edges: Places) -> Features:
        return np.log((edges[:, 1] - edges[:, 0]) * self.sound.frame_step).astype(np.float32)


TERMS: dict[str, Callable[[Terms, Places], Features]] = {
    term.__name__: term for term in (Terms.segment, Terms.boundary, Terms.duration, Terms.broad_class, Terms.phone)
}


def _bounded(ratios: Features) -> Features:
    return np.clip(ratios, -_MOST_EVIDENCE, _MOST_EVIDENCE)
