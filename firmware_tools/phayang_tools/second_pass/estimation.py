"""Gaussians on principal components, and kernel classifiers, from labelled vectors."""

import numpy as np
from numpy.typing import NDArray

from phayang.second_pass.models import Gaussians, KernelClassifiers
from phayang.second_pass.sound import Features

_PRIOR_COVARIANCE, _PRIOR_MEAN = 150, 2  # examples that the pooled ones are worth
_CENTRES = 64
_KERNEL_WIDTH = 2.5  # in spreads of the features
_RIDGE = 0.05


def fit_gaussians(features: Features, labels: NDArray[np.int64], classes: int, least_variance: float = 1) -> Gaussians:
    """Keeps the components of the standardised features that have more than `least_variance`.

    Each class leans on the covariance that all share, so even one that was never seen has a model.
    """
    mean, spread = features.mean(0, np.float64), features.std(0) + 1e-4
    standard = (features - mean.astype(np.float32)) / spread
    variances, axes = np.linalg.eigh(standard.T @ standard / len(standard))
    kept = variances >= min(least_variance, variances[-1])
    axes = axes[:, kept] / np.sqrt(np.maximum(variances[kept], 1e-4))
    components, size = standard @ axes, axes.shape[1]

    counts = np.bincount(labels, minlength=classes)
    members = np.split(components[np.argsort(labels, kind="stable")], np.cumsum(counts)[:-1])
    means = [own.sum(0) / (len(own) + _PRIOR_MEAN) for own in members]
    scatters = [(own - centre).T @ (own - centre) for own, centre in zip(members, means, strict=True)]
    pooled = (np.sum(scatters[:-1], axis=0) + np.eye(size)) / (counts[:-1].sum() + 1)  # the last is the anti-model

    first, second = np.triu_indices(size + 1)
    columns = []
    for count, centre, scatter in zip(counts, means, scatters, strict=True):
        covariance = (scatter + _PRIOR_COVARIANCE * pooled) / (count + _PRIOR_COVARIANCE)
        from_centre = np.column_stack([np.eye(size), -centre])
        form = -0.5 * from_centre.T @ np.linalg.solve(covariance, from_centre)
        form[-1, -1] -= 0.5 * np.linalg.slogdet(covariance)[1]
        columns.append(form[first, second] * np.where(first == second, 1, 2))
    projection = np.vstack([axes / spread[:, None], -(mean / spread) @ axes])
    return Gaussians(projection.astype(np.float32), np.column_stack(columns).astype(np.float32))


def fit_classifiers(features: Features, answers: NDArray[np.int64], rng: np.random.Generator) -> KernelClassifiers:
    """Logistic regression on the kernel. A column of `answers` has 1, 0, or -1 where its question does not apply."""
    scales = (1 / (_KERNEL_WIDTH * (features.std(0) + 1e-3))).astype(np.float32)
    centres = features[rng.integers(len(features), size=_CENTRES)] * scales
    kernel = KernelClassifiers(scales, centres, np.zeros(0, np.float32)).kernel(features)
    inputs = np.column_stack([kernel, np.ones(len(kernel))])
    weights = [_logistic_weights(inputs[column >= 0], column[column >= 0]) for column in answers.T]
    return KernelClassifiers(scales, centres, np.column_stack(weights).astype(np.float32))


def _logistic_weights(inputs: NDArray[np.float64], answers: NDArray[np.int64]) -> NDArray[np.float64]:
    weights = np.zeros(inputs.shape[1])
    for _ in range(8):  # Newton's method
        predicted = 0.5 + 0.5 * np.tanh(inputs @ weights / 2)
        curvature = inputs.T * (predicted * (1 - predicted)) @ inputs + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, inputs.T @ (answers - predicted) - _RIDGE * weights)
    return weights
