"""One spelling for text that looks the same, and the places where a word may end."""

import re
import unicodedata
from collections.abc import Callable

from phayang.languages import LAO_SCRIPT

CONSONANTS = "กขฃคฅฆงจฉชซฌญฎฏฐฑฒณดตถทธนบปผฝพฟภมยรลวศษสหฬอฮ"
LEADING_VOWELS = "เแโใไ"
VOWEL_MARKS = "ัิีึืุู็"
TONE_MARKS = "่้๊๋"
SILENCER = "์"
THAI_LETTER = "[ก-ฮะ-ฺเ-ๅ็-๎]"

_MAX_REPAIRS = 8  # one repair can uncover the next, but only nonsense needs more than three
_NIKHAHIT = "ํ"
_INVISIBLE = re.compile("[\u00ad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Old Thai fonts keep shifted copies of the marks in the private use area, and text copied from a PDF has them.
_FONT_GLYPHS = {
    0xF700 + index: 0x0E00 + low_byte
    for index, low_byte in enumerate(bytes.fromhex("10 34353637 48494a4b4c 48494a4b4c 0d 31 4d 47 48494a4b4c 38393a"))
}
_LOOK_ALIKES = _FULL_WIDTH | _FONT_GLYPHS | {0x2212: ord("-"), 0x2010: ord("-"), 0x2011: ord("-")}
_MARK = f"[{VOWEL_MARKS}{TONE_MARKS}{SILENCER}{_NIKHAHIT}]"
_STACK = re.compile(f"{_MARK}{{2,}}")
_STACK_ORDER = {
    mark: rank for rank, marks in enumerate((VOWEL_MARKS, TONE_MARKS, SILENCER + _NIKHAHIT)) for mark in marks
}
_AFTER_INITIAL = re.compile(f"[าำะ][าำะ{TONE_MARKS}]+")
# These vowels need the letter after them, so a tone mark on that letter was typed late: นัน้, เพือ่น.
_TONE_ON_FINAL = re.compile(f"([ัื])([ก-ฮ])([{TONE_MARKS}])(?![าำะ{VOWEL_MARKS}])")
_EARLY_TONE = re.compile(f"(?<![ก-ฮ])([{LEADING_VOWELS}])([{TONE_MARKS}])([ก-ฮ])")
_DOUBLED = re.compile("([ะาำแโใไ])\\1+")
_CLUSTER = re.compile(
    f"[{LEADING_VOWELS}]*.[{VOWEL_MARKS}{TONE_MARKS}ะาำๅฺ{SILENCER}{_NIKHAHIT}๎]*(?:[ก-ฮ][ิุ]?{SILENCER})*", re.DOTALL
)


def normalize(text: str) -> str:
    """Repair what cannot be seen: invisible characters, เเ, นํ้า, doubled and misordered marks, runs of spaces."""
    text = _INVISIBLE.sub("", text).translate(_LOOK_ALIKES).replace("เเ", "แ")
    if LAO_SCRIPT.search(text):
        from phayang.lao.text import repair

        text = _until_stable(repair, text)
    return " ".join(unicodedata.normalize("NFC", _until_stable(_repair_marks, text)).split())


def _until_stable(repair: Callable[[str], str], text: str) -> str:
    for _ in range(_MAX_REPAIRS):
        text, before = repair(text), text
        if text == before:
            break
    return text


def _repair_marks(text: str) -> str:
    text = text.replace("ๅ", "า")
    text = _AFTER_INITIAL.sub(lambda run: "".join(sorted(run[0], key=lambda sign: sign not in TONE_MARKS)), text)
    text = _TONE_ON_FINAL.sub(r"\1\3\2", _EARLY_TONE.sub(r"\1\3\2", text))
    text = _STACK.sub(_order_stack, text).replace(_NIKHAHIT + "า", "ำ").replace(_NIKHAHIT + "ำ", "ำ")
    return _DOUBLED.sub(lambda run: run[1], text).replace("ฤา", "ฤๅ").replace("ฦา", "ฦๅ")


def _order_stack(stack: re.Match[str]) -> str:
    return "".join(sorted(dict.fromkeys(stack[0]), key=_STACK_ORDER.__getitem__))


def phrase_key(text: str) -> str:
    """Equal for two ways of typing one phrase: spaces, case and all that `normalize` repairs are left out."""
    return normalize(text).replace(" ", "").lower()


def cluster_ends(text: str) -> list[int]:
    """Where a word may end: never between a consonant and its vowels, marks or silenced letters."""
    return [cluster.end() for cluster in _CLUSTER.finditer(text)]


def width(text: str) -> int:
    """Columns on a screen: marks above and below a letter take none."""
    return sum(unicodedata.category(letter) != "Mn" for letter in text)
