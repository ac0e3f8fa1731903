"""A second look at the tones of what a search has just heard. Until one is asked for, it only keeps the sound."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from phayang.model import Model
from phayang.recent import RecentSpeech
from phayang.thai.syllable import Syllable
from phayang.tones.align import align
from phayang.tones.classifier import Classifier
from phayang.tones.pitch import HOP, Floats, analyse
from phayang.tones.voice import Voice

_MARGIN_MS = 200  # the faint end of a tone may lie beyond the last syllable


class ToneJudge:
    """Serves one decoder, and gets to know the voice in its stream."""

    def __init__(self, model: Model, decoder: Any, seconds: int) -> None:
        self._model = model
        self._recent = RecentSpeech(model, decoder, seconds)
        self._voice = Voice()

    @cached_property
    def _classifier(self) -> Classifier:
        return Classifier(self._model)

    def add(self, samples: Any) -> None:
        """Take an `int16_t[]` before the decoder does."""
        self._recent.add(samples)

    def reset(self) -> None:
        self._recent.reset()
        self._voice = Voice()

    def evidence(self, syllables: Sequence[Syllable], start: float, end: float) -> Floats | None:
        """[syllables, tones] in nats, for those said between two times of the decoder's latest result.

        None when that speech is no longer kept.
        """
        model, start_ms = self._model, round(1000 * start)
        kept_from, pcm, rows = self._recent.between(start_ms - _MARGIN_MS, round(1000 * end) + _MARGIN_MS)
        if kept_from > start_ms or not syllables:
            return None
        alignment = align(model.units, rows[: len(pcm) // (HOP * model.frame_step)], [[tuple(syllables)]])
        if alignment is None:
            return None
        pitch = analyse(pcm)
        spans = [span.scaled(model.frame_step) for span in alignment.words[0]]
        self._voice = self._voice.having_heard(pitch, spans)
        return self._classifier.evidence(pitch, rows, spans, self._voice).scores
