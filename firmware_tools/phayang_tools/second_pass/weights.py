"""The weights under which each utterance's least wrong hypotheses are likeliest.

Errors alone are too few and too coarse to fit several weights by: this measure is smooth, and uses every hypothesis.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from phayang.second_pass.recipe import FIRST_PASS, LEAST_FIRST_PASS, MOST_WEIGHT, Weights
from phayang.second_pass.terms import TERMS

NAMES = (FIRST_PASS, *TERMS)
COUNT = "phone"  # the one weight that may be below 0
_NATS_AN_ERROR = 2.0
_RIDGE = 1.0
_ABSENT = -1e4

Floats = NDArray[np.float64]


class Rivals(NamedTuple):
    """The hypotheses of one utterance."""

    totals: Floats  # from `Review.totals(NAMES)`
    errors: Sequence[int]


class Fit(NamedTuple):
    weights: Weights
    loss: float  # nats
    expected_errors: float


def fit_weights(utterances: Sequence[Rivals], terms: Sequence[str], language_weight: float) -> Fit:
    names = [FIRST_PASS, *terms, *[COUNT] * bool(terms)]
    most = max(len(rivals.errors) for rivals in utterances)
    totals = np.zeros((len(utterances), most, 1 + len(names)))
    errors, absent = np.zeros(totals.shape[:2]), np.full(totals.shape[:2], _ABSENT)
    for number, rivals in enumerate(utterances):
        own = rivals.totals[:, [0, *(1 + NAMES.index(name) for name in names)]]
        totals[number, : len(own)], errors[number, : len(own)] = own - own[0], rivals.errors
        absent[number, : len(own)] = 0
    units = np.array([language_weight] * 2 + [1] * (len(names) - 1))  # so that every weight is of the order of 1
    totals /= units

    def loss(weights: Floats) -> tuple[float, Floats]:
        scores = totals @ weights + absent
        wanted = scores - _NATS_AN_ERROR * errors
        value = (logsumexp(scores, 1) - logsumexp(wanted, 1)).sum() + _RIDGE / 2 * weights @ weights
        return value, np.einsum("uh,uhw->w", softmax(scores, 1) - softmax(wanted, 1), totals) + _RIDGE * weights

    bounds = [(0.02, None), *((None if name == COUNT else 0, None) for name in names)]
    found = minimize(loss, np.r_[0.5, 0.5, np.zeros(len(names) - 1)], jac=True, bounds=bounds)
    language, *others = found.x / units
    weights = dict(zip(names, np.clip(others / language, -MOST_WEIGHT, MOST_WEIGHT).round(3).tolist(), strict=True))
    weights[FIRST_PASS] = max(weights[FIRST_PASS], LEAST_FIRST_PASS)
    return Fit(weights, float(found.fun), float((softmax(totals @ found.x + absent, 1) * errors).sum()))
