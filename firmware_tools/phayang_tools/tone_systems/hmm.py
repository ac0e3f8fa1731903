"""Left-to-right tone HMMs without skips, on the Gaussians and the aligner of the syllable models."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phayang.tones.align import Span
from phayang.tones.classifier import TONES
from phayang.tones.pitch import Floats, Pitch
from phayang_tools.alignment import viterbi
from phayang_tools.tone_systems.contexts import MODEL_TABLES, Segment, in_context, segments
from phayang_tools.tone_systems.design import Design
from phayang_tools.tone_systems.observations import Emissions, Frames, Numbers, observations
from phayang_tools.tones.examples import Example

GAUSSIANS = (1, 1, 2, 3)  # a state, pass by pass
_FEWEST_EXAMPLES = 20  # a rarer context uses the model of its tone in any context


@dataclass(frozen=True)
class ToneHmms:
    """Model m has the states from m times `design.states` on."""

    design: Design
    threshold: float  # the quantiser's, in semitones
    tables: Numbers  # as in MODEL_TABLES, with rare contexts sharing a model
    emissions: Emissions
    stays: Frames  # the probability of each state's self-loop

    def in_contexts(self, pitch: Pitch, spans: Sequence[Span], allowed: NDArray[np.bool_] | None = None) -> Floats:
        """[syllables, left, own, right]: log likelihoods. What involves a tone not allowed is not scored: -inf."""
        frames = observations(pitch, self.design.pitch, self.threshold)
        possible = in_context(spans, np.ones((len(spans), TONES), bool) if allowed is None else allowed)
        totals = np.where(possible, 0.0, -np.inf)
        for segment in segments(self.design.context, spans):
            needed = possible[segment.syllable]
            numbers = self.tables[segment.kind][needed]
            models = np.bincount(numbers).nonzero()[0]
            scores, costs = self._trellis(_frames_of(segment, frames, self.design.states), models)
            of_models = _through_chains(scores, costs, self.design.states)[1]
            totals[segment.syllable][needed] += of_models[models.searchsorted(numbers)]
        return totals

    def states_of(self, model: int, frames: Frames, lengths: Numbers) -> NDArray[np.int32]:
        """Aligns the examples of one model, which lie end to end in `frames`."""
        scores, costs = self._trellis(frames, np.array([model]))
        parts = (scores[start:end] for start, end in pairwise([0, *np.cumsum(lengths).tolist()]))
        return np.concatenate([_through_chains(part, costs, self.design.states)[0] for part in parts])

    def _trellis(self, frames: Frames, models: Numbers) -> tuple[Frames, Frames]:
        """The aligner's self-loops are free, so every frame pays for one, and leaving a state pays the difference."""
        states = (models[:, None] * self.design.states + np.arange(self.design.states)).ravel()
        stays = self.stays[states]
        return self.emissions.score(frames, states) + np.log(stays), np.log(stays / (1 - stays))


def train_hmms(examples: Sequence[Example], design: Design, threshold: float) -> ToneHmms:
    """Viterbi training, from each example cut into equal parts. Every tone must occur."""
    tables, pieces = _pieces_by_model(examples, design, threshold)
    lengths = [np.array([len(piece) for piece in own]) for own in pieces]
    of_models = [np.concatenate(own) for own in pieces]
    frames, visits = np.concatenate(of_models), np.repeat([len(own) for own in pieces], design.states)
    first_states = np.repeat(np.arange(len(pieces)) * design.states, [len(own) for own in of_models])
    places = np.concatenate([np.arange(length) * design.states // length for own in lengths for length in own])
    emissions = None
    for number, gaussians in enumerate(GAUSSIANS, 1):
        emissions = Emissions.fit(frames, first_states + places, len(visits), gaussians, emissions)
        stays = np.clip(1 - visits / np.bincount(first_states + places), 0.05, 0.95).astype(np.float32)
        hmms = ToneHmms(design, threshold, tables, emissions, stays)
        if number < len(GAUSSIANS):
            places = np.concatenate([hmms.states_of(model, own, lengths[model]) for model, own in enumerate(of_models)])
    return hmms


def _pieces_by_model(
    examples: Sequence[Example], design: Design, threshold: float
) -> tuple[Numbers, list[list[Frames]]]:
    tables = MODEL_TABLES[design.context]
    kinds, _, tones, _ = np.indices(tables.shape)
    fallbacks = np.asarray(-1 - (kinds * TONES + tones))
    pieces: dict[int, list[Frames]] = defaultdict(list)
    for example in examples:
        frames = observations(example.pitch, design.pitch, threshold)
        said = np.eye(TONES, dtype=bool)[[span.syllable.tone for span in example.spans]]
        contexts = np.argwhere(in_context(example.spans, said))[:, 1:].tolist()
        for segment in segments(design.context, example.spans):
            place, piece = (segment.kind, *contexts[segment.syllable]), _frames_of(segment, frames, design.states)
            pieces[tables[place]].append(piece)
            pieces[fallbacks[place]].append(piece)
    is_common = np.array([len(pieces[model]) >= _FEWEST_EXAMPLES for model in range(tables.max() + 1)])
    used, renumbered = np.unique(np.where(is_common[tables], tables, fallbacks), return_inverse=True)
    return renumbered.reshape(tables.shape), [pieces[model] for model in used]


def _frames_of(segment: Segment, frames: Frames, states: int) -> Frames:
    """No state may be skipped, so the frames of a very short segment are repeated."""
    if len(own := frames[segment.start : segment.end]) >= states:
        return own
    length = max(segment.end - segment.start, 1)
    return frames[np.minimum(segment.start + np.arange(states) * length // states, len(frames) - 1)]


def _through_chains(scores: Frames, costs: Frames, states: int) -> tuple[NDArray[np.int32], Floats]:
    """The best path, and each chain's score, for chains of `states` columns side by side."""
    columns, targets, sources, starts, ends = _chains(len(costs), states)
    path, totals = viterbi(scores, columns, targets, sources, costs[sources], starts, ends)
    return path, totals - costs[ends]


@lru_cache(256)
def _chains(nodes: int, states: int) -> tuple[Numbers, NDArray[np.int32], NDArray[np.int32], Numbers, Numbers]:
    columns = np.arange(nodes)
    targets = columns[columns % states > 0].astype(np.int32)
    return columns, targets, targets - 1, columns[::states].copy(), columns[states - 1 :: states].copy()
