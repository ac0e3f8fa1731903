"""One spelling for text that looks the same, and the places where a word may end."""

import re
import unicodedata

CONSONANTS = "กขฃคฅฆงจฉชซฌญฎฏฐฑฒณดตถทธนบปผฝพฟภมยรลวศษสหฬอฮ"
LEADING_VOWELS = "เแโใไ"
VOWEL_MARKS = "ัิีึืุู็"
TONE_MARKS = "่้๊๋"
SILENCER = "์"
THAI_LETTER = "[ก-ฮะ-ฺเ-ๅ็-๎]"

_NIKHAHIT = "ํ"
_INVISIBLE = re.compile("[\u00ad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Old Thai fonts keep shifted copies of the marks in the private use area, and text copied from a PDF has them.
_FONT_GLYPHS = dict(enumerate(map(ord, "ฐิีึื่้๊๋์่้๊๋์ญัํ็่้๊๋์ฺุู"), 0xF700))
_LOOK_ALIKES = _FULL_WIDTH | _FONT_GLYPHS | {0x2212: ord("-"), 0x2010: ord("-"), 0x2011: ord("-")}
_MARK = f"[{VOWEL_MARKS}{TONE_MARKS}{SILENCER}{_NIKHAHIT}]"
_STACK = re.compile(f"{_MARK}{{2,}}")
_STACK_ORDER = {
    mark: rank for rank, marks in enumerate((VOWEL_MARKS, TONE_MARKS, SILENCER + _NIKHAHIT)) for mark in marks
}
_LATE_TONE = re.compile(f"([าำะ])([{TONE_MARKS}]+)")
_EARLY_TONE = re.compile(f"(?<![ก-ฮ])([{LEADING_VOWELS}])([{TONE_MARKS}])([ก-ฮ])")
_DOUBLED = re.compile("([ะำแโใไ])\\1+")
_CLUSTER = re.compile(
    f"[{LEADING_VOWELS}]*.[{VOWEL_MARKS}{TONE_MARKS}ะาำๅฺ{SILENCER}{_NIKHAHIT}๎]*(?:[ก-ฮ][ิุ]?{SILENCER})*", re.DOTALL
)


def normalize(text: str) -> str:
    """Repair what cannot be seen: invisible characters, เเ, นํ้า, doubled and misordered marks, runs of spaces."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_LOOK_ALIKES))
    text = text.replace("เเ", "แ").replace("ฤา", "ฤๅ").replace("ฦา", "ฦๅ")
    while (repaired := _repair_marks(text)) != text:
        text = repaired
    return " ".join(text.split())


def _repair_marks(text: str) -> str:
    text = _EARLY_TONE.sub(r"\1\3\2", _LATE_TONE.sub(r"\2\1", text))
    text = _STACK.sub(_order_stack, text)
    return _DOUBLED.sub(r"\1", text.replace(_NIKHAHIT + "า", "ำ").replace(_NIKHAHIT + "ำ", "ำ"))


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
