"""The core's pitch tracker. Frame t is centred on sample 160 t."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.errors import PhayangError

Floats = NDArray[np.float64]
Pcm = NDArray[np.int16]

HOP = 160
FRAMES_A_SECOND = 100
_DECIBELS_A_DOUBLING = 3.0103


@dataclass(frozen=True, slots=True)
class Pitch:
    f0: Floats  # Hz; 0 when unvoiced
    periodicity: Floats  # 0 to 1
    energy: Floats  # dB, of the band below 1 kHz


def analyse(pcm: Pcm) -> Pitch:
    """Pitch, periodicity and energy of one voice, from 16 kHz mono samples."""
    size = lib.phy_pitch_size(len(pcm))
    if not size:
        raise PhayangError("Pitch is tracked over at most an hour at a time. Cut the audio into parts.")
    frames = np.zeros((-(-len(pcm) // HOP), 3), np.int16)
    if len(pcm):
        memory = np.empty(size + 15, np.uint8)
        aligned = ffi.from_buffer(memory[-memory.ctypes.data % 16 :])
        samples = ffi.from_buffer("int16_t[]", np.ascontiguousarray(pcm, np.int16))
        status = lib.phy_pitch_track(aligned, size, samples, len(pcm), ffi.from_buffer("phy_pitch_frame[]", frames))
        assert status == 0
    f0_q4, periodicity_q12, energy_q8 = frames.T.astype(np.float64)
    return Pitch(f0_q4 / 16, periodicity_q12 / 4096, energy_q8 * (_DECIBELS_A_DOUBLING / 256))


def track(pcm: Pcm) -> Floats:
    """Pitch in Hz every 10 ms, from 55 to 500; 0 when unvoiced."""
    return analyse(pcm).f0
