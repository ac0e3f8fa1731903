"""The phone models that training starts from, and how their alignment seeds the onsets and rhymes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from phayang.thai.pronounce import Word
from phayang.thai.syllable import FINALS, INITIALS, NO_CONSONANT, VOWELS, Syllable
from phayang_tools.alignment import SYLLABLE_STATES, Alignment

_PHONES = [
    *(("initial", initial) for initial in INITIALS),
    *((part, vowel) for part in ("vowel", "open end") for vowel in VOWELS),
    *(("final", final) for final in FINALS),
]
_FIRST_STATE = {phone: 1 + 3 * index for index, phone in enumerate(_PHONES)}
PHONE_STATES = 1 + 3 * len(_PHONES)

_TRANSITION_SHARE = 0.25  # of the vowel
_LONGEST_TRANSITION = 4  # frames
_SOFT_EDGE = 7  # frames
_SILENCE_BONUS = 12


def phone_states(syllable: Syllable) -> list[int]:
    ending = ("open end", syllable.vowel) if syllable.final == NO_CONSONANT else ("final", syllable.final)
    phones = (("initial", syllable.initial), ("vowel", syllable.vowel), ending)
    return [_FIRST_STATE[phone] + position for phone in phones for position in range(3)]


def loud_frames(mel_q10: NDArray[np.int16]) -> NDArray[np.bool_]:
    """The frames that stand clear of the clip's noise, and are not far under its peak."""
    if len(mel_q10) == 0:
        return np.zeros(0, bool)
    decibels = median_filter(10 * np.log10((10 ** (mel_q10[:, 3:] / 1024)).sum(1)), 5)
    peak, noise = decibels.max(), np.percentile(decibels, 30)
    loud: NDArray[np.bool_] = decibels >= np.clip(noise + 9, peak - 32, peak - 17)
    return loud


def silence_bonus(loud: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Nats in favour of silence far from any loud frame. Without them, a noisy speaker's finals learn the noise."""
    bonus: NDArray[np.float32] = np.float32(_SILENCE_BONUS) * ~maximum_filter1d(loud, 2 * _SOFT_EDGE + 1)
    return bonus


def flat_start(words: list[Word], loud: NDArray[np.bool_]) -> Alignment:
    """The states spread evenly over the loud part of the clip."""
    first, last = np.flatnonzero(loud)[[0, -1]]
    syllables = [syllable for word in words for syllable in word.readings[0]]
    edges = np.linspace(first, last + 1, SYLLABLE_STATES * len(syllables) + 1).astype(np.int32)
    bounds = np.lib.stride_tricks.sliding_window_view(edges, SYLLABLE_STATES + 1)[::SYLLABLE_STATES]
    return Alignment(syllables, [False] * len(syllables), bounds)


def as_onsets_and_rhymes(phones: Alignment) -> Alignment:
    """Hands the way into each vowel to the onset's last state. From a flat start an onset never learns to hold it."""
    rows = []
    for syllable, bounds in zip(phones.syllables, phones.bounds, strict=True):
        start, vowel, final, end = bounds[::3]
        is_open = syllable.final == NO_CONSONANT
        steady = vowel + min(_LONGEST_TRANSITION, round(_TRANSITION_SHARE * ((end if is_open else final) - vowel)))
        middle = (steady + end) / 2 if is_open else final
        rows.append(np.interp(range(SYLLABLE_STATES + 1), [0, 2, 3, 6, 9], [start, vowel, steady, middle, end]))
    return replace(phones, bounds=np.rint(rows).astype(np.int32))
