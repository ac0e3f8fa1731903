"""Adapts Gaussian mixtures by one affine transform of their features: Gales's constrained MLLR, or fMLLR."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from phayang.model import Model
from phayang_tools.adapt.examples import Example
from phayang_tools.alignment import SILENCE
from phayang_tools.export.mixture import ABSENT_Q8, FEATURES, LANES, MAX_FEATURE, PRECISION_ONE, SPREAD, Floats
from phayang_tools.features import cepstra

_ROUNDS, _SWEEPS = 3, 20
_PRIOR_FRAMES = 2000  # of the model's own speech, which draw the transform toward none
_SILENCE_WEIGHT = 0.1
_ONE_Q12 = 4096


def transform_sections(model: Model, examples: Sequence[Example]) -> dict[str, bytes]:
    gaussians = _Gaussians(model)
    frames = np.concatenate([gaussians.scaled(cepstra(example.mel_q10)) for example in examples])
    frames = np.column_stack([frames, np.ones(len(frames))])
    states = np.concatenate([example.states for example in examples])
    weights = np.where(states == SILENCE, _SILENCE_WEIGHT, 1)
    prior_squares, prior_sums = gaussians.own_statistics()
    transform = np.eye(FEATURES, FEATURES + 1)
    for _ in range(_ROUNDS):
        precisions, pulls = gaussians.expected(frames @ transform.T, states)
        squares = np.stack([(frames.T * (weights * column)) @ frames for column in precisions.T])
        sums = (pulls.T * weights) @ frames
        squares, sums = squares + _PRIOR_FRAMES * prior_squares, sums + _PRIOR_FRAMES * prior_sums
        _maximise(transform, np.linalg.inv(squares), sums, weights.sum() + _PRIOR_FRAMES)
    rounded = np.rint(transform * [*[_ONE_Q12] * FEATURES, SPREAD])
    return {"MTRA": np.clip(rounded, -32767, 32767).astype("<i2").tobytes()}


def _maximise(transform: Floats, inverses: Floats, sums: Floats, count: float) -> None:
    """Each row in turn has a closed form, given the others."""
    for row in [*range(FEATURES)] * _SWEEPS:
        cofactors = np.append(np.linalg.inv(transform[:, :FEATURES])[:, row], 0)
        a, b = cofactors @ inverses[row] @ cofactors, cofactors @ inverses[row] @ sums[row]
        root = (np.sqrt(b * b + 4 * a * count) - b) / (2 * a)  # the one that keeps the determinant positive
        transform[row] = inverses[row] @ (root * cofactors + sums[row])


class _Gaussians:
    """Read back from the model file, as [block, lane, feature], on a scale where a feature's deviation is near 1."""

    def __init__(self, model: Model) -> None:
        sections = model.sections
        self._centres, self._scales_q6 = (np.frombuffer(sections[tag], "<i2").astype(float) for tag in ("MCEN", "MSCA"))
        self._peaks_q8 = np.frombuffer(sections["MPEA"], "<i4").reshape(-1, LANES)
        pairs = np.frombuffer(sections["MGAU"], "<i2").reshape(len(self._peaks_q8), -1, 2, LANES, 2)
        means, precisions = pairs.transpose(2, 0, 3, 1, 4).reshape(2, len(pairs), LANES, -1)[..., :FEATURES]
        self._means = means / SPREAD
        self._precisions = (np.maximum(precisions, 1) * (SPREAD / PRECISION_ONE)) ** 2
        self._first_blocks = np.cumsum([0, *np.frombuffer(sections["MGRP"], "u1").tolist()])

    def scaled(self, features: NDArray[np.int16]) -> Floats:
        scaled: Floats = ((features - self._centres) * self._scales_q6 / 64).clip(-MAX_FEATURE, MAX_FEATURE) / SPREAD
        return scaled

    def expected(self, frames: Floats, states: NDArray[np.int32]) -> tuple[Floats, Floats]:
        """For each frame, precision and mean x precision, averaged over its state's Gaussians by their shares."""
        precisions, pulls = np.empty_like(frames), np.empty_like(frames)
        for state in np.unique(states).tolist():
            group, lane = divmod(state, LANES)
            own, x = (slice(*self._first_blocks[group : group + 2]), lane), frames[members := states == state]
            precision, pull = self._precisions[own], self._precisions[own] * self._means[own]
            densities = self._peaks_q8[own] / 256 + x @ pull.T - (x**2 @ precision.T + (pull**2 / precision).sum(1)) / 2
            shares = np.exp(densities - densities.max(1, keepdims=True))
            shares /= shares.sum(1, keepdims=True)
            precisions[members], pulls[members] = shares @ precision, shares @ pull
        return precisions, pulls

    def own_statistics(self) -> tuple[Floats, Floats]:
        """What a frame drawn from the model itself would add. Alone they give the transform that changes nothing."""
        present = self._peaks_q8 > ABSENT_Q8
        means, precisions = self._means[present], self._precisions[present]
        extended, variances = np.column_stack([means, np.ones(len(means))]), np.pad(1 / precisions, ((0, 0), (0, 1)))
        squares = np.stack([(extended.T * column) @ extended + np.diag(column @ variances) for column in precisions.T])
        return squares / len(means), (means * precisions).T @ extended / len(means)
