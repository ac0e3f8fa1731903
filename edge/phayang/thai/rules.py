"""Spelling rules: every way to read a syllable at some place in a word, each with a cost.

Thai spelling marks neither where a syllable ends nor every vowel, so the rules offer all the
parses and the cheapest path through the word wins. A plain syllable costs 10.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from phayang.thai.letters import CLUSTER_SOUNDS, FINAL_SOUNDS, INITIAL_SOUNDS, VOWEL_FORMS, Closure, VowelForm
from phayang.thai.syllable import NO_CONSONANT, Reading, Syllable
from phayang.thai.text import LEADING_VOWELS, SILENCER, TONE_MARKS, VOWEL_MARKS
from phayang.thai.tone_rules import FALLING, HIGH_CLASS, MID_CLASS, written_tone

_WINDOW = 14  # no parse looks further ahead
_SONORANTS = "งญณนมยรลวฬ"
_MARKS = re.compile(f"([{VOWEL_MARKS}]?)([{TONE_MARKS}]?)")
_SILENCED = re.compile(f"(?:[ก-ฮ][ิุ]?{SILENCER})+")
_SILENCED_PAIR = re.compile(f"(?:[ก-ฮ]ร|ษณ|ษม|[นมสซลค][ก-ฮ]){SILENCER}")
_DEPENDENT = frozenset(VOWEL_MARKS + TONE_MARKS + SILENCER + "ะาำๅ")
_THR_AS_S = re.compile("ทรง|ทรา[บมย]|ทรัพ|ทรุด|ทรว[งด]|แทรก|โทรม(?![าะั-ู])")
_SILENT_VOWEL = re.compile("(?:ชา|ญา|บั|วั|มั|โช)ติ|(?:เห|ธา|เก)ตุ|ภูมิ|โพธิ")
_FINAL_COSTS = dict.fromkeys("กงดนบมยว", 0) | dict.fromkeys("รล", 2)
_RARE_FINAL_COST = 2
_SHORT_VOWELS = {"ee": "e", "xx": "x", "@@": "@", "qq": "q"}


class Parse(NamedTuple):
    length: int  # in characters
    reading: Reading  # one syllable, or two if a leading consonant comes first
    cost: int
    final_letter: str = ""


class _Onset(NamedTuple):
    length: int
    initial: str
    ruling_letter: str  # whose class sets the tone
    cost: int
    before: Reading = ()  # the unwritten a of a leading consonant


class _Rhyme(NamedTuple):
    end: int
    vowel: str
    final: str
    final_letter: str
    cost: int


def best_parses(word: str) -> list[Parse]:
    """The cheapest path through a normalised word; empty if it is not spelt like Thai."""
    best: dict[int, tuple[int, Parse]] = {0: (0, Parse(0, (), 0))}
    for start in range(len(word)):
        if start in best:
            for parse in parses_at(word, start):
                cost, end = best[start][0] + parse.cost, start + parse.length
                if end not in best or cost < best[end][0]:
                    best[end] = (cost, parse)
    path = []
    end = len(word) if len(word) in best else 0
    while end:
        path.append(best[end][1])
        end -= path[-1].length
    return path[::-1]


def read_by_rule(word: str) -> Reading:
    """The word as a child is taught to read it; empty if it is not spelt like Thai."""
    return tuple(syllable for parse in best_parses(word) for syllable in parse.reading)


def parses_at(text: str, start: int) -> tuple[Parse, ...]:
    """Every parse that starts here."""
    return _parses(text[start : start + _WINDOW])


def unwritten_a(letter: str, ruling_letter: str = "") -> Syllable:
    """A consonant said with no vowel of its own, as the ส of สบาย."""
    return _syllable(INITIAL_SOUNDS[letter], "a", NO_CONSONANT, ruling_letter or letter)


@lru_cache(maxsize=512)
def _parses(text: str) -> tuple[Parse, ...]:
    parses = (*_written_syllables(text), *_lone_letters(text))
    return tuple(parse for parse in parses if text[parse.length : parse.length + 1] not in _DEPENDENT)


def _syllable(initial: str, vowel: str, final: str, letter: str, mark: str = "") -> Syllable:
    return Syllable(initial, vowel, final, written_tone(letter, mark, vowel, final))


def _lone_letters(text: str) -> Iterator[Parse]:
    letter = text[0]
    if letter in "ฤฦ":
        initial = "r" if letter == "ฤ" else "l"
        long = text[1:2] == "ๅ"
        yield Parse(1 + long, (_syllable(initial, "vv" if long else "v", NO_CONSONANT, "ร"),), 12)
        for end, final, final_letter, cost in _finals(text, 1):
            yield Parse(end, (_syllable(initial, "i", final, "ร"),), 14 + cost, final_letter)
    elif letter in INITIAL_SOUNDS:
        yield Parse(1, (unwritten_a(letter),), 30 if len(text) == 1 else 11 if letter in "สอ" else 13)
        with_aw = _syllable(INITIAL_SOUNDS[letter], "@@", NO_CONSONANT, letter)
        if text.startswith("บดี") or (text.startswith("บริ") and len(text) > 4):
            yield Parse(1, (with_aw,), 1)
        elif text[1:2] == "ร":  # มรดก, กรณี
            yield Parse(1, (with_aw,), 16)
            yield Parse(2, (with_aw, unwritten_a("ร")), 13 if letter in "กจทธนมวอห" and len(text) > 3 else 30)


def _onsets(text: str, start: int) -> Iterator[_Onset]:
    first, pair = text[start : start + 1], text[start : start + 2]
    if first not in INITIAL_SOUNDS:
        return
    yield _Onset(1, INITIAL_SOUNDS[first], first, 0)
    if pair == "ทร" and _THR_AS_S.match(text):
        yield _Onset(2, "s", first, -1)
    if pair in CLUSTER_SOUNDS:
        initial, cost = CLUSTER_SOUNDS[pair]
        if (
            start == 1 and len(text) == 3 and text[0] in "เแโ" and text[::2] != "โว"
        ):  # the second letter could as well be a final
            cost = 1 if text in ("โหม", "โหน", "โหง", "โหย") else cost - 2
        yield _Onset(2, initial, first, cost)


def _led_onsets(text: str, start: int, after_vowel: bool) -> Iterator[_Onset]:
    """A consonant with an unwritten a, which may lend its class to a sonorant: สนาม, เสมอ, แสดง."""
    leader = text[start : start + 1]
    if leader not in INITIAL_SOUNDS or leader == "ห":
        return
    for onset in _onsets(text, start + 1):
        before = (unwritten_a(leader),)
        if onset.ruling_letter in _SONORANTS and leader in HIGH_CLASS + MID_CLASS:
            yield _Onset(onset.length + 1, onset.initial, leader, 7 if leader in HIGH_CLASS else 11, before)
        elif after_vowel:
            cost = onset.cost + (9 if leader in "สผ" else 14)
            yield _Onset(onset.length + 1, onset.initial, onset.ruling_letter, cost, before)


def _finals(text: str, start: int) -> Iterator[tuple[int, str, str, int]]:
    """End, sound, letter and cost of each final consonant, with the silent letters around it."""
    if silenced := _SILENCED.match(text, start):  # ฟิล์ม
        start = silenced.end()
    letter, following = text[start : start + 1], text[start + 1 : start + 2]
    if letter not in FINAL_SOUNDS:
        return
    sound, cost = FINAL_SOUNDS[letter], _FINAL_COSTS.get(letter, _RARE_FINAL_COST)
    yield start + 1, sound, letter, cost
    for pattern in (_SILENCED, _SILENCED_PAIR):
        if silenced := pattern.match(text, start + 1):
            yield silenced.end(), sound, letter, cost + 4 * (pattern is _SILENCED_PAIR)
    if following == "ร" and letter in "กคชตทป":  # จักร
        yield start + 2, sound, letter, cost + 3
    elif following in ("ิ", "ุ"):  # ชาติ
        yield start + 2, sound, letter, cost + (0 if _SILENT_VOWEL.fullmatch(text, 0, start + 2) else 25)
    elif text.startswith("รติ", start):  # เกียรติ
        yield start + 3, "t", "ต", cost + 5
    elif letter == "ร" and following in ("ถ", "ท", "ธ", "ต"):  # สามารถ
        yield start + 2, "t", following, cost + 7
    elif letter + following in ("ทธ", "ฒน", "ฏฐ", "ษฐ") or following == letter:  # พุทธ
        yield start + 2, sound, following, cost + 10
    elif following in tuple("สซทตดคกช") and len(text) == start + 2:  # a loan word with its ์ forgotten
        yield start + 2, sound, letter, cost + 14


def _rhymes(text: str, start: int, form: VowelForm) -> Iterator[_Rhyme]:
    """Each way to finish a syllable after its vowel letters."""
    if form.closure is not Closure.CLOSED:
        yield _Rhyme(start, form.vowel, form.final, "", 0)
        if silenced := _SILENCED.match(text, start):
            yield _Rhyme(silenced.end(), form.vowel, form.final, "", 0)
    if form.closure is not Closure.OPEN:
        for end, final, letter, cost in _finals(text, start):
            vowel = form.vowel
            if final == "j" and vowel == "ee":  # เลย
                vowel = "qq"
            elif letter == "ร" and vowel == "o":  # นคร
                vowel, cost = "@@", cost - 2
            elif (final == "j" and vowel[0] in "iexo") or (final == "w" and vowel[0] in "uo@v"):
                cost += 0 if vowel == "oo" else 15
            yield _Rhyme(end, vowel, final, letter, cost)
    elif form.final in ("j", "w"):  # a final after ไ or เ-า is written in loans, and not said: ไนท์, เฮาส
        for end, _, _, cost in _finals(text, start):
            yield _Rhyme(end, form.vowel, form.final, "", cost + (10 if end == len(text) else 18))


def _written_syllables(text: str) -> Iterator[Parse]:
    lead = text[0] if text[0] in LEADING_VOWELS else ""
    for onset in (*_onsets(text, len(lead)), *_led_onsets(text, len(lead), bool(lead))):
        marks = _MARKS.match(text, len(lead) + onset.length)
        assert marks is not None  # both groups may be empty
        vowel_mark, tone_mark = marks.groups()
        for form in VOWEL_FORMS.get((lead, vowel_mark), ()):
            if not text.startswith(form.tail, marks.end()):
                continue
            initial = onset.initial
            if form.tail == "ฤ":  # กฤษ
                if initial not in ("k", "t", "p", "kh", "th", "ph") or (initial in ("kh", "ph")) != (form.vowel == "v"):
                    continue
                initial += "r"
            for rhyme in _rhymes(text, marks.end() + len(form.tail), form):
                syllable = _syllable(initial, rhyme.vowel, rhyme.final, onset.ruling_letter, tone_mark)
                if tone_mark and _is_shortened(syllable, tone_mark):
                    syllable = syllable._replace(vowel=_SHORT_VOWELS[syllable.vowel])
                cost = 10 + onset.cost + form.cost + rhyme.cost
                yield Parse(rhyme.end, (*onset.before, syllable), cost, rhyme.final_letter)


def _is_shortened(syllable: Syllable, tone_mark: str) -> bool:
    """A tone mark takes the place of the shortener ็, so เล่น, แต่ง and ห้อง look long and are short."""
    if syllable.final == NO_CONSONANT:
        return False
    match syllable.vowel:
        case "ee":
            return True
        case "xx":
            return tone_mark in "่๊"
        case "@@":
            return syllable.final != "n" and (tone_mark in "่๊" or syllable.tone == FALLING)
        case "qq":
            return tone_mark == "่" and syllable.final != "j"
    return False
