"""Pieces of sound to join into the stream that a kiosk hears."""

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.resample import SAMPLE_RATE

_FRAME = SAMPLE_RATE // 50
_QUIET_RMS = 20  # -64 dBFS


def quiet(seconds: float, seed: int = 0) -> Pcm:
    """A quiet room: hiss, with more of it at low pitch."""
    white = np.random.default_rng(seed).standard_normal(round(seconds * SAMPLE_RATE) + 7)
    shape = 0.6 ** np.arange(8)
    return np.asarray(np.convolve(white, shape / np.linalg.norm(shape), "valid") * _QUIET_RMS, np.int16)


def speech_span(pcm: Pcm) -> tuple[int, int]:
    """From the first to the last 60 ms that stay within 25 dB of the loudest, and 60 ms more. Clicks are shorter."""
    power = pcm[: len(pcm) // _FRAME * _FRAME].reshape(-1, _FRAME).var(axis=1)
    sustained = np.minimum(np.minimum(power[:-2], power[1:-1]), power[2:])
    loud = np.flatnonzero(sustained > sustained.max() / 10**2.5)
    return max(0, int(loud[0]) - 3) * _FRAME, min(len(pcm), (int(loud[-1]) + 6) * _FRAME)


def in_one_breath(first: Pcm, second: Pcm) -> Pcm:
    """Two clips, without the silence between them."""
    return np.concatenate([first[: speech_span(first)[1]], second[speech_span(second)[0] :]])
