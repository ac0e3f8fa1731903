"""Diagonal Gaussian mixtures, one for each state, fitted to labelled frames."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from phayang_tools.alignment import SILENCE

Floats = NDArray[np.float32]
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # `map`, perhaps over several cores

_FRAMES_A_GAUSSIAN = 40
_SILENCE_SHARE = 4  # silence holds every kind of noise, so it gets this many times the Gaussians of a state
_PRIOR_FRAMES = 10  # how hard a variance is drawn toward its state's
_VARIANCE_FLOOR = 0.02  # of the variance of all frames


@dataclass(frozen=True)
class Mixture:
    means: Floats
    variances: Floats
    log_weights: Floats

    def linear_form(self) -> Floats:
        """A Gaussian's log density is its row of this, times `expand(frame)`."""
        precision = 1 / self.variances
        constant = self.log_weights - 0.5 * (np.log(self.variances) + self.means**2 * precision).sum(1)
        return np.column_stack([self.means * precision, -0.5 * precision, constant]).astype(np.float32)

    def split(self, size: int) -> "Mixture":
        """Grown toward `size` by moving two copies of the heaviest Gaussians 0.2 deviations apart."""
        heaviest = np.argsort(-self.log_weights, kind="stable")[: max(0, size - len(self.means))]
        order = np.concatenate([np.arange(len(self.means)), heaviest])
        side = np.zeros(len(order), np.float32)
        side[heaviest], side[len(self.means) :] = -1, 1
        means = self.means[order] + 0.2 * side[:, None] * np.sqrt(self.variances[order])
        return Mixture(means, self.variances[order], self.log_weights[order] - np.abs(side) * np.float32(np.log(2)))


def expand(frames: NDArray[Any]) -> Floats:
    values = frames.astype(np.float32)
    return np.column_stack([values, values**2, np.ones(len(values), np.float32)])


@numba.njit(nogil=True, cache=True, fastmath=True)
def _best_of_each(densities: Floats, sizes: NDArray[np.int64]) -> Floats:
    best = np.empty((len(sizes), densities.shape[1]), np.float32)
    row = 0
    for state in range(len(sizes)):
        best[state] = densities[row]
        for gaussian in range(row + 1, row + sizes[state]):
            for frame in range(densities.shape[1]):
                best[state, frame] = max(best[state, frame], densities[gaussian, frame])
        row += sizes[state]
    return np.ascontiguousarray(best.T)


class Mixtures:
    """A mixture for every state."""

    def __init__(self, states: list[Mixture]) -> None:
        self.states = states
        self._forms = [mixture.linear_form() for mixture in states]

    def score(self, frames: NDArray[np.int16], states: Iterable[int]) -> Floats:
        """[frames, states]: the log density of each state's best Gaussian, as on the device."""
        forms = [self._forms[state] for state in states]
        scores: Floats = _best_of_each(np.concatenate(forms) @ expand(frames).T, np.array([len(f) for f in forms]))
        return scores

    def arrays(self) -> dict[str, NDArray[Any]]:
        names = ("means", "variances", "log_weights")
        arrays = {name: np.concatenate([getattr(mixture, name) for mixture in self.states]) for name in names}
        return {**arrays, "offsets": np.cumsum([0, *(len(mixture.means) for mixture in self.states)])}


@dataclass(frozen=True)
class LabelledFrames:
    frames: NDArray[np.int16]
    labels: NDArray[np.int32]
    weights: Floats

    @classmethod
    def join(cls, parts: Sequence["LabelledFrames"]) -> "LabelledFrames":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def of_each(self, states: int) -> list[NDArray[np.int64]]:
        """The numbers of each state's frames."""
        return np.split(np.argsort(self.labels, kind="stable"), np.cumsum(np.bincount(self.labels, None, states))[:-1])


def fit(data: LabelledFrames, states: int, size: int, start: Mixtures | None, mapper: Mapper) -> Mixtures:
    """Two rounds of expectation-maximisation in each state, after growing `start` toward `size` Gaussians."""
    sample = data.frames[::7].astype(np.float32)
    overall = Mixture(sample.mean(0, keepdims=True), sample.var(0, keepdims=True) + 1, np.zeros(1, np.float32))
    members, width = data.of_each(states), data.frames.shape[1]

    def fit_state(state: int) -> Mixture:
        if len(members[state]) < 2:
            return overall
        expanded, weights = expand(data.frames[members[state]]), data.weights[members[state]]
        pooled = expanded[:, :width].var(0) + _VARIANCE_FLOOR * overall.variances[0]
        allowed = min(size * (_SILENCE_SHARE if state == SILENCE else 1), len(weights) // _FRAMES_A_GAUSSIAN)
        mixture = start.states[state].split(allowed) if start else overall
        for _ in range(2 if len(mixture.means) > 1 else 1):
            densities = mixture.linear_form() @ expanded.T
            shares = np.exp(np.maximum(densities - densities.max(0), -30))
            sums = (shares * (weights / shares.sum(0))) @ expanded
            sums = sums[sums[:, -1] >= min(3, sums[:, -1].max())]
            counts = sums[:, -1:]
            means = sums[:, :width] / counts
            scatter = np.maximum(sums[:, width:-1] - counts * means**2, 0)
            variances = (scatter + _PRIOR_FRAMES * pooled) / (counts + _PRIOR_FRAMES)
            variances = np.maximum(variances, _VARIANCE_FLOOR * overall.variances)
            mixture = Mixture(means, variances, np.log(counts[:, 0] / counts.sum()))
        return mixture

    return Mixtures(list(mapper(fit_state, range(states))))
