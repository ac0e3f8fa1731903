"""Syllables back to Lao letters."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from phayang.lao.letters import FINAL_LETTERS, INITIAL_LETTERS, VOWEL_FORMS
from phayang.lao.rules import parses
from phayang.lao.syllable import HIGH_CLASS, INITIALS, MIDDLE_CLASS
from phayang.lao.text import TONE_MARKS, repair
from phayang.thai.syllable import NO_CONSONANT, Syllable

_NEAREST_INITIALS = {"ch": "s", "r": "l"}
_NEAREST_FINALS = {"f": "p", "s": "t", "ch": "t", "l": "n"}


@lru_cache(maxsize=1024)
def spell(syllable: Syllable) -> str:
    """A regular spelling of the syllable, or of the nearest that Lao has: its sounds count before its tone."""
    initial, vowel, final, tone = syllable
    if initial not in INITIALS:
        initial = _NEAREST_INITIALS.get(initial, initial[:-1])
    final = _NEAREST_FINALS.get(final, final)

    def distance(spelling: str) -> tuple[bool, ...]:
        whole = [parse for parse in parses(spelling) if parse.length == len(spelling)]
        if not whole:
            return (True,)
        (read,) = min(whole, key=lambda parse: parse.cost).reading
        return False, read.vowel[0] != vowel[0], read[:3] != (initial, vowel, final), read.tone != tone

    spellings = (
        repair(lead + onset + vowel_mark + mark + rest)
        for mark, onset, (lead, vowel_mark, rest) in product(("", *TONE_MARKS), _onsets(initial), _rhymes(vowel, final))
    )
    return min(spellings, key=distance)


def _onsets(initial: str) -> list[str]:
    first, second = (initial, "") if initial in INITIAL_LETTERS else (initial[:-1], "ວ")
    letters = INITIAL_LETTERS[first]
    high = next((letter for letter in letters if letter in HIGH_CLASS), "ຫ" + letters[0])
    return [letters[0] + second] if letters[0] in MIDDLE_CLASS else [letters[0] + second, high + second]


def _rhymes(vowel: str, final: str) -> Iterator[tuple[str, str, str]]:
    """Leading vowel, vowel mark and remaining letters. The forms that hold their own final come first."""
    forms = [(*signs, form) for signs, forms in VOWEL_FORMS.items() for form in forms if form.vowel == vowel]
    yield from ((lead, mark, form.tail) for lead, mark, form in forms if form.final == final)
    if final != NO_CONSONANT:
        letter = FINAL_LETTERS[final][0]
        yield from ((lead, mark, form.tail + letter) for lead, mark, form in forms if form.final == NO_CONSONANT)
