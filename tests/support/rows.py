"""Synthetic scorer rows that say exactly what a test wants, whatever the model has learnt."""

import numpy as np

from phayang.thai.pronounce import Pronouncer
from phayang.thai.syllable import Syllable

WRONG_NATS = {True: 12, False: 60}  # a network's scores, and a mixture's


def sounds(text):
    """Thai text, or syllables such as `kh-aa-w-2`."""
    if text.isascii():
        return [Syllable.parse(sound) for sound in text.split()]
    return [syllable for word in Pronouncer().phrase(text) for syllable in word.readings[0]]


def rows_saying(model, *parts):
    """Each part is text to say, at 20 ms a state, or the seconds of a pause."""
    states, tones = [], []
    for part in parts:
        if isinstance(part, str):
            for syllable in sounds(part):
                said = np.repeat(model.units.states(syllable), 2 // model.frame_step).tolist()
                states += said
                tones += [syllable.tone] * len(said)
        else:
            count = round(100 * part / model.frame_step)
            states += [0] * count
            tones += [0] * count
    rows = np.full((len(states), model.state_count + model.tone_count), -256 * WRONG_NATS[model.is_network], np.int16)
    rows[np.arange(len(states)), states] = 0
    if model.tone_count:
        rows[np.arange(len(states)), model.state_count + np.array(tones, int)] = 0
    return rows
