"""Dictation in two passes."""

from dataclasses import replace

import numpy as np

from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch, Heard
from phayang.features import HOP
from phayang.model import Model
from phayang.second_pass.lattice import NAT
from phayang.second_pass.models import models_for
from phayang.second_pass.recipe import recipe_for
from phayang.second_pass.review import Review, Reviewer, Speech

_MARGIN_MS = 300  # under half of the pause that ends an utterance, so that margins never meet
_GUARD_MS = 120  # from other speech, whose first sound may be the silence of a stop
_SILENT = 2  # nats by which silence may be behind in a margin


class TwoPassSearch(DictationSearch):
    """The first pass finds the utterances, and gives their confidence and the partial text. The second, their words."""

    def __init__(self, model: Model, options: Dictation, threshold: float | None = None) -> None:
        super().__init__(model, options, threshold)
        self._recipe = recipe_for(model)
        self._reviewer = Reviewer(model, self, models_for(model))

    def final_words(self) -> list[Heard]:
        first = super().final_words()
        speech = speech_of(self._model, self, first)
        if speech is None:
            return first
        review = Review(self._reviewer, speech, normalise=self._recipe.normalise)
        best = review.best(self._recipe.weights, self._recipe.repairs)
        if best is None or not best.words:
            return first
        row_ms = 10 * self._model.frame_step

        def seconds(row: int) -> float:
            return (speech.start_ms + row * row_ms) / 1000

        return [
            replace(word.heard, times=tuple((seconds(own[0].start), seconds(own[-1].end)) for own in syllables))
            for word in best.words
            for syllables in [review.heard.syllables(word)]
        ]


def speech_of(model: Model, search: DictationSearch, words: list[Heard]) -> Speech | None:
    """The sound of the search's latest result. None when it is no longer kept."""
    row_ms, samples = 10 * model.frame_step, HOP * model.frame_step
    start_ms, end_ms = round(1000 * words[0].times[0][0]), round(1000 * words[-1].times[-1][1])
    origin_ms, pcm, rows = search.judge.recent.between(start_ms - _MARGIN_MS, end_ms + _MARGIN_MS)
    start, end = (start_ms - origin_ms) // row_ms, (end_ms - origin_ms) // row_ms
    rows = rows[: len(pcm) // samples]
    if not 0 <= start < end <= len(rows):
        return None
    # Long speech is cut where there is hardly a pause, and a margin must not reach into the next utterance.
    spoken = np.flatnonzero(rows[:, : model.silence_states].max(1) < -_SILENT * NAT)
    guard = _GUARD_MS // row_ms
    first = min(int((spoken[spoken < start] + guard).max(initial=0)), start)
    last = max(int((spoken[spoken >= end] - guard).min(initial=len(rows))), end)
    return Speech(origin_ms + first * row_ms, pcm[first * samples : last * samples], rows[first:last])
