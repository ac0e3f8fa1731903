"""The last few seconds of sound, held in memory only."""

from collections import deque

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.resample import SAMPLE_RATE

KEPT_SAMPLES = 10 * SAMPLE_RATE
_TONE_SEARCH_SAMPLES = 5 * SAMPLE_RATE
_TONE_SAMPLES = SAMPLE_RATE // 10


class History:
    """Positions count samples from the start of the stream."""

    def __init__(self) -> None:
        self._blocks: deque[Pcm] = deque()
        self.latest: Pcm = np.zeros(0, np.int16)
        self.start = self.end = 0

    def append(self, pcm: Pcm) -> None:
        self._blocks.append(pcm)
        self.latest = pcm
        self.end += len(pcm)
        while self.end - self.start - len(self._blocks[0]) >= KEPT_SAMPLES:
            self.start += len(self._blocks.popleft())

    def clear(self) -> None:
        self._blocks.clear()
        self.latest = self.latest[:0]
        self.start = self.end

    def since(self, position: int) -> Pcm:
        return np.concatenate([self.latest[:0], *self._blocks])[max(0, position - self.start) :]

    def room_tone(self, length: int) -> Pcm:
        """A quiet moment, repeated. Unlike digital silence, it keeps a recogniser's idea of the noise floor right."""
        sound = self.since(self.end - _TONE_SEARCH_SAMPLES)
        moments = sound[: len(sound) // _TONE_SAMPLES * _TONE_SAMPLES].reshape(-1, _TONE_SAMPLES)
        if not len(moments):
            return np.zeros(length, np.int16)
        by_loudness = np.argsort(moments.std(axis=1, dtype=np.float32))
        return np.resize(moments[by_loudness[len(moments) // 10]], length)
