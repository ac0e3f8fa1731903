"""Fitting the weights of dictation, and its confidence, on the speakers that training held out."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang.container import write_file
from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.dictation.settings import FILE_NAME, Settings, default_settings
from phayang.model import Model, load_model
from phayang.scores import score
from phayang_tools.evaluation.errors import character_errors, syllable_errors
from phayang_tools.evaluation.tables import Table, percent
from phayang_tools.language.held_out import HeldOut

# Each as a share of the language weight that fitting starts from.
_STEPS = {
    "language_weight": 0.15,
    "silence_bonus": 0.3,
    "tone_weight": 0.06,
    "unknown_cost": 1.5,
    "syllable_cost": 0.8,
    "word_cost": 0.8,
}
_LEAST_GAIN = 0.015  # of the errors: the set is small, and less is luck
_MOST_STEPS = 3
_RIDGE = 0.05


class Trial(NamedTuple):
    rows: NDArray[np.int16]
    text: str = ""  # empty for noise and for other languages
    sounds: Sequence[str] = ()


def fit_model(folder: Path, corpus: Path, work: Path) -> Table:
    model, held_out = load_model(folder), HeldOut(corpus, work)
    DictationSearch(model, Dictation())  # refuses a model that cannot take dictation, before the slow part
    speech = [Trial(score(model, said.pcm), said.text, said.sounds) for said in held_out.speech]
    options, others = held_out.dictation, held_out.other_sounds
    settings = fit_weights(model, options, speech)
    settings = fit_confidence(model, options, settings, speech + [Trial(score(model, pcm)) for pcm in others])
    write_file(model.folder / FILE_NAME, settings.to_json().encode())
    rows = [
        [name, percent(_error_rate(model, options, chosen, speech), 1)]
        for name, chosen in (("default", default_settings(model)), ("fitted", settings))
    ]
    note = f"The mean of character and syllable errors, on the {len(speech)} held-out clips that were fitted on."
    return Table(f"Dictation weights of {model.name}", ["weights", "errors"], rows, note)


def fit_weights(model: Model, options: Dictation, trials: Sequence[Trial]) -> Settings:
    """One weight at a time, in coarse steps, for as long as each step clearly helps."""
    best = start = default_settings(model)
    least = _error_rate(model, options, best, trials)
    for name, share in _STEPS.items():
        before = best
        for step in (share * start.language_weight, -share * start.language_weight):
            for _ in range(_MOST_STEPS):
                tried = replace(best, **{name: getattr(best, name) + step})
                if tried.tone_weight < 0 or (rate := _error_rate(model, options, tried, trials)) >= least * (
                    1 - _LEAST_GAIN
                ):
                    break
                best, least = tried, rate
            if best != before:
                break
    return best


def fit_confidence(model: Model, options: Dictation, settings: Settings, trials: Sequence[Trial]) -> Settings:
    """Logistic regression from an utterance's cues to the share of its clip's syllables that are right."""
    search = DictationSearch(model, options, 0, settings)
    cues, shares = [], []
    for trial in trials:
        heard = [(utterance, search.cues()) for utterance in search.replay(trial.rows)]
        sounds = [syllable.sound for utterance, _ in heard for syllable in utterance.syllables]
        errors, length = syllable_errors(trial.sounds, sounds)
        cues += [found for _, found in heard]
        shares += [max(0.0, 1 - errors / length) if length else 0.0] * len(heard)

    mean, spread = np.mean(cues, axis=0), np.std(cues, axis=0) + 1e-6
    inputs = np.column_stack([np.ones(len(cues)), (cues - mean) / spread])
    weights = np.zeros(inputs.shape[1])
    for _ in range(20):  # Newton's method
        predicted = 0.5 + 0.5 * np.tanh(inputs @ weights / 2)
        curvature = inputs.T * (predicted * (1 - predicted)) @ inputs + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, inputs.T @ (shares - predicted) - _RIDGE * weights)
    cost, doubt, clarity = slopes = weights[1:] / spread
    return replace(settings, bias=weights[0] - slopes @ mean, per_cost=cost, per_doubt=doubt, per_clarity=clarity)


def _error_rate(model: Model, options: Dictation, settings: Settings, trials: Sequence[Trial]) -> float:
    search = DictationSearch(model, options, 0, settings)
    counts = np.zeros((2, 2))
    for trial in trials:
        heard = list(search.replay(trial.rows))
        counts[0] += character_errors(trial.text, "".join(utterance.text for utterance in heard))
        counts[1] += syllable_errors(trial.sounds, [s.sound for utterance in heard for s in utterance.syllables])
    return float(np.mean(counts[:, 0] / counts[:, 1]))
