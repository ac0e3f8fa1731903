"""Spelling rules: every way to read a syllable at some place in Lao text, each with a cost.

Lao writes every vowel, so a plain syllable costs nothing. What is left open is mostly which syllable a ວ belongs to,
and how much of a foreign or old spelling is said.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from phayang.lao.letters import FINAL_LETTERS, FINAL_SOUNDS, INITIAL_SOUNDS, VOWEL_FORMS
from phayang.lao.syllable import LaoSyllable, written_tone
from phayang.lao.text import LEADING_VOWELS, SILENCER, TONE_MARKS, VOWEL_MARKS
from phayang.thai.letters import Closure, VowelForm
from phayang.thai.syllable import CLUSTERS, LOAN_CLUSTERS, NO_CONSONANT, Reading
from phayang.thai.tone_rules import is_long

WINDOW = 12  # no parse looks further ahead
_LONE_LETTER_COST = 200
_UNUSUAL_COST = 6  # of a foreign or old spelling: it is taken only when there is no other reading
_SILENT_H_BONUS = 3  # ເຫວັດ is one syllable, not ເຫ ວັດ

_H_AND_FINAL = re.compile("[ເແໂ]ຫ[ງຍວ]")  # unless more follows, the ຫ is likelier said: ເຫວ
_MARKS = re.compile(f"([{VOWEL_MARKS}]?)([{TONE_MARKS}]?)")
_SILENCED = re.compile(f"([ກ-ຮ])?[ກ-ຮ][ິຸ]?{SILENCER}")
_DEPENDENT = frozenset(VOWEL_MARKS + TONE_MARKS + SILENCER + "ຼະາຳ")
_VELARS = "ກຂຄ"
_LIGATURE_FINALS = {"ໜ": "n", "ໝ": "m"}


class Parse(NamedTuple):
    length: int  # in characters
    reading: Reading
    cost: int


class _Onset(NamedTuple):
    length: int
    initial: str
    cost: int = 0
    is_rounded: bool = False  # by a ວ after its consonant


@lru_cache(maxsize=512)
def parses(text: str) -> tuple[Parse, ...]:
    """Of the syllable that `text` starts with. It is normalised, and ends at a space or after WINDOW characters."""
    found = (*_written_syllables(text), *_lone_letter(text))
    return tuple(parse for parse in found if text[parse.length : parse.length + 1] not in _DEPENDENT)


def letter_name(letter: str) -> Reading:
    return _said(INITIAL_SOUNDS[letter], "@@", NO_CONSONANT, letter)


def _said(initial: str, vowel: str, final: str, letter: str, mark: str = "") -> Reading:
    return (LaoSyllable(initial, vowel, final, written_tone(letter, mark, vowel, final)),)


def _lone_letter(text: str) -> Iterator[Parse]:
    """Old spellings leave a short a unwritten (ສບາຍ), and an abbreviation may run into a word (ສປປລາວ)."""
    if len(text) > 1 and text[0] in INITIAL_SOUNDS:
        yield Parse(1, _said(INITIAL_SOUNDS[text[0]], "a", NO_CONSONANT, text[0]), _LONE_LETTER_COST)
        yield Parse(1, letter_name(text[0]), _LONE_LETTER_COST + 1)


def _onsets(letters: str) -> Iterator[_Onset]:
    first, second = letters[:1], letters[1:2]
    if first not in INITIAL_SOUNDS or first == "ຼ":
        return
    initial = INITIAL_SOUNDS[first]
    yield _Onset(1, initial)
    if first == "ຣ":
        yield _Onset(1, "r", 1)
    if not second:
        return
    if first == "ຫ" and second in "ງຍວຼຣ":
        yield _Onset(2, INITIAL_SOUNDS[second], -_SILENT_H_BONUS)
        if second == "ຼ" and letters[2:] == "ວ":
            yield _Onset(3, "l", is_rounded=True)
    elif second == "ວ" and first != "ວ":
        yield _Onset(2, initial, 0 if first in _VELARS else _UNUSUAL_COST, is_rounded=True)
    elif second in "ຣຼລ":  # Lao has no such clusters: most speakers drop the second sound
        cluster = initial + ("r" if second == "ຣ" else "l")
        if cluster in CLUSTERS + LOAN_CLUSTERS:
            cost = _UNUSUAL_COST if second == "ລ" else -1
            yield _Onset(2, initial, cost)
            yield _Onset(2, cluster, cost + 1)


def _nuclei(onset: _Onset, form: VowelForm) -> Iterator[tuple[str, str, int]]:
    """Initial, vowel and cost. Vientiane says ຄວາມ as if it were ຄວມ; others keep the w."""
    if not onset.is_rounded:
        yield onset.initial, form.vowel, 0
        return
    if form.vowel == "aa":
        yield onset.initial, "uua", -1
    if onset.initial + "w" in CLUSTERS and form.vowel[0] not in "uo@":
        yield onset.initial + "w", form.vowel, 1


def _endings(text: str, start: int, form: VowelForm) -> Iterator[tuple[int, str, int]]:
    """End, final and cost of each way to finish a syllable after its vowel letters."""
    if form.closure is not Closure.CLOSED:
        # A short vowel is seldom open unless ະ says so: ທຸກວັນ is not ທຸ ກວັນ.
        cost = 2 if form.closure is Closure.EITHER and not is_long(form.vowel) else 0
        yield from ((end, form.final, cost + more) for end, more in _after_silent_letters(text, start))
    letter = text[start : start + 1]
    if form.closure is not Closure.OPEN and letter in FINAL_SOUNDS:
        final = FINAL_SOUNDS[letter]
        if (final != "j" or form.vowel[0] not in "iex") and (final != "w" or form.vowel[0] not in "uo@"):
            cost = 0 if letter == FINAL_LETTERS[final][0] else _UNUSUAL_COST
            yield from ((end, final, cost + more) for end, more in _after_silent_letters(text, start + 1))


def _after_silent_letters(text: str, start: int) -> Iterator[tuple[int, int]]:
    yield start, 0
    if silenced := _SILENCED.match(text, start):
        yield silenced.end(), 2 * _UNUSUAL_COST if silenced[1] else 0


def _written_syllables(text: str) -> Iterator[Parse]:
    lead = text[0] if text[0] in LEADING_VOWELS else ""
    letters = text[len(lead) : len(lead) + 3]
    for onset in _onsets(letters):
        marks = _MARKS.match(text, len(lead) + onset.length)
        assert marks is not None  # both groups may be empty
        vowel_mark, tone_mark = marks.groups()
        for form in VOWEL_FORMS.get((lead, vowel_mark), ()):
            if text.startswith(form.tail, marks.end()):
                for end, final, cost in _endings(text, marks.end() + len(form.tail), form):
                    if onset.length == 2 and _H_AND_FINAL.fullmatch(text, 0, end):
                        cost += _SILENT_H_BONUS + 1
                    for initial, vowel, more in _nuclei(onset, form):
                        said = _said(initial, vowel, final, letters[0], tone_mark)
                        yield Parse(end, said, onset.cost + form.cost + cost + more)
    if lead in ("ເ", "ແ", "ໂ") and letters[:1] in _LIGATURE_FINALS:  # ໂຫນ, which normalising writes as ໂໜ
        vowel = {"ເ": "ee", "ແ": "xx", "ໂ": "oo"}[lead]
        yield Parse(2, _said("h", vowel, _LIGATURE_FINALS[letters[0]], "ຫ"), 1)
