"""The thesis's tone chart, for Thai: the tones that spelling gives a syllable of each shape and initial sound."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from phayang.languages import THAI
from phayang.thai.syllable import Syllable
from phayang.thai.tone_rules import is_live, written_tone
from phayang.tones.classifier import TONES

_MID_CLASS_SOUNDS = ("p", "t", "c", "k", "z", "b", "d")


@cache
def chart_tones(initial: str, vowel: str, final: str) -> frozenset[int]:
    """As in the thesis: the first two tone marks, on live syllables only, and a sound of two classes gets both."""
    letters = "ก" if (initial.rstrip("rlw") or initial) in _MID_CLASS_SOUNDS else "ขค"
    marks = ("", "่", "้") if is_live(vowel, final) else ("",)
    return frozenset(written_tone(letter, mark, vowel, final) for letter in letters for mark in marks)


def chart(syllables: Sequence[Syllable]) -> NDArray[np.bool_]:
    """[syllables, tones]: which are allowed. A Lao command may have any."""
    allowed = [chart_tones(*each[:3]) if each.language == THAI else range(TONES) for each in syllables]
    return np.array([[tone in own for tone in range(TONES)] for own in allowed])
