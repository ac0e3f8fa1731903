"""Weighs two experts, the pitch network and a scorer's own tone head, with the prior of each kind of syllable."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from phayang.errors import PhayangError
from phayang.languages import THAI
from phayang.model import Model
from phayang.paths import models_folder
from phayang.thai.syllable import TONE_NAMES
from phayang.thai.tone_rules import allowed_tones
from phayang.tones import features
from phayang.tones.align import NAT, Rows, Span
from phayang.tones.network import Network
from phayang.tones.pitch import Floats, Pitch
from phayang.tones.voice import Voice

FILE_NAME, CONTEXT_FILE_NAME = "tones.tflite", "context.tflite"
NO_HEAD, OTHER_HEAD = "no head", "other head"  # the weights for models that were not calibrated by name
TONES = len(TONE_NAMES)
_HEAD_FLOOR = -8.0  # nats: one frame may not veto a tone
_RULE_COST = 2.0  # nats
_PAUSE = 15  # frames


class Evidence(NamedTuple):
    """Each is [syllables, tones], in nats, up to a constant for each syllable."""

    scores: Floats  # from the sound, less a cost for tones that the syllable's shape does not allow
    habits: Floats  # how usual each tone is for that kind of syllable: for when no words are known

    @property
    def probabilities(self) -> Floats:
        return softmax(self.scores + self.habits)


class ToneStage(Protocol):
    def evidence(self, pitch: Pitch, rows: Rows, spans: Sequence[Span], voice: Voice) -> Evidence:
        """For one utterance's spans, in frames. Their own tones are never read."""


def softmax(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    probabilities: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return probabilities


def rule_prior(spans: Sequence[Span]) -> Floats:
    """A cost and not a ban: loan words and unstressed syllables break the rule. It is Thai's alone."""
    allowed = [[tone in allowed_tones(span.syllable) for tone in range(TONES)] for span in spans]
    foreign = [[span.syllable.language != THAI] for span in spans]
    return np.where(np.logical_or(allowed, foreign), 0.0, -_RULE_COST)


def habit_prior(habits: Floats, spans: Sequence[Span]) -> Floats:
    """Zero for a syllable between pauses: someone who practises tones says each as often as the others."""
    apart = np.array([True, *(after.start - before.end >= _PAUSE for before, after in pairwise(spans)), True])
    return np.where((apart[:-1] & apart[1:])[:, None], 0.0, habits[[features.kind(span.syllable) for span in spans]])


def head_opinion(model: Model, rows: Rows, spans: Sequence[Span]) -> Floats:
    """[syllables, tones]: the head's mean log probability over each rhyme; zeros when the model has no head."""
    if not model.tone_count:
        return np.zeros((len(spans), TONES))
    head, step = np.maximum(rows[:, model.state_count :] / NAT, _HEAD_FLOOR), model.frame_step
    return np.array([head[span.rhyme // step : -(-span.end // step)].mean(axis=0) for span in spans])


class Classifier:
    """One thread at a time."""

    def __init__(
        self, model: Model, folder: Path | None = None, runtime: str | None = None, *, context: bool = True
    ) -> None:
        folder = folder or models_folder() / "tones"
        self._model = model
        self.network = _network(folder / FILE_NAME, runtime)
        has_context = context and (folder / CONTEXT_FILE_NAME).exists()  # a folder from an older version has none
        self._context = _network(folder / CONTEXT_FILE_NAME, runtime) if has_context else None
        self._habits = np.array(self.network.description["habits"])
        weights = self.network.description["weights"]
        self._weights = np.array(weights.get(model.name, weights[OTHER_HEAD]) if model.tone_count else weights[NO_HEAD])

    def evidence(self, pitch: Pitch, rows: Rows, spans: Sequence[Span], voice: Voice) -> Evidence:
        """Neighbouring tones bend a contour, so pitch is judged again once a first look has guessed them."""
        of_pitch, of_head, of_habit = self._weights
        inputs = features.features(pitch, spans, voice)
        others = of_head * head_opinion(self._model, rows, spans) + rule_prior(spans)
        first = Evidence(of_pitch * self.network(inputs) + others, of_habit * habit_prior(self._habits, spans))
        if self._context is None or len(spans) == 1 or any(span.syllable.language != THAI for span in spans):
            return first
        again = self._context(features.with_neighbours(inputs, first.probabilities))
        return Evidence(of_pitch * again + others, first.habits)


def _network(path: Path, runtime: str | None) -> Network:
    network = Network(path, runtime)
    if network.description.get("features") != features.VERSION:
        raise PhayangError(f"{path}: this tone network is for another version of phayang. Install phayang again.")
    return network
