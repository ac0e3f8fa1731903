"""Sound of any rate, channel count and level to what a recogniser takes: int16, 16 kHz, mono."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang.audio.mix import Mixer
from phayang.audio.resample import SAMPLE_RATE, Resampler, Samples
from phayang.errors import PhayangError

MAX_CHANNELS = 64

Pcm = NDArray[np.int16]

_FULL_SCALE = 32768
_SPIKE_QUANTILE = 0.999  # samples above it are clipped, and do not turn the rest down


def to_pcm(samples: NDArray[Any]) -> Pcm:
    """Floats from -1 to 1, rounded and clipped."""
    return np.asarray(np.rint(samples * _FULL_SCALE).clip(-_FULL_SCALE, _FULL_SCALE - 1), np.int16)


class Converter:
    """One stream. Raises PhayangError for a rate or channel count that is out of range."""

    def __init__(self, rate: int, channels: int) -> None:
        if not 1 <= channels <= MAX_CHANNELS:
            raise PhayangError(f"{channels} channels are outside 1 to {MAX_CHANNELS}")
        self._channels = channels
        self._is_native = rate == SAMPLE_RATE and channels == 1
        self._resampler = Resampler(rate)
        self._mixer = Mixer(rate, channels)
        self._ceiling = 1.0

    def convert(self, frames: NDArray[Any]) -> Pcm:
        """Whole frames, interleaved or as [frames, channels]: signed integers at their type's scale, or floats."""
        if frames.dtype == np.int16 and self._is_native:
            return frames.reshape(-1)
        if frames.dtype.kind == "f":
            samples = self._within_range(frames)
        else:
            samples = frames.astype(np.float32) / np.float32(1 << (8 * frames.itemsize - 1))
        return to_pcm(self._resampler.process(self._mixer.mix(samples.reshape(-1, self._channels))))

    def flush(self) -> Pcm:
        """The last few milliseconds. Ends the stream."""
        rest = self._resampler.flush()
        return to_pcm(rest) if len(rest) else np.zeros(0, np.int16)

    def _within_range(self, frames: NDArray[Any]) -> Samples:
        """Some programs save floats at the scale of integers, or past 1: turn those down, where clipping would harm."""
        if frames.size and not np.abs(frames).max() <= self._ceiling:
            finite = np.isfinite(frames)
            if 2 * np.count_nonzero(finite) < frames.size:
                raise PhayangError("it is damaged: its samples are not numbers")
            frames = np.where(finite, frames, 0)
            self._ceiling = max(self._ceiling, float(np.quantile(np.abs(frames), _SPIKE_QUANTILE)))
            frames = frames.clip(-self._ceiling, self._ceiling)
        return np.asarray(frames if self._ceiling == 1 else frames / self._ceiling, np.float32)
