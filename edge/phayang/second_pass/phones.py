"""The labels of segments: silence, initials, vowels and finals. A vowel that ends its syllable has its own."""

from typing import NamedTuple

import numpy as np

from phayang.thai.syllable import FINALS, INITIALS, NO_CONSONANT, SONORANT_FINALS, VOWELS, Syllable

PHONES = [
    ("silence", ""),
    *(("initial", initial) for initial in INITIALS),
    *((kind, vowel) for kind in ("vowel", "open vowel") for vowel in VOWELS),
    *(("final", final) for final in FINALS if final != NO_CONSONANT),
]
SILENCE = 0
_NUMBERS = {phone: number for number, phone in enumerate(PHONES)}

BROAD_CLASSES = ("silence", "vowel", "sonorant", "fricative", "stop")
_FRICATIVES = ("c", "ch", "f", "fr", "fl", "s", "h")


class Segment(NamedTuple):
    start: int  # in rows
    end: int
    phone: int


def phones_of(syllable: Syllable) -> tuple[int, ...]:
    initial = _NUMBERS["initial", syllable.initial]
    if syllable.final == NO_CONSONANT:
        return initial, _NUMBERS["open vowel", syllable.vowel]
    return initial, _NUMBERS["vowel", syllable.vowel], _NUMBERS["final", syllable.final]


def _broad_class(kind: str, sound: str) -> str:
    if kind not in ("initial", "final"):
        return kind.removeprefix("open ")
    return "sonorant" if sound in (*SONORANT_FINALS, "r", "l") else "fricative" if sound in _FRICATIVES else "stop"


BROAD_CLASS_OF = np.array([BROAD_CLASSES.index(_broad_class(*phone)) for phone in PHONES])
