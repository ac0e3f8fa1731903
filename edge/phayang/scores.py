"""The rows that the C scorer hands to the search, for a whole segment at once."""

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.features import BANDS, log_mel
from phayang.model import Model, aligned_block


def score(model: Model, pcm: NDArray[np.int16]) -> NDArray[np.int16]:
    """Score 16 kHz speech: [rows, states + tones] in Q8 nats. Row r is centred on sample 160 r `frame_step`."""
    return score_frames(model, log_mel(pcm))


def score_frames(model: Model, mel_q10: NDArray[np.int16]) -> NDArray[np.int16]:
    """The same from the front end's [frames, 80]."""
    frames = np.ascontiguousarray(mel_q10, np.int16).reshape(len(mel_q10), BANDS)
    rows = np.empty((-(-len(frames) // model.frame_step), model.state_count + model.tone_count), np.int16)
    _owner, arena = aligned_block(lib.phy_score_size(model.handle))
    count = lib.phy_score_frames(
        arena, model.handle, ffi.from_buffer("int16_t[]", frames), len(frames), ffi.from_buffer("int16_t[]", rows)
    )
    return rows[:count]
