"""The C front end, on whole clips."""

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.audio.convert import Pcm

RATE = 16000
HOP = 160
BANDS = 80
FEATURES = 39


def log_mel(pcm: Pcm) -> NDArray[np.int16]:
    """log10 power in Q10, 80 bands every 10 ms. Frame t is centred on sample 160 t."""
    pcm = np.ascontiguousarray(pcm, np.int16)
    mel = np.empty((len(pcm) // HOP, BANDS), np.int16)
    frames = lib.phy_clip_log_mel(ffi.from_buffer("int16_t[]", pcm), len(pcm), ffi.from_buffer("int16_t[]", mel))
    return mel[:frames]


def cepstra(mel: NDArray[np.int16]) -> NDArray[np.int16]:
    """13 cepstra with their deltas and second deltas, for each frame of `log_mel`."""
    mel = np.ascontiguousarray(mel, np.int16)
    features = np.empty((len(mel), FEATURES), np.int16)
    lib.phy_clip_cepstra(ffi.from_buffer("int16_t[]", mel), len(mel), ffi.from_buffer("int16_t[]", features))
    return features
