"""One clip through every variant of the second pass, so that each step can be measured."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from phayang.audio.convert import Pcm
from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.model import Model
from phayang.scores import score
from phayang.second_pass.graph import REPAIRS
from phayang.second_pass.lattice import Hypothesis
from phayang.second_pass.models import models_for
from phayang.second_pass.phones import SILENCE
from phayang.second_pass.recipe import Recipe
from phayang.second_pass.review import Review, Reviewer, Speech
from phayang.second_pass.sound import Places
from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang_tools.evaluation.errors import syllable_errors
from phayang_tools.second_pass.examples import true_segments
from phayang_tools.second_pass.first_pass import FirstHeard, first_pass
from phayang_tools.second_pass.fitting import STEPS

FIRST, NORMALISED, GRAPH_ALONE = "first pass", "+ normalise", "+ graph search, no segment models"
KEPT, NO_GRAPH, ORACLE = "the steps that are kept", "those, choosing among the 20 best", "oracle of the 20 best"
_LADDER = (GRAPH_ALONE, *(f"+ {name}" for name in STEPS))
_REPAIR_SETS = (*((name,) for name in REPAIRS), tuple(name for name in REPAIRS if name.startswith("merge")))
_ALL = (FIRST, NORMALISED, *_LADDER, *map(", ".join, _REPAIR_SETS), KEPT, NO_GRAPH, ORACLE)
_TOLERANCE = 2  # frames


class Outcome(NamedTuple):
    errors: int
    missing: int = 0  # of the true phonemes
    phonemes: int = 0
    segments: int = 0  # in the graph


class _Found(NamedTuple):
    sounds: list[str]
    edges: Places | None = None  # in frames of the clip


class Steps:
    def __init__(self, model: Model, recipe: Recipe) -> None:
        self._model, self._recipe = model, recipe
        self._search = DictationSearch(model, Dictation())
        self._reviewer = Reviewer(model, self._search, models_for(model))

    def kept_of(self, pcm: Pcm, said: Sequence[str]) -> dict[str, Outcome]:
        """The first pass, and what `--second-pass` gives."""
        first, second, recipe = [], [], self._recipe
        for heard in first_pass(self._model, self._search, pcm):
            review = Review(self._reviewer, heard.speech, normalise=recipe.normalise) if heard.speech else None
            first += heard.sounds
            second += heard.after(review.best(recipe.weights, recipe.repairs) if review else None)
        return {FIRST: Outcome(syllable_errors(said, first)[0]), KEPT: Outcome(syllable_errors(said, second)[0])}

    def all_of(self, pcm: Pcm, said: Sequence[str]) -> dict[str, Outcome]:
        utterances = first_pass(self._model, self._search, pcm)
        variants = []
        for number, heard in enumerate(utterances):
            around = [
                [s for other in part for s in other.sounds] for part in (utterances[:number], utterances[number + 1 :])
            ]
            own = dict(self._variants(heard, heard.speech, said, *around)) if heard.speech else {}
            variants.append({step: own.get(step, _Found(heard.sounds)) for step in _ALL})
        truth = self._truth(pcm, said)
        return {step: _outcome([own[step] for own in variants], said, truth) for step in _ALL}

    def _variants(
        self, heard: FirstHeard, speech: Speech, said: Sequence[str], before: list[str], after: list[str]
    ) -> Iterator[tuple[str, _Found]]:
        recipe = self._recipe
        review = Review(self._reviewer, speech, normalise=recipe.normalise)
        normalised = review if recipe.normalise else Review(self._reviewer, speech, normalise=True, count=1)
        yield NORMALISED, _Found(heard.after(next(iter(normalised.hypotheses), None)))
        if not review.hypotheses:
            return

        def found(best: Hypothesis | None, repairs: Sequence[str]) -> _Found:
            edges = review.graph(repairs).as_array() * self._model.frame_step + speech.start_ms // 10
            return _Found(heard.after(best), edges)

        for step, best in zip(_LADDER, review.best_of_each(recipe.trials, ()), strict=False):
            yield step, found(best, ())
        for repairs in _REPAIR_SETS:
            yield ", ".join(repairs), found(review.best(recipe.trials[-1], repairs), repairs)
        yield KEPT, found(review.best(recipe.weights, recipe.repairs), recipe.repairs)
        yield NO_GRAPH, _Found(heard.after(review.best_hypothesis(recipe.weights)))
        choices = map(heard.after, review.hypotheses)
        yield ORACLE, _Found(min(choices, key=lambda sounds: syllable_errors(said, before + sounds + after)[0]))

    def _truth(self, pcm: Pcm, said: Sequence[str]) -> Places:
        segments = []
        with suppress(ValueError):  # a syllable outside the inventory
            words = [Word(sound, ((Syllable.parse(sound),),), "own") for sound in said]
            segments = true_segments(self._model, score(self._model, pcm), words)
        return np.array([segment[:2] for segment in segments if segment.phone != SILENCE], np.int64).reshape(-1, 2)


def _outcome(utterances: Sequence[_Found], said: Sequence[str], truth: Places) -> Outcome:
    errors, _ = syllable_errors(said, [sound for found in utterances for sound in found.sounds])
    edges = np.concatenate([truth[:0], *(found.edges for found in utterances if found.edges is not None)])
    matched = (np.abs(truth[:, None] - edges).max(2) <= _TOLERANCE).any(1)
    return Outcome(errors, int((~matched).sum()), len(truth), len(edges))
