"""Several channels to one, without losing speech that is on one of them only, or in opposite phase."""

import numpy as np

from phayang.audio.resample import Samples

_MEMORY_SECONDS = 2.0
_FADE_SECONDS = 0.01  # a sudden change of weights would click
_OPPOSED = -0.3  # a correlation below this is a wiring fault, not two microphones apart


class Mixer:
    """Weighs each channel by its recent level, and turns over those that oppose the loudest."""

    def __init__(self, rate: int, channels: int) -> None:
        self._rate = rate
        self._covariance = np.zeros((channels, channels))
        self._weights: Samples | None = None

    def mix(self, frames: Samples) -> Samples:
        """[frames, channels] -> [frames]"""
        if frames.shape[1] == 1 or not len(frames):
            return frames[:, 0]
        channels = np.ascontiguousarray(frames.T)
        weights, previous = self._follow(channels), self._weights
        mixed: Samples = weights @ channels
        if previous is not None:
            count = min(len(mixed), int(_FADE_SECONDS * self._rate))
            fade = np.linspace(1, 0, count, endpoint=False, dtype=np.float32)
            mixed[:count] += fade * ((previous - weights) @ channels[:, :count])
        self._weights = weights
        return mixed

    def _follow(self, channels: Samples) -> Samples:
        centred = channels - channels.mean(axis=1, keepdims=True)  # a dead input may sit at any DC level
        self._covariance *= np.exp(-channels.shape[1] / self._rate / _MEMORY_SECONDS)
        self._covariance += np.einsum("it,jt->ij", centred, centred)
        levels = np.sqrt(self._covariance.diagonal()) + 1e-12
        loudest = levels.argmax()
        signs = np.where(self._covariance[loudest] < _OPPOSED * levels * levels[loudest], -1, 1)
        weights: Samples = (signs * levels / levels.sum()).astype(np.float32)
        return -weights if self._weights is not None and weights @ self._weights < 0 else weights
