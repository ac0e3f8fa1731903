"""What the segment models measure in an utterance."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from phayang.features import BANDS, Mel, cepstra, mel_edges_hz
from phayang.tones.pitch import Pcm, analyse

Features = NDArray[np.float32]
Places = NDArray[np.int64]

SEGMENT_FEATURES, BOUNDARY_FEATURES, DISCONTINUITY_FEATURES, MANNER_FEATURES = 117, 78, 3, 8
_CEPSTRA = 13
_THIRDS = np.array([0, 0.3, 0.7, 1])
_AROUND_BOUNDARY = np.array([-5, -3, -1, 1, 3, 5])  # frames
_F3 = 2700  # Hz; a fixed guess, as the spectrum has been warped towards an average voice
_MANNER_BANDS_HZ = ((100, 400), (0, _F3 - 1000), (_F3, 8000), (_F3 - 1000, 8000), (640, 2800), (2000, 3000))


class Sound:
    """Places are rows of `frame_step` frames. `mel` has been made like an average voice's."""

    def __init__(self, pcm: Pcm, mel: Mel, frame_step: int) -> None:
        self.frame_step = frame_step
        self._pcm, self._mel = pcm, mel
        self._features: Features = np.divide(cepstra(mel), 1024, dtype=np.float32)

    def segments(self, stretches: Places) -> Features:
        """The mean of the 39 features over the first 30%, the middle 40% and the last 30% of each stretch."""
        starts, ends = stretches.T * self.frame_step
        cuts = starts[:, None] + (ends - starts)[:, None] * _THIRDS
        frames = np.minimum(cuts.astype(np.intp), len(self._features) - 1)
        sums = running_sums(self._features)[frames] + self._features[frames] * (cuts - frames)[..., None]
        means = np.diff(sums, axis=1) / np.diff(cuts)[..., None]
        return np.asarray(means.reshape(len(stretches), SEGMENT_FEATURES), np.float32)

    def boundaries(self, rows: Places) -> Features:
        """13 cepstra from three frames on each side, 20 ms apart."""
        return self._cepstra_at(rows[:, None] * self.frame_step + _AROUND_BOUNDARY).reshape(
            len(rows), BOUNDARY_FEATURES
        )

    def discontinuities(self, rows: Places) -> Features:
        """The log distances between the first, second and third frame before each row, and its like after."""
        frames, reach = rows[:, None] * self.frame_step, np.arange(DISCONTINUITY_FEATURES)
        steps = self._cepstra_at(frames + reach) - self._cepstra_at(frames - 1 - reach)
        logs: Features = np.log(np.linalg.norm(steps, axis=2) + np.float32(0.01))
        return logs

    def changes(self, rows: Places) -> Features:
        """The distance between the run of three frames before each row and the run after it."""
        frames, reach = rows[:, None] * self.frame_step, np.arange(3)
        step = self._cepstra_at(frames + reach).mean(1) - self._cepstra_at(frames - 1 - reach).mean(1)
        distances: Features = np.linalg.norm(step, axis=1)
        return distances

    @cached_property
    def manners(self) -> Features:
        """For each frame: six log energies against the loudest frame's, voicing and aperiodicity."""
        centres = mel_edges_hz()[1:-1]
        inside = np.array([(low <= centres) & (centres < high) for low, high in _MANNER_BANDS_HZ], np.float32)
        power = 10 ** (self._mel.reshape(-1, BANDS).astype(np.float32) / 1024)
        energies = np.log10(power @ inside.T / power.sum(1).max() + 1e-7)
        pitch = analyse(self._pcm)
        voicing = np.column_stack([pitch.f0 > 0, 1 - pitch.periodicity])[: len(energies)]
        return np.column_stack([energies, voicing]).astype(np.float32)

    def _cepstra_at(self, frames: Places) -> Features:
        return self._features[np.clip(frames, 0, len(self._features) - 1), :_CEPSTRA]


def running_sums(values: NDArray[np.generic]) -> NDArray[np.float64]:
    """Row t is the sum of the rows before t."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, dtype=np.float64, out=sums[1:])
    return sums
