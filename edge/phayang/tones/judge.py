"""A second look at the tones of what a search has just heard. Until one is asked for, it only keeps the sound."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from phayang.model import Model
from phayang.recent import RecentSpeech
from phayang.thai.syllable import Syllable
from phayang.tones.align import with_rhyme
from phayang.tones.classifier import Classifier, ToneStage
from phayang.tones.pitch import HOP, Floats, analyse
from phayang.tones.voice import Voice

_MARGIN_MS = 200  # the faint end of a tone may lie beyond the last syllable


Said = tuple[Syllable, float, float]  # with its start and end in seconds


class ToneJudge:
    """Serves one decoder, and gets to know the voice in its stream."""

    def __init__(self, model: Model, decoder: Any, seconds: int, runtime: str | None = None) -> None:
        self._runtime = runtime
        self._model = model
        self.recent = RecentSpeech(model, decoder, seconds)
        self._voice = Voice()

    @cached_property
    def classifier(self) -> ToneStage:
        return Classifier(self._model, runtime=self._runtime)

    def add(self, samples: Any) -> None:
        """Take an `int16_t[]` before the decoder does."""
        self.recent.add(samples)

    def reset(self) -> None:
        self.recent.reset()
        self._voice = Voice()

    def evidence(self, said: Sequence[Said]) -> Floats | None:
        """[syllables, tones] in nats, for the decoder's latest result. None when that speech is no longer kept."""
        model, row_ms = self._model, 10 * self._model.frame_step
        times_ms = [(round(1000 * start), round(1000 * end)) for _, start, end in said]
        origin_ms, pcm, rows = self.recent.between(times_ms[0][0] - _MARGIN_MS, times_ms[-1][1] + _MARGIN_MS)
        extents = [((start - origin_ms) // row_ms, (end - origin_ms) // row_ms) for start, end in times_ms]
        kept = min(len(rows), len(pcm) // (HOP * model.frame_step))
        if not all(0 <= start < end <= kept for start, end in extents):
            return None
        pitch = analyse(pcm)
        spans = [
            with_rhyme(model.units, rows, syllable, *extent).scaled(model.frame_step)
            for (syllable, _, _), extent in zip(said, extents, strict=True)
        ]
        self._voice = self._voice.having_heard(pitch, spans)
        return self.classifier.evidence(pitch, rows, spans, self._voice).scores
