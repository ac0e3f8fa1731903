"""The sound and the scores of the last few seconds, for a second look at an utterance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.model import Model

_SAMPLES_PER_MS = 16
_BYTES_PER_MS = 2 * _SAMPLES_PER_MS


class RecentSpeech:
    def __init__(self, model: Model, decoder: Any, seconds: int) -> None:
        self._decoder = decoder
        self._row_ms = 10 * model.frame_step
        self._rows = np.zeros((seconds * 1000 // self._row_ms, model.state_count + model.tone_count), np.int16)
        lib.phy_decoder_keep_rows(decoder, ffi.from_buffer("int16_t[]", self._rows), len(self._rows))
        self._kept_bytes = (seconds + 2) * 1000 * _BYTES_PER_MS  # the rows lag behind the sound
        self._pcm = bytearray()
        self._dropped = 0

    def reset(self) -> None:
        self._pcm.clear()
        self._dropped = 0

    def add(self, samples: Any) -> None:
        """Take an `int16_t[]` before the decoder does."""
        surplus = max(len(self._pcm) - self._kept_bytes, 0)
        del self._pcm[:surplus]
        self._dropped += surplus
        self._pcm += ffi.buffer(samples)

    def between(self, start_ms: int, end_ms: int) -> tuple[int, NDArray[np.int16], NDArray[np.int16]]:
        """Of the latest result's segment, what is still kept of this span: its start in ms, samples and rows."""
        origin = ffi.new("uint64_t *")
        count = lib.phy_decoder_kept_rows(self._decoder, origin)
        first = max((start_ms - origin[0]) // self._row_ms, count - len(self._rows), 0)
        last = max(min((end_ms - origin[0]) // self._row_ms, count), first)
        start, end = (origin[0] + row * self._row_ms for row in (first, last))
        pcm = self._pcm[start * _BYTES_PER_MS - self._dropped : end * _BYTES_PER_MS - self._dropped]
        return start, np.frombuffer(pcm, np.int16), self._rows[np.arange(first, last) % len(self._rows)]
