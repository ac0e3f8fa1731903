"""A network read back from its model file into floats, with the gradients of what a profile may change.

The weights stay fixed, so going backward costs no more than going forward, and NumPy is enough.
Arrays are (rows, channels) of one segment.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from phayang.model import Model
from phayang_tools.export.matrix import ONE_Q16, PANEL
from phayang_tools.features import BANDS

Floats = NDArray[np.float32]
Backward = Callable[[Floats], Floats]  # from the gradient of a step's output to that of its input
Step = Callable[[Floats], tuple[Floats, Backward]]

_CONVOLUTION, _POSITIONS, _ATTENTION, _FEED_FORWARD = range(1, 5)
_HEAD_WIDTH = 64
_POSITION_PERIOD = 1500
_BYTE_STEP = 1 / 8


class _Arrays:
    """Walks the section of weights, which the core has checked."""

    def __init__(self, section: memoryview) -> None:
        self._section, self._at = section, 0

    def take(self, dtype: str, count: int) -> NDArray[np.float64]:
        values = np.frombuffer(self._section, dtype, count, self._at)
        self._at += -(-values.nbytes // 64) * 64
        return values.astype(float)


class Linear:
    """A matrix, after its layer norm if it has one. `changes` are what a profile holds, and start at zero."""

    def __init__(self, arrays: _Arrays, inputs: int, outputs: int) -> None:
        exponent, norm_floor_q32 = arrays.take("<i4", 2)
        smoothing, steps = arrays.take("<i2", inputs) / 32768, arrays.take("<i2", outputs) * 2**exponent
        arrays.take("<i2", outputs)
        self._biases = (arrays.take("<i4", outputs) / ONE_Q16).astype(np.float32)
        panels = arrays.take("i1", inputs * outputs).reshape(outputs // PANEL, inputs // 4, PANEL, 4)
        weights = panels.transpose(1, 3, 0, 2).reshape(inputs, outputs) * smoothing[:, None] * steps
        self._epsilon = float(norm_floor_q32) / 2**32 / inputs
        self._weights = (weights / (ONE_Q16 * inputs**0.5 if norm_floor_q32 else 1)).astype(np.float32)
        self.changes = np.zeros(inputs + 2 * outputs, np.float32)
        self.gradients = np.zeros_like(self.changes)
        self.input_gains, self.output_gains, self.shifts = np.split(self.changes, [inputs, inputs + outputs])
        self.product = np.zeros((0, outputs), np.float32)  # the latest

    def __call__(self, x: Floats) -> tuple[Floats, Backward]:
        if self._epsilon:
            x = x - x.mean(1, keepdims=True)
            inverse = 1 / np.sqrt(_row_dots(x, x) / x.shape[1] + self._epsilon)
            x *= inverse
        product = self.product = (x * (1 + self.input_gains)) @ self._weights
        y = product * (1 + self.output_gains)
        y += self._biases + self.shifts

        def backward(dy: Floats) -> Floats:
            dx: Floats = (dy * (1 + self.output_gains)) @ self._weights.T
            self.gradients += np.concatenate([_column_dots(dx, x), _column_dots(dy, product), dy.sum(0)])
            dx *= 1 + self.input_gains
            if self._epsilon:
                dx -= dx.mean(1, keepdims=True) + x * (_row_dots(dx, x) / x.shape[1])
                dx *= inverse
            return dx

        return y, backward


class Twin:
    """Gives the core's logits but for rounding: a column for each state, then each tone, then padding."""

    def __init__(self, model: Model) -> None:
        self._arrays = _Arrays(model.sections["NWEI"])
        self.linears: list[Linear] = []
        self._steps: list[Step] = []
        inputs = BANDS
        for shape in np.frombuffer(model.sections["NLAY"], "<i4").reshape(-1, 6).tolist():
            self._steps += self._layer(inputs, *shape)
            inputs = shape[1]

    def __call__(self, mel_q10: NDArray[np.int16] | Floats) -> tuple[Floats, Backward]:
        """Going backward adds to the `gradients` of each of `linears`."""
        return _chain(self._steps, np.asarray(mel_q10 / 4096 + 1, np.float32))

    def _linear(self, inputs: int, outputs: int) -> Linear:
        self.linears.append(Linear(self._arrays, inputs, outputs))
        return self.linears[-1]

    def _layer(self, inputs: int, kind: int, width: int, hidden: int, back: int, ahead: int, stride: int) -> list[Step]:
        take, taps = self._arrays.take, back + 1 + ahead
        if kind == _CONVOLUTION:
            return [partial(_stack, back, ahead, stride), self._linear(taps * inputs, width), _gelu]
        if kind == _POSITIONS:
            angles = np.outer(np.arange(_POSITION_PERIOD), take("<u4", width // 2) * (2 * np.pi / 2**32))
            return [partial(_add_positions, np.hstack([np.sin(angles), np.cos(angles)]).astype(np.float32))]
        branch: list[Step] = []
        if kind == _ATTENTION:
            sharpness = take("<i4", width // _HEAD_WIDTH) / 2**34 * np.log(2) / _BYTE_STEP**2
            attend = partial(_attend, sharpness.astype(np.float32)[:, None, None], back, ahead)
            branch += [self._linear(width, 3 * width), attend, self._linear(width, width)]
        elif kind == _FEED_FORWARD:
            if taps > 1:
                weights = (take("<i2", taps * width).reshape(taps, width) / 32768).astype(np.float32)
                branch.append(partial(_depthwise, weights, (take("<i4", width) / ONE_Q16).astype(np.float32), back))
            branch += [self._linear(width, hidden), _gelu, self._linear(hidden, width)]
        else:
            return [self._linear(inputs, width)]
        return [partial(_residual, branch)]


def _row_dots(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...j,...j->...", a, b))[..., None]


def _column_dots(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", a, b))


def _chain(steps: list[Step], x: Floats) -> tuple[Floats, Backward]:
    ways_back = []
    for step in steps:
        x, way_back = step(x)
        ways_back.append(way_back)

    def backward(dy: Floats) -> Floats:
        for way_back in reversed(ways_back):
            dy = way_back(dy)
        return dy

    return x, backward


def _residual(branch: list[Step], x: Floats) -> tuple[Floats, Backward]:
    change, backward = _chain(branch, x)
    return x + change, lambda dy: dy + backward(dy)


def _add_positions(table: Floats, x: Floats) -> tuple[Floats, Backward]:
    return x + table[np.arange(len(x)) % len(table)], lambda dy: dy


def _padded(x: Floats, before: int, after: int) -> Floats:
    padded = np.zeros((before + len(x) + after, x.shape[1]), np.float32)
    padded[before : before + len(x)] = x
    return padded


def _stack(back: int, ahead: int, stride: int, x: Floats) -> tuple[Floats, Backward]:
    padded, taps = _padded(x, back, ahead), back + 1 + ahead

    def backward(dy: Floats) -> Floats:
        dx = np.zeros_like(padded)
        for tap, part in enumerate(np.split(dy, taps, 1)):
            dx[tap : tap + len(x) : stride] += part
        return dx[back : back + len(x)]

    return np.hstack([padded[tap : tap + len(x) : stride] for tap in range(taps)]), backward


def _depthwise(weights: Floats, biases: Floats, back: int, x: Floats) -> tuple[Floats, Backward]:
    def convolved(rows: Floats, taps: Floats, before: int) -> Floats:
        padded = _padded(rows, before, len(taps) - 1 - before)
        return np.asarray(np.einsum("tcw,wc->tc", np.lib.stride_tricks.sliding_window_view(padded, len(taps), 0), taps))

    return convolved(x, weights, back) + biases, lambda dy: convolved(dy, weights[::-1], len(weights) - 1 - back)


def _gelu(x: Floats) -> tuple[Floats, Backward]:
    square = x * x
    gate = np.tanh(x * (0.797885 + 0.0356774 * square))
    gate += 1
    gate *= 0.5
    y = x * gate
    return y, lambda dy: dy * (gate + y * (1 - gate) * (2 * 0.797885 + 6 * 0.0356774 * square))


def _attend(sharpness: Floats, back: int, ahead: int, x: Floats) -> tuple[Floats, Backward]:
    rows = len(x)
    held = np.clip(x - _BYTE_STEP / 2, -127 * _BYTE_STEP, 127 * _BYTE_STEP)  # the biases hold the half that rounds
    query, key, value = held.reshape(rows, 3, -1, _HEAD_WIDTH).transpose(1, 2, 0, 3)
    distance = np.arange(rows) - np.arange(rows)[:, None]
    shares = (query * sharpness) @ key.transpose(0, 2, 1)
    shares += np.where((distance < -back) | (distance > ahead), np.float32(-1e9), np.float32(0))
    shares -= shares.max(2, keepdims=True)
    np.exp(np.maximum(shares, -30, out=shares), out=shares)  # smaller ones would be slow denormals
    shares /= shares.sum(2, keepdims=True)
    mixed = shares @ value

    def backward(dy: Floats) -> Floats:
        d_mixed = dy.reshape(rows, -1, _HEAD_WIDTH).transpose(1, 0, 2)
        d_logits = d_mixed @ value.transpose(0, 2, 1)
        d_logits -= _row_dots(d_mixed, mixed)
        d_logits *= shares
        d_query, d_key = d_logits @ key * sharpness, d_logits.transpose(0, 2, 1) @ query * sharpness
        return np.stack([d_query, d_key, shares.transpose(0, 2, 1) @ d_mixed]).transpose(2, 0, 1, 3).reshape(rows, -1)

    return mixed.transpose(1, 0, 2).reshape(rows, -1), backward
