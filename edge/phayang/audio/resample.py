"""Streaming conversion of mono sound to 16 kHz: by soxr where it is installed, else by a polyphase filter."""

from math import ceil, gcd

import numpy as np
from numpy.typing import NDArray

from phayang.errors import PhayangError

SAMPLE_RATE = 16000
MIN_RATE, MAX_RATE = 1000, 384000

Samples = NDArray[np.float32]

_ZERO_CROSSINGS = 32  # on each side of the filter's centre
_KAISER_BETA = 7.0  # about 70 dB down in the stop band
_CUTOFF = 0.95  # of the lower Nyquist frequency
_MAX_PHASES = 1024  # an odd rate has thousands; the nearest of these is as good
_GATHERED_SAMPLES = 1 << 17  # bounds the working memory of one step


class Resampler:
    """Output is aligned with the input, and does not depend on how the input is cut into blocks."""

    def __init__(self, rate: int) -> None:
        if not MIN_RATE <= rate <= MAX_RATE:
            raise PhayangError(f"a sample rate of {rate} Hz is outside {MIN_RATE} to {MAX_RATE} Hz")
        self._engine = None if rate == SAMPLE_RATE else _best_engine(rate)

    def process(self, samples: Samples) -> Samples:
        return samples if self._engine is None else self._engine.process(samples)

    def flush(self) -> Samples:
        """What the filter still holds. Ends the stream."""
        return np.zeros(0, np.float32) if self._engine is None else self._engine.flush()


class SoxrEngine:
    def __init__(self, rate: int) -> None:
        import soxr

        self._stream = soxr.ResampleStream(rate, SAMPLE_RATE, 1, dtype="float32")

    def process(self, samples: Samples) -> Samples:
        return np.asarray(self._stream.resample_chunk(np.ascontiguousarray(samples, np.float32)))

    def flush(self) -> Samples:
        return np.asarray(self._stream.resample_chunk(np.zeros(0, np.float32), last=True))


class PolyphaseEngine:
    """A Kaiser-windowed sinc, for platforms that have no soxr build."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._phases = min(SAMPLE_RATE // gcd(rate, SAMPLE_RATE), _MAX_PHASES)
        stretch = max(1.0, rate / SAMPLE_RATE)
        self._reach = ceil(_ZERO_CROSSINGS * stretch)
        offsets = np.arange(1 - self._reach, self._reach + 1) - np.arange(self._phases)[:, None] / self._phases
        window = np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / self._reach) ** 2))
        taps = np.sinc(offsets * _CUTOFF / stretch) * window
        self._taps = (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)
        self._held: Samples = np.zeros(self._reach - 1, np.float32)  # from the first tap of the next output on
        self._consumed = 0
        self._produced = 0

    def process(self, samples: Samples) -> Samples:
        self._consumed += len(samples)
        self._held = np.concatenate([self._held, samples], dtype=np.float32)
        return self._produce_up_to(self._consumed - self._reach)

    def flush(self) -> Samples:
        self._held = np.pad(self._held, (0, self._reach))
        return self._produce_up_to(self._consumed)

    def _produce_up_to(self, input_end: int) -> Samples:
        """Every output sample that lies before that input sample."""
        end = -(-input_end * SAMPLE_RATE // self._rate)
        if end <= self._produced:
            return np.zeros(0, np.float32)
        centres, fractions = np.divmod(np.arange(self._produced, end + 1, dtype=np.int64) * self._rate, SAMPLE_RATE)
        starts, phases = centres - centres[0], fractions * self._phases // SAMPLE_RATE
        windows = np.lib.stride_tricks.sliding_window_view(self._held, 2 * self._reach)
        result = np.empty(end - self._produced, np.float32)
        step = _GATHERED_SAMPLES // (2 * self._reach)
        for first in range(0, len(result), step):
            rows = slice(first, min(first + step, len(result)))
            result[rows] = np.einsum("ij,ij->i", windows[starts[rows]], self._taps[phases[rows]])
        self._held = self._held[starts[-1] :]
        self._produced = end
        return result


def _best_engine(rate: int) -> SoxrEngine | PolyphaseEngine:
    try:
        return SoxrEngine(rate)
    except ImportError:
        return PolyphaseEngine(rate)
