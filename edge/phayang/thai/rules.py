"""Spelling rules: every way to read a syllable at some place in a word, each with a cost.

Thai spelling marks neither where a syllable ends nor every vowel, so the rules offer all the
parses and the cheapest path through the word wins. A plain syllable costs 10.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from phayang.thai.letters import CLUSTER_SOUNDS, FINAL_SOUNDS, INITIAL_SOUNDS, VOWEL_FORMS, Closure, VowelForm
from phayang.thai.syllable import NO_CONSONANT, Syllable
from phayang.thai.text import LEADING_VOWELS, SILENCER, TONE_MARKS, VOWEL_MARKS
from phayang.thai.tone_rules import HIGH_CLASS, MID_CLASS, written_tone

Reading = tuple[Syllable, ...]

_WINDOW = 14  # no parse looks further ahead
_SONORANTS = "งญณนมยรลวฬ"
_MARKS = re.compile(f"([{VOWEL_MARKS}]?)([{TONE_MARKS}]?)")
_SILENCED = re.compile(f"(?:[ก-ฮ][ิุ]?{SILENCER})+")
_SILENCED_PAIR = re.compile(f"(?:[ก-ฮ]ร|ษณ|ษม|[นมสซลค][ก-ฮ]){SILENCER}")
_DEPENDENT = frozenset(VOWEL_MARKS + TONE_MARKS + SILENCER + "ะาำๅ")
_FINAL_COSTS = dict.fromkeys("กงดนบมยว", 0) | dict.fromkeys("รล", 3)
_RARE_FINAL_COST = 2
_SHORTENED = {"ee": "e", "xx": "x", "@@": "@"}


class Parse(NamedTuple):
    length: int  # in characters
    reading: Reading
    cost: int


class _Onset(NamedTuple):
    length: int
    initial: str
    ruling_letter: str  # whose class sets the tone
    cost: int
    before: Reading = ()  # the unwritten a of a leading consonant


def read_by_rule(word: str) -> Reading | None:
    """The likeliest reading of a normalised word, or None if it is not spelt like Thai."""
    best: dict[int, tuple[int, int, Reading]] = {0: (0, 0, ())}
    for start in range(len(word)):
        if start in best:
            for length, reading, cost in parses_at(word, start):
                cost += best[start][0]
                if start + length not in best or cost < best[start + length][0]:
                    best[start + length] = (cost, start, reading)
    end = len(word)
    if not word or end not in best:
        return None
    backwards: list[Syllable] = []
    while end:
        _, end, reading = best[end]
        backwards += reversed(reading)
    return tuple(reversed(backwards))


def parses_at(text: str, start: int) -> tuple[Parse, ...]:
    """The cheapest parse of each length that starts here."""
    return _parses(text[start : start + _WINDOW])


@lru_cache(maxsize=1024)
def _parses(text: str) -> tuple[Parse, ...]:
    cheapest: dict[int, Parse] = {}
    for parse in (*_written_syllables(text), *_lone_letters(text)):
        if text[parse.length : parse.length + 1] in _DEPENDENT:
            continue
        if parse.length not in cheapest or parse.cost < cheapest[parse.length].cost:
            cheapest[parse.length] = parse
    return tuple(cheapest.values())


def _syllable(initial: str, vowel: str, final: str, letter: str, mark: str = "") -> Syllable:
    return Syllable(initial, vowel, final, written_tone(letter, mark, vowel, final))


def _unwritten_a(letter: str) -> Syllable:
    return _syllable(INITIAL_SOUNDS[letter], "a", NO_CONSONANT, letter)


def _lone_letters(text: str) -> Iterator[Parse]:
    letter = text[0]
    if letter in "ฤฦ":
        initial = "r" if letter == "ฤ" else "l"
        long = text[1:2] == "ๅ"
        yield Parse(1 + long, (_syllable(initial, "vv" if long else "v", NO_CONSONANT, "ร"),), 12)
        for end, final, cost in _finals(text, 1):
            yield Parse(end, (_syllable(initial, "i", final, "ร"),), 14 + cost)
    elif letter in INITIAL_SOUNDS:
        if len(text) == 1:
            yield Parse(1, (_unwritten_a(letter),), 30)
        elif text.startswith("บริ"):
            yield Parse(1, (_syllable("b", "@@", NO_CONSONANT, letter),), 0)
        else:
            yield Parse(1, (_unwritten_a(letter),), 13)


def _onsets(text: str, start: int) -> Iterator[_Onset]:
    first, pair = text[start : start + 1], text[start : start + 2]
    if first not in INITIAL_SOUNDS:
        return
    yield _Onset(1, INITIAL_SOUNDS[first], first, 0)
    if pair in CLUSTER_SOUNDS:
        initial, cost = CLUSTER_SOUNDS[pair]
        yield _Onset(2, initial, first, cost)


def _led_onsets(text: str, start: int, after_vowel: bool) -> Iterator[_Onset]:
    """A consonant with an unwritten a, which lends its class to a sonorant: สนาม, เสมอ, แสดง."""
    leader = text[start : start + 1]
    if leader not in INITIAL_SOUNDS or leader == "ห":
        return
    for onset in _onsets(text, start + 1):
        lends = onset.ruling_letter in _SONORANTS and leader in HIGH_CLASS + MID_CLASS
        if lends or after_vowel:
            cost = onset.cost + (9 if lends and leader in HIGH_CLASS else 12) + 2 * (not lends and leader != "ส")
            letter = leader if lends else onset.ruling_letter
            yield _Onset(onset.length + 1, onset.initial, letter, cost, (_unwritten_a(leader),))


def _finals(text: str, start: int) -> Iterator[tuple[int, str, int]]:
    """End, sound and cost of each final consonant, with the silent letters around it."""
    if silenced := _SILENCED.match(text, start):  # ฟิล์ม
        start = silenced.end()
    letter, following = text[start : start + 1], text[start + 1 : start + 2]
    if letter not in FINAL_SOUNDS:
        return
    sound, cost = FINAL_SOUNDS[letter], _FINAL_COSTS.get(letter, _RARE_FINAL_COST)
    for end in _silent_ends(text, start + 1):
        yield end, sound, cost
    if following == "ร" and letter in "กคชตทป":  # จักร
        yield start + 2, sound, cost + 3
    elif letter + following in ("ติ", "ตุ", "ธิ", "มิ"):  # ชาติ
        yield start + 2, sound, cost + 12
    elif letter == "ร" and following in ("ถ", "ท", "ธ", "ต"):  # สามารถ
        yield start + 2, "t", cost + 5
    elif letter + following in ("ทธ", "ฒน", "ตต", "ฏฐ") or following == letter:  # พุทธ
        yield start + 2, sound, cost + 7
    elif following in ("ส", "ซ", "ท", "ต", "ด", "ค", "ก", "ช") and len(text) == start + 2:  # a loan's forgotten ์
        yield start + 2, sound, cost + 14


def _silent_ends(text: str, start: int) -> Iterator[int]:
    yield start
    for pattern in (_SILENCED, _SILENCED_PAIR):
        if silenced := pattern.match(text, start):
            yield silenced.end()


def _rhymes(text: str, start: int, form: VowelForm) -> Iterator[tuple[int, str, str, int]]:
    """End, vowel, final and cost of each way to finish a syllable after its vowel letters."""
    if form.closure is not Closure.CLOSED:
        yield start, form.vowel, form.final, 0
        if silenced := _SILENCED.match(text, start):
            yield silenced.end(), form.vowel, form.final, 0
    if form.closure is not Closure.OPEN:
        for end, final, cost in _finals(text, start):
            if final == "j" and form.vowel == "ee":  # เลย
                yield end, "qq", final, cost
            elif (final == "j" and form.vowel[0] in "iex") or (final == "w" and form.vowel[0] in "uo@v"):
                yield end, form.vowel, final, cost + 15
            else:
                yield end, form.vowel, final, cost


def _written_syllables(text: str) -> Iterator[Parse]:
    lead = text[0] if text[0] in LEADING_VOWELS else ""
    for onset in (*_onsets(text, len(lead)), *_led_onsets(text, len(lead), bool(lead))):
        marks = _MARKS.match(text, len(lead) + onset.length)
        assert marks is not None  # both groups may be empty
        vowel_mark, tone_mark = marks.groups()
        for form in VOWEL_FORMS.get((lead, vowel_mark), ()):
            if not text.startswith(form.tail, marks.end()):
                continue
            for end, vowel, final, cost in _rhymes(text, marks.end() + len(form.tail), form):
                initial = onset.initial
                if form.tail == "ฤ":  # กฤษ
                    initial = initial + "r" if initial in ("k", "t", "p", "kh", "th", "ph") else initial
                elif vowel == "o" and not lead and text[marks.end() : end] == "ร":  # นคร
                    vowel, cost = "@@", cost - 2
                elif final in ("m", "n", "ng", "j", "w") and _is_shortened(vowel, tone_mark):
                    vowel = _SHORTENED[vowel]
                syllable = _syllable(initial, vowel, final, onset.ruling_letter, tone_mark)
                yield Parse(end, (*onset.before, syllable), 10 + onset.cost + form.cost + cost)


def _is_shortened(vowel: str, tone_mark: str) -> bool:
    """A tone mark takes the place of the shortener ็, so เล่น, แต่ง and ห่อง look long and are short."""
    return (vowel == "ee" and bool(tone_mark)) or (vowel in _SHORTENED and tone_mark == "่")
