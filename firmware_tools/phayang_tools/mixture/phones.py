"""The phone models that training starts from, whatever the unit set."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from phayang.thai.pronounce import Word
from phayang.thai.syllable import FINALS, NO_CONSONANT, QUALITIES, VOWELS
from phayang.units import INITIALS_OF, Units, onset_name, rhyme_name
from phayang_tools.alignment import Alignment

PHONE_STATES = 3
_SYLLABLE_STATES = 3 * PHONE_STATES
_SOFT_EDGE = 7  # frames
_SILENCE_BONUS = 12


def _phones() -> Units:
    """Every syllable is three phones: an open one ends in a phone of its vowel's own."""
    initials = list(dict.fromkeys(initial for initials in INITIALS_OF.values() for initial in initials))
    parts = [("initial", initials), ("vowel", VOWELS), ("open end", VOWELS), ("final", FINALS)]
    phones = [(part, name) for part, names in parts for name in names]
    states = dict(
        zip(phones, np.arange(1, 1 + PHONE_STATES * len(phones)).reshape(len(phones), -1).tolist(), strict=True)
    )
    onsets = {onset_name(initial, quality): states["initial", initial] for initial in initials for quality in QUALITIES}
    rhymes = {
        rhyme_name(vowel, final): states["vowel", vowel]
        + (states["open end", vowel] if final == NO_CONSONANT else states["final", final])
        for vowel in VOWELS
        for final in FINALS
    }
    return Units("phones", 1 + PHONE_STATES * len(phones), 1, onsets, rhymes)


PHONES = _phones()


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
    edges = np.linspace(first, last + 1, _SYLLABLE_STATES * len(syllables) + 1).astype(np.int32)
    bounds = np.lib.stride_tricks.sliding_window_view(edges, _SYLLABLE_STATES + 1)[::_SYLLABLE_STATES]
    return Alignment(syllables, [False] * len(syllables), bounds)
