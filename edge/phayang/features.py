"""The C front end, on whole clips."""

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib

RATE = 16000
HOP = 160
BANDS = 80
FEATURES = 39

Mel = NDArray[np.int16]


def log_mel(pcm: NDArray[np.int16]) -> Mel:
    """log10 power in Q10, 80 bands every 10 ms. Frame t is centred on sample 160 t."""
    pcm = np.ascontiguousarray(pcm, np.int16)
    mel = np.empty((len(pcm) // HOP, BANDS), np.int16)
    frames = lib.phy_clip_log_mel(ffi.from_buffer("int16_t[]", pcm), len(pcm), ffi.from_buffer("int16_t[]", mel))
    return mel[:frames]


def cepstra(mel: Mel) -> NDArray[np.int16]:
    """13 cepstra with their deltas and second deltas, for each frame of `log_mel`."""
    mel = np.ascontiguousarray(mel, np.int16)
    features = np.empty((len(mel), FEATURES), np.int16)
    lib.phy_clip_cepstra(ffi.from_buffer("int16_t[]", mel), len(mel), ffi.from_buffer("int16_t[]", features))
    return features


def mel_edges_hz() -> NDArray[np.float64]:
    """Slaney's scale: linear up to 1 kHz, which is mel 15, and logarithmic above. Band b peaks at edge b + 1."""
    log_step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2 / 1000) / log_step, BANDS + 2)
    edges: NDArray[np.float64] = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp((mels - 15) * log_step))
    return edges
