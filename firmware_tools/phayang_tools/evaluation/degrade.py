"""Noise and rooms at stated levels, for measuring. Samples are floats from -1 to 1."""

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

_FRAME_SAMPLES = 320  # 20 ms


def speech_power(speech: NDArray[np.floating]) -> float:
    """The mean power of the louder half of the 20 ms frames."""
    frames = np.resize(speech, (max(1, len(speech) // _FRAME_SAMPLES), _FRAME_SAMPLES))
    powers = np.sort(np.mean(frames**2, axis=1))
    return float(powers[len(powers) // 2 :].mean())


def add_noise(speech: Signal, noise: Signal, snr_db: float, seed: int) -> Signal:
    """Adds a stretch of the noise, which the seed picks. The sum is turned down if it would clip."""
    start = np.random.default_rng(seed).integers(max(1, len(noise) - len(speech)))
    stretch = np.resize(noise[start:], len(speech))
    gain = np.sqrt(speech_power(speech) / 10 ** (snr_db / 10) / max(float(np.mean(stretch**2)), 1e-20))
    noisy: Signal = speech + gain * stretch
    return noisy / max(1.0, float(np.abs(noisy).max()))


def reverberate(speech: Signal, response: Signal) -> Signal:
    """The speech as heard in a room, with its tail, at the peak level that it had."""
    length = len(speech) + len(response) - 1
    size = 1 << length.bit_length()
    heard = np.fft.irfft(np.fft.rfft(speech, size) * np.fft.rfft(response, size), size)[:length]
    return heard * (float(np.abs(speech).max()) / max(float(np.abs(heard).max()), 1e-20))
