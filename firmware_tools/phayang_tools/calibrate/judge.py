"""Fitting the small network that turns a candidate's cues into a confidence."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from phayang._core import ffi, lib

Floats = NDArray[np.float64]

_DECAY = 1e-4
# Whatever the few held-out speakers suggest, a worse fit must never raise the confidence, nor a wider margin lower it.
_AGAINST = (
    "MEAN_DEFICIT",
    "WORST_DEFICIT",
    "WORST_MEAN_DEFICIT",
    "TALK_BEFORE",
    "TALK_AFTER",
    "TALK_WITHIN",
    "TALK_EARLIER",
)
_FOR = ("MARGIN", "SYLLABLES")


def cue(name: str) -> int:
    return int(getattr(lib, f"PHY_CUE_{name}"))


def fit_judge(
    judge: Any, cues_q8: NDArray[np.int32], right: NDArray[np.bool_], weights: Floats, ignored: tuple[str, ...] = ()
) -> None:
    """Fill a `phy_judge`. Its hidden units only ever subtract, so each is a reason to doubt that nothing outweighs."""
    cues, weights = cues_q8 / 256, weights / weights.sum()
    centre = weights @ cues
    spread = np.sqrt(weights @ (cues - centre) ** 2) + 0.05
    inputs = np.column_stack([np.ones(len(cues)), (cues - centre) / spread])
    shape = (1 + lib.PHY_HIDDEN, 1 + lib.PHY_CUES)

    def loss(flat: Floats) -> tuple[float, Floats]:
        neurons = flat.reshape(shape)
        sums = inputs @ neurons.T
        counted = sums < 0
        counted[:, 0] = True
        odds = (sums * counted).sum(axis=1)
        error = weights @ np.logaddexp(0, np.where(right, -odds, odds))
        gradient = (counted * (weights * (expit(odds) - right))[:, None]).T @ inputs
        gradient[:, 1:] += 2 * _DECAY * neurons[:, 1:]
        return float(error + _DECAY * (neurons[:, 1:] ** 2).sum()), gradient.ravel()

    low, high = np.full(shape, -np.inf), np.full(shape, np.inf)
    high[:, [1 + cue(name) for name in _AGAINST + ignored]] = 0
    low[:, [1 + cue(name) for name in _FOR + ignored]] = 0
    starts = np.clip(np.random.default_rng(0).normal(0, 0.5, (3, *shape)), low, high)
    bounds = np.column_stack([low.ravel(), high.ravel()])
    fits = [minimize(loss, start.ravel(), jac=True, bounds=bounds, options={"maxiter": 400}) for start in starts]
    neurons = min(fits, key=lambda fit: fit.fun).x.reshape(shape) / np.log(2)

    # min(x, 0) is -max(-x, 0), which is what the core computes.
    neurons[1:] *= -1
    for target, neuron in zip([judge.direct, *judge.hidden], neurons, strict=True):
        weights_q8 = np.rint(256 * neuron[1:] / spread)
        target.weights_q8 = weights_q8.astype(int).tolist()
        target.bias_q8 = round(256 * neuron[0] - weights_q8 @ centre)
    judge.hidden_weights_q8 = [-256] * lib.PHY_HIDDEN


def confidences(judge: Any, cues_q8: NDArray[np.int32]) -> Floats:
    """As the core gives them."""
    pointer = ffi.addressof(judge)
    return np.array([lib.phy_confidence_q15(pointer, cues) / 32768 for cues in cues_q8.tolist()])
