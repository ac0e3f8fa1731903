"""Choosing the steps of the second pass, and their weights, on the speakers that training held out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tqdm import tqdm

from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.errors import PhayangError
from phayang.model import Model
from phayang.second_pass.graph import REPAIRS
from phayang.second_pass.models import SegmentModels
from phayang.second_pass.recipe import Recipe, Weights
from phayang.second_pass.review import Review, Reviewer
from phayang.second_pass.terms import TERMS
from phayang_tools.evaluation.errors import syllable_errors
from phayang_tools.evaluation.tables import Table, percent
from phayang_tools.language.held_out import Said
from phayang_tools.second_pass.first_pass import FirstHeard, first_pass, sounds_of
from phayang_tools.second_pass.weights import COUNT, NAMES, Rivals, fit_weights

CLIPS_A_SPEAKER = 60
STEPS = tuple(name for name in TERMS if name != COUNT)
_HYPOTHESES = 50  # more than the graph is made of, since its search can find others
_LEAST_NATS = 2.0  # that a term must gain: about what one in twenty useless ones would
_LEAST_GAIN = 0.015  # of the errors, for a repair: the set is small, and less is luck


class _Trial(NamedTuple):
    said: Sequence[str]
    first: FirstHeard
    review: Review

    def errors(self, weights: Weights, repairs: Sequence[str]) -> int:
        return syllable_errors(self.said, self.first.after(self.review.best(weights, repairs)))[0]

    def rivals(self) -> Rivals:
        heard = (sounds_of(word.heard for word in hypothesis.words) for hypothesis in self.review.hypotheses)
        return Rivals(self.review.totals(NAMES), [syllable_errors(self.said, sounds)[0] for sounds in heard])


def fit_recipe(model: Model, models: SegmentModels, options: Dictation, speech: Sequence[Said]) -> tuple[Recipe, Table]:
    search = DictationSearch(model, options)
    pairs = list(_trials(model, search, models, speech))
    if not pairs:
        raise PhayangError(f"{model.path}: it heard no held-out clip as one utterance. Check the corpus and the model.")
    scale = max(search.settings.language_weight, 1)
    both = [[trial.rivals() for trial in trials] for trials in zip(*pairs, strict=True)]
    plain, normalised = (fit_weights(rivals, STEPS, scale).expected_errors for rivals in both)
    normalise = normalised < plain
    trials, rivals = [pair[normalise] for pair in pairs], both[normalise]
    length = sum(len(trial.said) for trial in trials)
    first_errors = sum(syllable_errors(trial.said, trial.first.sounds)[0] for trial in trials)
    rows = [["first pass", percent(first_errors, length) + " errors", "yes"]]
    rows.append(["normalise", f"{normalised - plain:+.1f} expected errors", _yes(normalise)])

    kept, fit = list(STEPS), fit_weights(rivals, STEPS, scale)
    for name in reversed(STEPS):
        without = fit_weights(rivals, [other for other in kept if other != name], scale)
        gain = without.loss - fit.loss
        if gain < _LEAST_NATS:
            kept.remove(name)
            fit = without
        rows.insert(2, [name, f"{gain:+.1f} nats", _yes(name in kept)])

    repairs: list[str] = []
    least = sum(trial.errors(fit.weights, repairs) for trial in trials)
    rows.append(["graph search", percent(least, length) + " errors", "yes"])
    for name in tqdm(REPAIRS, "trying repairs", disable=None):
        errors = sum(trial.errors(fit.weights, [*repairs, name]) for trial in trials)
        if errors < least * (1 - _LEAST_GAIN):
            repairs, least = [*repairs, name], errors
        rows.append([name, percent(errors, length) + " errors", _yes(name in repairs)])

    ladder = tuple(fit_weights(rivals, STEPS[:count], scale).weights for count in range(len(STEPS) + 1))
    note = f"On the {length} syllables of the {len(trials)} held-out clips that were fitted on."
    table = Table(f"Second pass of {model.name}", ["step", "effect", "kept"], rows, note)
    return Recipe(normalise, tuple(repairs), fit.weights, ladder), table


def _trials(
    model: Model, search: DictationSearch, models: SegmentModels, speech: Sequence[Said]
) -> Iterator[list[_Trial]]:
    """Without and with normalising. A text cannot be shared out among utterances, so clips of several are left out."""
    reviewer = Reviewer(model, search, models)
    for said in tqdm(speech, "first pass", disable=None):
        heard = first_pass(model, search, said.pcm)
        if len(heard) == 1 and (kept := heard[0].speech):
            reviews = [Review(reviewer, kept, normalise=flag, count=_HYPOTHESES) for flag in (False, True)]
            if all(review.hypotheses for review in reviews):
                yield [_Trial(said.sounds, heard[0]._replace(speech=None), review) for review in reviews]


def _yes(kept: bool) -> str:
    return "yes" if kept else "no"
