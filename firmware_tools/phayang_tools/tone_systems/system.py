"""A trained tone system: HMMs for the frameworks with a tone stage, and frame scores for the joint one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phayang.tones.align import Span
from phayang.tones.classifier import TONES
from phayang.tones.pitch import Floats, Pitch
from phayang_tools.tone_systems.contexts import best_by_tone
from phayang_tools.tone_systems.hmm import ToneHmms
from phayang_tools.tone_systems.observations import Emissions, Frames, observations
from phayang_tools.tone_systems.places import PLACES


@dataclass(frozen=True)
class ToneSystem:
    """The weights turn log likelihoods, which count neighbouring frames as independent, into nats to be trusted."""

    hmms: ToneHmms
    joint: Emissions  # a state for each tone at each place in the rhyme
    priors: Floats  # the log share of each tone
    weight: float = 1.0
    joint_weight: float = 1.0
    held_out_accuracy: float = 0.0

    def likelihoods(self, pitch: Pitch, spans: Sequence[Span], allowed: NDArray[np.bool_] | None = None) -> Floats:
        """[syllables, tones]. Only the models of the tones that are allowed are run."""
        return self.weight * best_by_tone(self.hmms.in_contexts(pitch, spans, allowed))

    def frame_scores(self, pitch: Pitch, places: NDArray[np.int8]) -> Frames:
        """[frames, tones], less each frame's best."""
        frames = observations(pitch, self.hmms.design.pitch, self.hmms.threshold)
        scores = self.joint.score(frames, np.arange(PLACES * TONES)).reshape(len(frames), PLACES, TONES)
        own = scores[np.arange(len(frames)), places]
        relative: Frames = self.joint_weight * (own - own.max(axis=1, keepdims=True))
        return relative
