"""Lets tone decide between hypotheses that sound alike otherwise. Until there are any, it costs nothing."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phayang.grammar.graph import Arc, Graph
from phayang.model import Model
from phayang.thai.syllable import Syllable
from phayang.tones.align import Rows, align
from phayang.tones.classifier import TONES, Classifier, softmax
from phayang.tones.pitch import HOP, Floats, Pcm, analyse
from phayang.tones.rivals import Rivals
from phayang.tones.voice import Voice


class Speech(NamedTuple):
    pcm: Pcm
    rows: Rows  # the first is centred on the first sample


class Choice(NamedTuple):
    arcs: tuple[Arc, ...]
    probability: float  # of its meaning, among those that differ from it in tone alone


class ToneJudge:
    """Serves one stream, whose speaker it gets to know."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._voice = Voice()

    @cached_property
    def _classifier(self) -> Classifier:
        return Classifier(self._model)

    def reset(self) -> None:
        self._voice = Voice()

    def evidence(self, syllables: Sequence[Syllable], speech: Speech) -> Floats:
        """[syllables, tones] in nats, for all of an utterance's syllables. Zeros if they do not fit the speech."""
        model = self._model
        rows = speech.rows[: len(speech.pcm) // (HOP * model.frame_step)]
        alignment = align(model.units, rows, [[tuple(syllables)]]) if syllables else None
        if alignment is None:
            return np.zeros((len(syllables), TONES))
        pitch = analyse(speech.pcm)
        spans = [span.scaled(model.frame_step) for span in alignment.words[0]]
        self._voice = self._voice.having_heard(pitch, spans)
        return self._classifier.evidence(pitch, rows, spans, self._voice).scores

    def choose_path(self, graph: Graph, arcs: Sequence[Arc], speech: Speech) -> Choice | None:
        """None when no path of another meaning differs from this one in tone alone."""
        said = [arc.said for arc in arcs if arc.said]
        rivals = Rivals(graph, said)
        if not rivals.need_tone:
            return None
        paths = rivals.ranked(self.evidence(said, speech).tolist())
        return Choice(paths[0].arcs, float(softmax(np.array([path.score for path in paths]))[0]))
