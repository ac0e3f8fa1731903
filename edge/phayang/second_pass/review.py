"""The second pass over one utterance: hypotheses, their graph, and the best way through it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang.dictation.search import DictationSearch
from phayang.features import HOP, log_mel
from phayang.model import Model
from phayang.second_pass.graph import REPAIRS, Graph
from phayang.second_pass.lattice import Hypothesis, Lattices
from phayang.second_pass.models import SegmentModels
from phayang.second_pass.phones import PHONES, Segment
from phayang.second_pass.recipe import FIRST_PASS, Weights
from phayang.second_pass.sound import Sound
from phayang.second_pass.stretches import ScoredRows, UnitTable
from phayang.second_pass.terms import TERMS, Terms
from phayang.second_pass.unit_scores import Stretches
from phayang.second_pass.voice import Rows, equalised, normalised
from phayang.tones.pitch import Pcm

HYPOTHESES = 20
_MOST_STRETCHES = 4000  # 20 s of speech usually have a third of this; each takes 5 kB


class Speech(NamedTuple):
    """One utterance, with a little of the silence around it."""

    start_ms: int
    pcm: Pcm
    rows: Rows


class Reviewer:
    """What the reviews of one first pass's utterances share."""

    def __init__(self, model: Model, search: DictationSearch, models: SegmentModels) -> None:
        self.model, self.models = model, models
        self.lattices = Lattices(search)
        self.table = UnitTable(model, search)


class Review:
    """One utterance's hypotheses, on which any number of recipes may be tried."""

    def __init__(self, reviewer: Reviewer, speech: Speech, *, normalise: bool, count: int = HYPOTHESES) -> None:
        self._reviewer = reviewer
        model, usual = reviewer.model, reviewer.models.usual_spectrum
        # A frame's window reaches past its hop, so the last rows need some sound after them.
        pcm = np.pad(speech.pcm, (0, 2 * HOP), "symmetric")
        mel = log_mel(pcm)[: len(speech.rows) * model.frame_step]
        mel, rows = normalised(model, mel, speech.rows, usual) if normalise else (equalised(mel, usual), speech.rows)
        self._sound = Sound(pcm, mel, model.frame_step)
        self.heard = ScoredRows(reviewer.table, rows)
        self.hypotheses = reviewer.lattices.of_rows(rows, count)  # none if the sound breaks off inside every word

    def best(self, weights: Weights, repairs: Sequence[str]) -> Hypothesis | None:
        return next(self.best_of_each([weights], repairs))

    def best_of_each(self, weightings: Sequence[Weights], repairs: Sequence[str]) -> Iterator[Hypothesis | None]:
        """Searches the graph. Where that cannot be done, the same scores choose among the hypotheses."""
        can_search = self.hypotheses and self.heard.table.is_context_free  # a segment does not know its neighbours
        stretches = Stretches(self.graph(repairs), self.heard) if can_search else None
        if stretches is None or len(stretches.rows) > _MOST_STRETCHES:
            yield from map(self.best_hypothesis, weightings)
            return
        used = [name for name in TERMS if any(weights.get(name) for weights in weightings)]
        terms = {name: TERMS[name](self._terms, stretches.edges) for name in used}
        for weights in weightings:
            scores = np.zeros((len(stretches.edges), len(PHONES)), np.float32)
            for name, term in terms.items():
                scores += weights.get(name, 0) * term
            found = self._reviewer.lattices.of_graph(*stretches.scores(weights[FIRST_PASS], scores))
            yield found or self.best_hypothesis(weights)

    def best_hypothesis(self, weights: Weights) -> Hypothesis | None:
        if not self.hypotheses:
            return None
        totals = self.totals(list(weights))[:HYPOTHESES] @ [1, *weights.values()]
        return self.hypotheses[int(totals.argmax())]

    def totals(self, names: Sequence[str]) -> NDArray[np.float64]:
        """For each hypothesis: its language score, then the sum of each of these scores over it."""
        segments = np.concatenate(self._segments)
        edges, places = np.unique(segments[:, :2], axis=0, return_inverse=True)
        firsts = np.cumsum([0, *map(len, self._segments[:-1])])
        columns = [
            [hypothesis.sound_score for hypothesis in self.hypotheses]
            if name == FIRST_PASS
            else np.add.reduceat(TERMS[name](self._terms, edges)[places.ravel(), segments[:, 2]], firsts)
            for name in names
        ]
        return np.column_stack([[-hypothesis.language_cost for hypothesis in self.hypotheses], *columns])

    def graph(self, repairs: Sequence[str]) -> Graph:
        graph = Graph.of(self._segments[:HYPOTHESES])
        for name in repairs:
            graph = REPAIRS[name](graph, self._sound, self._reviewer.models.detectors)
        return graph

    @cached_property
    def _segments(self) -> list[list[Segment]]:
        return [self.heard.segments(hypothesis.words) for hypothesis in self.hypotheses]

    @cached_property
    def _terms(self) -> Terms:
        return Terms(self._sound, self._reviewer.models, self._segments[0])
