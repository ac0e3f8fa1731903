"""Makes an utterance sound more like the average voice, which a first pass cannot do before it has heard it all."""

import numpy as np
from numpy.typing import NDArray

from phayang.features import BANDS, Mel, mel_edges_hz
from phayang.model import Model
from phayang.scores import score_frames
from phayang.second_pass.lattice import NAT
from phayang.second_pass.sound import Features

Rows = NDArray[np.int16]

_WARPS = (0.94, 1.0, 1.08, 1.16)  # the models have mostly heard men
_SPOKEN = 4  # nats by which silence is behind in a row of speech
_USUAL_FRAMES = 40  # what the belief in an average voice is worth: a short utterance has the colour of its words
_SMOOTHING = 4  # bands; finer detail is harmonics and formants


def loud_spectrum(mel: Mel) -> tuple[Features, int]:
    """The mean of the louder half of the frames, and their count."""
    levels = mel.mean(1)
    loud = mel[levels >= np.median(levels)]
    return loud.mean(0, np.float32), len(loud)


def equalised(mel: Mel, usual_spectrum: Features) -> Mel:
    """Takes away the level and the colour of the voice, the room and the microphone."""
    spectrum, frames = loud_spectrum(mel)
    bands = np.arange(BANDS)
    nearness = np.exp(-0.5 * ((bands[:, None] - bands) / _SMOOTHING) ** 2)
    colour = nearness @ (spectrum - usual_spectrum) / nearness.sum(1)
    level = colour.mean()
    return mel - np.asarray(np.rint(level + (colour - level) * frames / (frames + _USUAL_FRAMES)), np.int16)


def warped(mel: Mel, factor: float) -> Mel:
    """As from a vocal tract `factor` times as long."""
    centres = mel_edges_hz()[1:-1]
    sources = np.interp(centres * factor, centres, np.arange(BANDS)).astype(np.float32)
    lower = np.minimum(sources.astype(np.intp), BANDS - 2)
    share = (sources - lower).astype(np.float32)
    return np.rint(mel[:, lower] * (1 - share) + mel[:, lower + 1] * share).astype(np.int16)


def normalised(model: Model, mel: Mel, rows: Rows, usual_spectrum: Features) -> tuple[Mel, Rows]:
    """The likeness of `mel` that the model is surest of, and the mean of `rows` and those of the two best."""
    states = model.state_count
    speech = np.flatnonzero(rows[:, : model.silence_states].max(1) < -_SPOKEN * NAT)[::2]
    best: list[tuple[float, Mel, Rows]] = []
    for factor in _WARPS:
        likeness = equalised(warped(mel, factor), usual_spectrum)
        scored = score_frames(model, likeness)[: len(rows)]
        doubt = float(np.log(np.exp(scored[speech, :states] / np.float32(NAT)).sum(1)).sum())
        best = sorted([*best, (doubt, likeness, scored)], key=lambda view: view[0])[:2]
    mean = rows // 3 + best[0][2] // 3 + best[1][2] // 3
    mean[:, :states] -= mean[:, :states].max(1, keepdims=True)
    return best[0][1], mean
