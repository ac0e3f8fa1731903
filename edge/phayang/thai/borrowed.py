"""Readings for a word in no lexicon. Most such words are borrowed, and the regular rules fit those only roughly.

Words from Pali and Sanskrit often say a final consonant again as a linking syllable (รัฐบาล). Words from
English keep foreign finals, shorten vowels and take tones that are not written (คอมเมนต์).
"""

import re
from itertools import pairwise

from phayang.thai.abbreviations import letter_names
from phayang.thai.rules import Parse, best_parses, unwritten_a
from phayang.thai.syllable import NO_CONSONANT, Reading, Syllable
from phayang.thai.text import SILENCER, TONE_MARKS
from phayang.thai.tone_rules import FALLING, HIGH, MID, is_live

_FOREIGN_FINALS = {"ส": "s", "ซ": "s", "ล": "l"}
_INDIC = re.compile("[ฆฌญฎฏฐฑฒณธภศษฬฤ]|รร|[ัิุ]ทย|ราช|เทพ|[ัุ]ต[นวถม]")
_ENGLISH = re.compile("[รลสซฟคกดชมว]์|[ฟซฮ]|[เแโ].{1,2}์|[บด]ร(?![ิร])|บล|[เแโอ็][ก-ฮ]?[สคทปชตล]$|[เแโ]ส[ตปก]|คอ[นมล]|ชั่?น$")
_USUALLY_LINKED = "จชฐฒณตถทธพภศษสคฏ"
_SOMETIMES_LINKED = "กขปลญ"
_SHORT_VOWELS = {"ee": "e", "xx": "x", "@@": "@"}


def looks_indic(word: str) -> bool:
    return bool(_INDIC.search(word))


def looks_english(word: str) -> bool:
    return bool(_ENGLISH.search(word)) and not looks_indic(word)


def guess_readings(word: str) -> tuple[Reading, ...]:
    """The likely readings of a normalised word, best first; none if it is not spelt like Thai."""
    parses = best_parses(word)
    if not parses:
        return ()
    regular = tuple(syllable for parse in parses for syllable in parse.reading)
    if looks_english(word):
        readings = [_as_english(word, parses), regular]
    elif looks_indic(word):
        readings = [_linked(parses, _USUALLY_LINKED), regular, _linked(parses, _USUALLY_LINKED + _SOMETIMES_LINKED)]
    else:
        readings = [regular, _linked(parses, _USUALLY_LINKED)]
    if len(word) in (3, 4):  # an abbreviation without its dot: ปตท
        readings.append(letter_names(word) or regular)
    return tuple(dict.fromkeys(readings))


def with_link(word: str, readings: tuple[Reading, ...]) -> tuple[Reading, ...]:
    """The readings of an unknown word that another follows: it may be the first half of a name, as in ณัฐพงศ์."""
    if not looks_indic(word) or word[-1] not in _USUALLY_LINKED or readings[0][-1].final == NO_CONSONANT:
        return readings
    return (*readings, (*readings[0], unwritten_a(word[-1])))


def _linked(parses: list[Parse], letters: str) -> Reading:
    syllables = list(parses[0].reading)
    for previous, parse in pairwise(parses):
        letter, next_syllable = previous.final_letter, parse.reading[0]
        if letter and letter in letters:
            link = unwritten_a(letter)
            already_linked = (next_syllable.vowel, next_syllable.final) == ("a", NO_CONSONANT)
            if next_syllable.initial != link.initial and not (already_linked and next_syllable.initial != "j"):
                syllables.append(link)
        syllables += parse.reading
    return tuple(syllables)


def _as_english(word: str, parses: list[Parse]) -> Reading:
    syllables: list[Syllable] = []
    start = 0
    for parse in parses:
        letters = word[start : start + parse.length]
        start += parse.length
        initial, vowel, final, tone = parse.reading[-1]
        final = _FOREIGN_FINALS.get(parse.final_letter, final)
        if final in ("m", "n", "l", "k", "p") and not re.search("ร์.", letters):
            vowel = _SHORT_VOWELS.get(vowel, vowel)
        if not set(letters) & set(TONE_MARKS):
            ends_long_word = start == len(word) and len(parses) > 1
            if not is_live(vowel, final):
                tone = HIGH if final != NO_CONSONANT else tone
            elif re.search(f"[ตทคกซส]{SILENCER}$", letters):
                tone = HIGH
            elif ends_long_word and tone == MID and (final == NO_CONSONANT or vowel in ("iia", "@", "a")):
                tone = FALLING if not letters.endswith(("แวร์", "าร์")) and letters[0] != "ไ" else tone
        syllables += [*parse.reading[:-1], Syllable(initial, vowel, final, tone)]
    return tuple(syllables)
