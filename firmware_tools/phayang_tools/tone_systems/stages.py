"""Tone stages that go by pitch alone, in the shape of the device's own classifier."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phayang.tones.align import Rows, Span
from phayang.tones.classifier import Evidence
from phayang.tones.features import features
from phayang.tones.network import Network
from phayang.tones.pitch import Floats, Pitch
from phayang.tones.voice import Voice
from phayang_tools.tone_systems.chart import chart

# [syllables, tones] in nats. It need not score the tones that are not allowed.
Likelihoods = Callable[[Pitch, Sequence[Span], NDArray[np.bool_] | None], Floats]

_BANNED = -1000.0  # nats; not -inf, so that a word whose every tone is banned still has a score


@dataclass(frozen=True)
class PitchStage:
    likelihoods: Likelihoods
    priors: Floats  # the log share of each tone
    with_chart: bool = False

    def evidence(self, pitch: Pitch, rows: Rows, spans: Sequence[Span], voice: Voice) -> Evidence:
        allowed = chart([span.syllable for span in spans]) if self.with_chart else None
        scores = self.likelihoods(pitch, spans, allowed)
        scores = scores if allowed is None else np.where(allowed, scores, _BANNED)
        return Evidence(scores, np.tile(self.priors, (len(spans), 1)))


def of_network(network: Network, weight: float) -> Likelihoods:
    """Like the HMMs, it knows of the voice only what the utterance itself holds."""

    def likelihoods(pitch: Pitch, spans: Sequence[Span], _allowed: NDArray[np.bool_] | None) -> Floats:
        return weight * network(features(pitch, spans, Voice().having_heard(pitch, spans)))

    return likelihoods
