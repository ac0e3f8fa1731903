"""A system's insertion penalty and language weight, for the fewest syllable errors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from phayang.audio.convert import Pcm
from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.dictation.settings import default_settings
from phayang.model import Model
from phayang.scores import score_frames
from phayang_tools.evaluation.errors import syllable_errors
from phayang_tools.features import log_mel
from phayang_tools.mixture.phones import loud_frames

Rows = NDArray[np.int16]
_MARGIN = 25  # frames

# Every system starts here, whatever its defaults: the start, the step, and the limits.
_PENALTY_ALONE = (45.0, 15.0, -15.0, 120.0)
_PENALTY = (0.0, 15.0, -60.0, 60.0)
_WEIGHT = (12.0, 3.0, 3.0, 30.0)


def spoken_rows(model: Model, pcm: Pcm) -> Rows:
    """Less the silence around the speech, which a voice gate would keep from the search, and which is slow in it."""
    mel = log_mel(pcm)
    loud = np.flatnonzero(loud_frames(mel))
    return score_frames(model, mel[max(0, loud[0] - _MARGIN) : loud[-1] + _MARGIN] if len(loud) else mel)


def sounds_heard(search: DictationSearch, rows: Rows) -> list[str]:
    return [syllable.sound for utterance in search.replay(rows) for syllable in utterance.syllables]


def tuned_weights(
    model: Model, options: Dictation, speech: Sequence[tuple[Rows, Sequence[str]]], *, has_language: bool
) -> dict[str, float]:
    """Fields of `Settings`. Without a language model, its weight only sets the width of the beam."""

    @cache
    def errors(weight: float, penalty: float) -> int:
        settings = replace(default_settings(model), language_weight=weight, syllable_cost=penalty)
        search = DictationSearch(model, options, 0, settings)
        return sum(syllable_errors(said, sounds_heard(search, rows))[0] for rows, said in speech)

    weight = least_at(lambda tried: errors(tried, _PENALTY[0]), *_WEIGHT) if has_language else _WEIGHT[0]
    nearest = _WEIGHT[1] * round(weight / _WEIGHT[1])  # has been tried already
    penalty = least_at(lambda tried: errors(nearest, tried), *(_PENALTY if has_language else _PENALTY_ALONE))
    return {"language_weight": weight, "syllable_cost": penalty}


def least_at(cost: Callable[[float], float], start: float, step: float, low: float, high: float) -> float:
    """Walks downhill, then takes the vertex of a parabola through the lowest point and its neighbours."""
    at = start
    for way in (step, -step):
        while low <= at + way <= high and cost(at + way) < cost(at):
            at += way
    if not low <= at - step < at + step <= high:
        return at
    below, here, above = map(cost, (at - step, at, at + step))
    curvature = below - 2 * here + above
    return round(at + step * (below - above) / (2 * curvature), 1) if curvature else at
