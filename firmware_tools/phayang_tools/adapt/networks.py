"""Adapts a network by gradient descent on a gain for each channel into and out of each matrix, and on its biases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from phayang.model import Model
from phayang.scores import score_frames
from phayang_tools.adapt.examples import Example, Shorts, teacher_of
from phayang_tools.adapt.twin import Floats, Twin
from phayang_tools.alignment import SILENCE

_EPOCHS = 4
_MOST_FRAMES = 180_000  # in all epochs together, which bounds the time
_LONGEST_PIECE = 400  # frames; attention takes time by the square
_STEP_ROWS = 200
_RATE, _WARM_UP_STEPS = 0.01, 5
_TEACHER_SHARE = 0.4  # of a target, where the alignment gives the rest
_HOLD_STATES, _HOLD_TONES = 0.3, 0.3  # weights of the divergences from the unadapted network
_GAIN_ONE, _SHIFT_ONE = 128, 1024


@dataclass(frozen=True)
class _Piece:
    mel_q10: Shorts
    states: NDArray[np.int32]  # this and the rest have an entry for each row of scores
    own_q8: Shorts
    teacher_q8: Shorts


def change_sections(model: Model, examples: Sequence[Example]) -> dict[str, bytes]:
    twin, pieces, rng = Twin(model), list(_pieces(model, examples)), np.random.default_rng(0)
    loss = _Loss(model, pieces)
    descent = _Descent(twin, np.concatenate([piece.mel_q10[:100] for piece in pieces[:: ceil(len(pieces) / 8)]]))
    order = np.concatenate([rng.permutation(len(pieces)) for _ in range(_EPOCHS)])
    order = order[np.cumsum([len(pieces[index].mel_q10) for index in order]) <= _MOST_FRAMES]
    rows = 0
    for done, index in enumerate(tqdm(order, "adapting", disable=None)):
        logits, backward = twin(_varied(pieces[index].mel_q10, rng))
        backward(loss.gradient(logits, pieces[index]))
        if (rows := rows + len(logits)) >= _STEP_ROWS:
            descent.step(1 - done / len(order), rows)
            rows = 0
    return sections_of(twin)


def sections_of(twin: Twin) -> dict[str, bytes]:
    gains = np.concatenate([part for linear in twin.linears for part in (linear.input_gains, linear.output_gains)])
    shifts = np.concatenate([linear.shifts for linear in twin.linears])
    return {
        "GAIN": np.clip(np.rint(gains * _GAIN_ONE), -127, 127).astype("i1").tobytes(),
        "BIAS": np.clip(np.rint(shifts * _SHIFT_ONE), -32767, 32767).astype("<i2").tobytes(),
    }


def _pieces(model: Model, examples: Sequence[Example]) -> Iterator[_Piece]:
    teacher, step = teacher_of(model), model.frame_step
    for example in examples:
        own_q8 = score_frames(model, example.mel_q10)
        teacher_q8 = own_q8 if teacher.path == model.path else score_frames(teacher, example.mel_q10)
        teacher_q8 = teacher_q8[np.arange(len(own_q8)) * step // teacher.frame_step]
        rows = ceil(len(own_q8) / ceil(len(example.mel_q10) / _LONGEST_PIECE))
        for first in range(0, len(own_q8), rows):
            frames, kept = slice(first * step, (first + rows) * step), slice(first, first + rows)
            yield _Piece(example.mel_q10[frames], example.states[frames][::step], own_q8[kept], teacher_q8[kept])


def _varied(mel_q10: Shorts, rng: np.random.Generator) -> Floats:
    """At another level, so that the profile is not tied to the microphone's gain."""
    return mel_q10 + np.float32(rng.normal(0, 512))


def _nats(scores_q8: Shorts) -> Floats:
    return np.asarray(scores_q8 / np.float32(256), np.float32)


def _softmax(logits: Floats) -> Floats:
    shares = np.exp(np.maximum(logits - logits.max(1, keepdims=True), -30))
    return np.asarray(shares / shares.sum(1, keepdims=True))


class _Loss:
    """Cross-entropy with the targets, plus the divergence from what the network said before."""

    def __init__(self, model: Model, pieces: Sequence[_Piece]) -> None:
        self._states = slice(model.state_count)
        self._tones = slice(model.state_count, model.state_count + model.tone_count)
        # The recordings' own prior is added for training and left out after it. Otherwise the network would learn
        # that their words are likely, and hear them in other speech.
        counts = np.bincount(np.concatenate([piece.states for piece in pieces]), minlength=model.state_count)
        self._log_prior = np.log(counts + 0.2 * np.median(counts) + 1).astype(np.float32)

    def gradient(self, logits: Floats, piece: _Piece) -> Floats:
        states, tones, own = self._states, self._tones, _nats(piece.own_q8)
        targets = _TEACHER_SHARE * _softmax(_nats(piece.teacher_q8[:, states]) + self._log_prior)
        targets[np.arange(len(targets)), piece.states] += 1 - _TEACHER_SHARE
        gradient = np.zeros_like(logits)
        gradient[:, states] = (1 - _HOLD_STATES) * (_softmax(logits[:, states] + self._log_prior) - targets)
        gradient[:, states] += _HOLD_STATES * (_softmax(logits[:, states]) - _softmax(own[:, states]))
        if tones.stop > tones.start:
            spoken = piece.states != SILENCE
            gradient[spoken, tones] = _HOLD_TONES * (_softmax(logits[:, tones]) - np.exp(own[:, tones]))[spoken]
        return gradient


class _Descent:
    """Adam. A bias moves in proportion to its channel's deviation on `sample_q10`."""

    def __init__(self, twin: Twin, sample_q10: Shorts) -> None:
        twin(sample_q10)
        self._linears, self._steps = twin.linears, 0
        self._rates = [
            np.concatenate([np.ones(len(linear.changes) - len(linear.shifts)), linear.product.std(0)])
            for linear in self._linears
        ]
        self._rates[-1][len(self._linears[-1].input_gains) :] = 0  # a state has nothing of its own: most are unheard
        self._moments = [np.zeros((2, len(linear.changes))) for linear in self._linears]

    def step(self, share: float, rows: int) -> None:
        self._steps += 1
        rate = _RATE * share * min(1, self._steps / _WARM_UP_STEPS)
        for linear, rates, (mean, square) in zip(self._linears, self._rates, self._moments, strict=True):
            gradients = linear.gradients / rows
            mean += 0.1 * (gradients - mean)
            square += 0.01 * (gradients**2 - square)
            direction = mean / (1 - 0.9**self._steps) / (np.sqrt(square / (1 - 0.99**self._steps)) + 1e-9)
            linear.changes -= rate * rates * direction
            linear.gradients[:] = 0
