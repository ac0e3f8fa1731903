"""One float linear layer to the int8 matrix of edge/core/kernels/kernels.h."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

PANEL = 16
ONE_Q16 = 1 << 16
MAX_VALUE = (1 << 26) - 1
_MAX_SHORT = 32767
_LEAST_SMOOTHING = 1 / 256
_DAMPING = 0.02
_BATCH = 64

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Inputs:
    """What a linear layer is given on the calibration speech."""

    mean: Floats
    covariance: Floats
    amplitude: Floats  # the fourth root of the mean fourth power, which weighs a channel's peaks

    def rescaled(self, centres: Floats, gains: Floats) -> "Inputs":
        """Of (x - centres) * gains, taking the peaks to be like a bell curve's."""
        mean, covariance = (self.mean - centres) * gains, self.covariance * np.outer(gains, gains)
        return Inputs(mean, covariance, 1.3 * np.sqrt(mean**2 + np.maximum(np.diag(covariance), 0)))


def array_bytes(values: ArrayLike, dtype: str) -> bytes:
    """Rounded, and padded so that the next array starts on a cache line."""
    content = np.rint(values).astype(dtype).tobytes()
    return content + bytes(-len(content) % 64)


def q16_bytes(values: Floats) -> bytes:
    return array_bytes(np.clip(values * ONE_Q16, -MAX_VALUE, MAX_VALUE), "<i4")


def matrix_bytes(weights: Floats, biases: Floats, inputs: Inputs, norm_epsilon: float | None = None) -> bytes:
    """`weights` is [outputs, inputs]. With `norm_epsilon` they follow a layer norm that has no gain or shift."""
    padding = -len(weights) % PANEL
    weights, biases = np.pad(weights, ((0, padding), (0, 0))), np.pad(biases, (0, padding))
    outputs, width = weights.shape

    smoothing_q15 = _smoothing_q15(weights, inputs)
    smoothing = smoothing_q15 / 32768
    smoothed = weights / smoothing
    # The core's norm leaves a row of length 1, in place of Q16 values of deviation 1.
    unit = 1.0 if norm_epsilon is None else ONE_Q16 * np.sqrt(width)
    steps = np.maximum(np.abs(smoothed).max(1) / 127, np.abs(smoothed.sum(1)) / (_MAX_SHORT - 2 * width))
    exponent = int(np.ceil(np.log2(max(steps.max() * unit, 2.0**-60) / _MAX_SHORT)))
    scales = np.clip(np.ceil(steps * unit / 2.0**exponent), 1, _MAX_SHORT)
    steps = scales * 2.0**exponent / unit

    rounded = _round_with_feedback(smoothed / steps[:, None], inputs.covariance * np.outer(smoothing, smoothing))
    biases = biases + (weights - rounded * steps[:, None] * smoothing) @ inputs.mean
    norm_floor_q32 = 0 if norm_epsilon is None else np.clip(width * norm_epsilon * 2.0**32, 1, 2**31 - 1)
    return b"".join(
        (
            array_bytes([exponent, norm_floor_q32], "<i4"),
            array_bytes(smoothing_q15, "<i2"),
            array_bytes(scales, "<i2"),
            array_bytes(np.clip(rounded.sum(1), -_MAX_SHORT, _MAX_SHORT), "<i2"),
            q16_bytes(biases),
            array_bytes(rounded.reshape(outputs // PANEL, PANEL, width // 4, 4).transpose(0, 2, 1, 3), "i1"),
        )
    )


def _smoothing_q15(weights: Floats, inputs: Inputs) -> Floats:
    """Gains that share each channel's size evenly between its activations and its weights (Xiao's SmoothQuant)."""

    def floored(sizes: Floats) -> Floats:
        return np.asarray(np.maximum(sizes, 0.1 * np.median(sizes) + 1e-12))

    gains = np.sqrt(floored(np.linalg.norm(weights, axis=0)) / floored(inputs.amplitude))
    return np.asarray(np.rint(_MAX_SHORT * np.maximum(gains / gains.max(), _LEAST_SMOOTHING)))


def _round_with_feedback(weights: Floats, covariance: Floats) -> Floats:
    """Round one input's weights at a time, and let correlated inputs make up for the error (Frantar's GPTQ)."""
    order = np.argsort(-np.diag(covariance), kind="stable")
    damping = _DAMPING * np.diag(covariance).mean() + 1e-12
    damped = covariance[np.ix_(order, order)] + damping * np.eye(len(order))
    spread = np.linalg.cholesky(np.linalg.inv(damped))
    spread /= np.diag(spread).copy()
    wanted, errors = weights.T[order], np.zeros(weights.T.shape)
    for start in range(0, len(order), _BATCH):
        wanted[start : start + _BATCH] -= spread[start : start + _BATCH, :start] @ errors[:start]
        for index in range(start, min(start + _BATCH, len(order))):
            exact = wanted[index] - spread[index, start:index] @ errors[start:index]
            wanted[index] = np.clip(np.rint(exact), -127, 127)
            errors[index] = exact - wanted[index]
    return wanted[np.argsort(order)].T
