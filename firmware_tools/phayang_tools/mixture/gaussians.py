"""Diagonal Gaussian mixtures, one for each state, and their re-estimation from sums that add up across shards."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Sums = NDArray[np.float64]  # a row: the weighted sums of frames, of their squares, and their count

_PRIOR_FRAMES = 10  # how hard a variance is drawn toward its state's
_VARIANCE_FLOOR = 0.02  # of the variance of all frames
_LEAST_FRAMES = 3  # a Gaussian with fewer is dropped


def expand(frames: NDArray[Any]) -> Floats:
    values = frames.astype(np.float32)
    return np.column_stack([values, values**2, np.ones(len(values), np.float32)])


@dataclass(frozen=True)
class Mixtures:
    """State s has the Gaussians from `offsets[s]` up to `offsets[s + 1]`."""

    means: Floats
    variances: Floats
    log_weights: Floats
    offsets: NDArray[np.int64]
    counts: Floats  # the frames that each state was fitted to

    @classmethod
    def blank(cls, states: int, width: int) -> "Mixtures":
        zeros = np.zeros((states, width), np.float32)
        return cls(zeros, zeros + 1, zeros[:, 0], np.arange(states + 1), zeros[:, 0])

    @cached_property
    def _forms(self) -> Floats:
        """A Gaussian's log density is its row of this, times `expand(frame)`."""
        precision = 1 / self.variances
        constant = self.log_weights - 0.5 * (np.log(self.variances) + self.means**2 * precision).sum(1)
        return np.column_stack([self.means * precision, -0.5 * precision, constant]).astype(np.float32)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in ("means", "variances", "log_weights", "offsets", "counts")}

    def score(self, frames: NDArray[Any], states: Iterable[int]) -> Floats:
        """[frames, states]: the log density of each state's best Gaussian, as on the device."""
        chosen = np.fromiter(states, np.int64)
        sizes = self.offsets[chosen + 1] - self.offsets[chosen]
        rows = np.repeat(self.offsets[chosen] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
        scores: Floats = _best_of_each(self._forms[rows] @ expand(frames).T, sizes)
        return scores

    def sums(self, frames: NDArray[Any], labels: NDArray[np.int32], weights: Floats) -> Sums:
        """A row for each Gaussian. Each frame is shared among the Gaussians of the state that labels it."""
        sums: Sums = _share_out(self._forms, self.offsets, frames, labels, weights)
        return sums

    def split(self, sizes: NDArray[np.int64]) -> "Mixtures":
        """Each state grown toward its size, by moving two copies of its heaviest Gaussians 0.2 deviations apart."""
        orders, sides = [], []
        for start, end, size in zip(self.offsets, self.offsets[1:], sizes, strict=False):
            heaviest = np.argsort(-self.log_weights[start:end], kind="stable")[: max(0, size - (end - start))]
            orders.append(start + np.concatenate([np.arange(end - start), heaviest]))
            sides.append(np.zeros(len(orders[-1]), np.float32))
            sides[-1][heaviest], sides[-1][end - start :] = -1, 1
        order, side = np.concatenate(orders), np.concatenate(sides)
        return Mixtures(
            self.means[order] + 0.2 * side[:, None] * np.sqrt(self.variances[order]),
            self.variances[order],
            self.log_weights[order] - np.abs(side) * np.float32(np.log(2)),
            np.cumsum([0, *map(len, orders)]),
            self.counts,
        )

    def reestimated(self, sums: Sums) -> "Mixtures":
        """The mixtures that fit `sums` best. A state without frames gets the Gaussian of all frames."""
        starts, width = self.offsets[:-1], self.means.shape[1]
        state = np.repeat(np.arange(len(starts)), np.diff(self.offsets))
        of_states, overall = np.add.reduceat(sums, starts), sums.sum(0, keepdims=True)
        counts = of_states[:, -1].copy()
        floor = _VARIANCE_FLOOR * (_moments(overall, width)[1] + 1e-3)

        unseen = counts < 1e-3
        of_states[unseen], sums = overall / overall[0, -1], np.where(unseen[state, None], 0, sums)
        sums[starts[unseen]] = of_states[unseen]
        kept = sums[:, -1] >= np.minimum(_LEAST_FRAMES, np.maximum.reduceat(sums[:, -1], starts))[state]
        sums, state = sums[kept], state[kept]

        means, variances = _moments(sums, width)
        pooled, frames = _moments(of_states, width)[1][state] + floor, sums[:, -1:]
        variances = np.maximum((frames * variances + _PRIOR_FRAMES * pooled) / (frames + _PRIOR_FRAMES), floor)
        log_weights = np.log(frames[:, 0] / np.bincount(state, frames[:, 0])[state])
        offsets = np.cumsum([0, *np.bincount(state)])
        single = np.float32
        return Mixtures(
            means.astype(single), variances.astype(single), log_weights.astype(single), offsets, counts.astype(single)
        )


def _moments(sums: Sums, width: int) -> tuple[Sums, Sums]:
    means = sums[:, :width] / sums[:, -1:]
    return means, np.maximum(sums[:, width:-1] / sums[:, -1:] - means**2, 0)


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


@numba.njit(nogil=True, cache=True)
def _share_out(
    forms: Floats, offsets: NDArray[np.int64], frames: NDArray[Any], labels: NDArray[np.int32], weights: Floats
) -> Sums:
    width, sums = frames.shape[1], np.zeros(forms.shape)
    expanded, shares = np.ones(2 * width + 1, np.float32), np.empty(np.diff(offsets).max(), np.float32)
    for frame in range(len(frames)):
        if weights[frame] == 0:
            continue
        for index in range(width):
            expanded[index] = frames[frame, index]
            expanded[width + index] = expanded[index] * expanded[index]
        first, count = offsets[labels[frame]], offsets[labels[frame] + 1] - offsets[labels[frame]]
        best, total = np.float32(-np.inf), 0.0
        for gaussian in range(count):
            shares[gaussian] = _dot(forms[first + gaussian], expanded)
            best = max(best, shares[gaussian])
        for gaussian in range(count):
            shares[gaussian] = np.exp(shares[gaussian] - best) if shares[gaussian] > best - 12 else 0
            total += shares[gaussian]
        for gaussian in range(count):
            if shares[gaussian] > 0:
                share, row = weights[frame] * shares[gaussian] / total, sums[first + gaussian]
                for index in range(len(expanded)):
                    row[index] += share * expanded[index]
    return sums


@numba.njit(nogil=True, cache=True, fastmath=True)
def _dot(form: Floats, expanded: Floats) -> np.float32:
    total = np.float32(0)
    for index in range(len(form)):
        total += form[index] * expanded[index]
    return total
