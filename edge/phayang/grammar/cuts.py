"""Thai and Lao have no spaces between words, so a group in a template may begin or end inside one."""

import re

from phayang.errors import PhayangError
from phayang.grammar.words import Vocabulary, best_sound
from phayang.languages import LAO_LETTER, LAO_SCRIPT
from phayang.thai.lexicon import bundled_lexicon
from phayang.thai.pronounce import Word
from phayang.thai.text import LEADING_VOWELS, SILENCER, THAI_LETTER, TONE_MARKS, VOWEL_MARKS

CANNOT_START = re.compile(f"[{VOWEL_MARKS}{TONE_MARKS}{SILENCER}ะาำๅํະ-ຽ່-ໍ]|[ก-ฮ]{{1,2}}[ิุ]?{SILENCER}")
CANNOT_END = re.compile(f"([{LEADING_VOWELS}ເ-ໄ]|ั[{TONE_MARKS}]?|[ັົ][່-໋]?)$")
_LETTER = f"(?:{THAI_LETTER}|{LAO_LETTER})"
_FIRST_RUN = re.compile(f"{_LETTER}+|\\d+|[A-Za-z]+")
_LAST_RUN = re.compile(f"((?<!{_LETTER}){_LETTER}+|(?<!\\d)\\d+|(?<![A-Za-z])[A-Za-z]+)$")


def cuts_word(vocabulary: Vocabulary, before: str, after: str) -> bool:
    """Whether two texts that meet without a space must be read as one."""
    if before[-1].isdigit() and re.match(r"[.,:]\d", after):
        return True
    last, first = _LAST_RUN.search(before), _FIRST_RUN.match(after)
    if not last or not first or not _FIRST_RUN.fullmatch(last[0] + first[0]):
        return False
    if last[0].isascii() or last[0].isdigit() or CANNOT_END.search(before) or CANNOT_START.match(after):
        return True
    left, right = vocabulary.try_words(last[0]), vocabulary.try_words(first[0])
    if isinstance(left, PhayangError) or isinstance(right, PhayangError):
        return True
    if LAO_SCRIPT.match(first[0]) and any(len(word.text) == 1 for word in left[-1:] + right[:1]):
        return True  # a lone Lao consonant belongs to the syllable beside it
    return any(
        _sounds_otherwise_as_one(vocabulary, left[-from_left:] + right[:from_right])
        for from_left in range(1, min(3, len(left)) + 1)
        for from_right in range(1, min(3, len(right)) + 1)
    )


def _sounds_otherwise_as_one(vocabulary: Vocabulary, parts: list[Word]) -> bool:
    """True of ผล and ไม้, which gain a syllable between them."""
    text = "".join(part.text for part in parts)
    if text not in vocabulary.own_words and not bundled_lexicon().get(text):
        return False
    whole = vocabulary.try_words(text)
    return not isinstance(whole, PhayangError) and best_sound(whole) != best_sound(parts)
