"""How far into a rhyme each frame is, by its spectrum alone. The joint framework scores pitch by it."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from phayang.model import Model
from phayang.scores import score
from phayang.tones.align import Rows
from phayang.tones.pitch import HOP, Pcm

PLACES = 6


def whole_rows(model: Model, pcm: Pcm) -> Rows:
    """Without a last row that would end after the audio, and so after its pitch."""
    return score(model, pcm)[: len(pcm) // (HOP * model.frame_step)]


def rhyme_places(model: Model, rows: Rows, frames: int) -> NDArray[np.int8]:
    """For each of so many frames, from 0 to PLACES - 1: the place of its row's best rhyme state."""
    if not len(rows):
        return np.zeros(frames, np.int8)
    states, places = _rhyme_states(model)
    of_rows: NDArray[np.int8] = places[rows.take(states, axis=1).argmax(axis=1)]
    return of_rows[np.minimum(np.arange(frames) // model.frame_step, len(rows) - 1)]


@lru_cache(1)
def _rhyme_states(model: Model) -> tuple[NDArray[np.int64], NDArray[np.int8]]:
    chains = model.units.rhymes.values()
    places = {state: PLACES * index // len(chain) for chain in chains for index, state in enumerate(chain)}
    states = sorted(places)
    return np.array(states), np.array([places[state] for state in states], np.int8)
