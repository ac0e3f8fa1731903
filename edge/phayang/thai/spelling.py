"""Syllables back to letters, for what dictation hears and has no word for."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from phayang.thai.align import outline
from phayang.thai.letters import FINAL_LETTERS, INITIAL_LETTERS, VOWEL_FORMS, Closure
from phayang.thai.rules import read_by_rule
from phayang.thai.syllable import NO_CONSONANT, SINGLE_INITIALS, Syllable
from phayang.thai.text import TONE_MARKS
from phayang.thai.tone_rules import HIGH_CLASS, MID_CLASS, allowed_tones

__all__ = ["allowed_tones", "spell"]

_FINAL_LETTERS = {sound: letters[0] for sound, letters in FINAL_LETTERS.items()} | {"s": "ส", "ch": "ช", "l": "ล"}
_UNUSUAL_TAILS = ("ฤ", "รร")


@lru_cache(maxsize=1024)
def spell(syllable: Syllable) -> str:
    """A regular spelling that `read_by_rule` reads back as this syllable.

    Thai cannot write every syllable: a tone mark hides the length of some closed vowels, and a dead syllable
    has no mid tone. Then the nearest spelling is given, with the sounds right first, then the tone, then the length.
    """

    def distance(spelling: str) -> tuple[bool, ...]:
        match read_by_rule(spelling):
            case [read]:
                return (
                    False,
                    outline(read) != outline(syllable),
                    read.tone != syllable.tone,
                    read.vowel != syllable.vowel,
                )
        return (True,)

    candidates = list(_spellings(syllable))
    if syllable.final == "l":  # a final ล may read as part of a cluster: โคล
        candidates += _spellings(syllable._replace(final="n"))
    return min(candidates, key=distance)


def _spellings(syllable: Syllable) -> Iterator[str]:
    """Candidates, the most ordinary first."""
    rhymes = sorted(_rhyme_spellings(syllable), key=lambda rhyme: rhyme[0])
    onsets = _onset_spellings(syllable.initial)
    # The last two marks belong on mid-class letters; on any other they are a last resort.
    for marks in (("", *TONE_MARKS[:2]), TONE_MARKS[2:]):
        for onset, mark in product(onsets, marks):
            for _, lead, vowel_mark, rest in rhymes:
                if not (mark and vowel_mark == "็"):
                    yield lead + onset + vowel_mark + mark + rest


def _onset_spellings(initial: str) -> list[str]:
    first, second = (initial, "") if initial in SINGLE_INITIALS else (initial[:-1], INITIAL_LETTERS[initial[-1]][0])
    letters = INITIAL_LETTERS[first]
    if letters[0] in MID_CLASS:
        return [letters[0] + second]
    high = next((letter for letter in letters if letter in HIGH_CLASS), "ห" + letters[0])
    return [high, letters[0]] if initial == "h" else [letters[0] + second, high + second]


def _rhyme_spellings(syllable: Syllable) -> Iterator[tuple[int, str, str, str]]:
    """Rank, leading vowel, vowel mark and remaining letters, for the vowel in either length."""
    closed = syllable.final != NO_CONSONANT
    final = _FINAL_LETTERS.get(syllable.final, "")
    if syllable.vowel in ("q", "qq") and syllable.final == "j":
        yield 0, "เ", "", final
    for (lead, vowel_mark), forms in VOWEL_FORMS.items():
        for form in forms:
            if outline(syllable._replace(vowel=form.vowel)) != outline(syllable):
                continue
            if lead == "ใ" or form.tail in _UNUSUAL_TAILS:
                continue
            rank = form.cost + 10 * (form.vowel != syllable.vowel)
            if form.final != NO_CONSONANT:
                if form.final == syllable.final:
                    yield rank, lead, vowel_mark, form.tail
            elif form.closure is not (Closure.OPEN if closed else Closure.CLOSED):
                yield rank + (form.tail == "ว" and bool(vowel_mark)), lead, vowel_mark, form.tail + final
