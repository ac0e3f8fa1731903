"""What the letters of Thai stand for."""

from enum import Enum, auto
from typing import NamedTuple

from phayang.thai.syllable import NO_CONSONANT

# The first letter of each group is the everyday one.
INITIAL_LETTERS = {
    "k": "ก", "kh": "คขฃฅฆ", "ng": "ง", "c": "จ", "ch": "ชฉฌ", "s": "ซสศษ", "j": "ยญ", "d": "ดฎ", "t": "ตฏ",
    "th": "ทถฐฑฒธ", "n": "นณ", "b": "บ", "p": "ป", "ph": "พผภ", "f": "ฟฝ", "m": "ม", "r": "ร", "l": "ลฬ",
    "w": "ว", "h": "ฮห", "z": "อ",
}  # fmt: skip
FINAL_LETTERS = {
    "k": "กขคฆ", "t": "ดจชซฎฏฐฑฒตถทธศษส", "p": "บปพภ", "f": "ฟ", "ng": "ง", "n": "นญณรลฬ", "m": "ม", "j": "ย", "w": "ว",
}  # fmt: skip
INITIAL_SOUNDS = {letter: sound for sound, letters in INITIAL_LETTERS.items() for letter in letters}
FINAL_SOUNDS = {letter: sound for sound, letters in FINAL_LETTERS.items() for letter in letters}


def _clusters(pairs: str, cost: int) -> dict[str, tuple[str, int]]:
    return {pair: (INITIAL_SOUNDS[pair[0]] + INITIAL_SOUNDS[pair[1]], cost) for pair in pairs.split()}


# Two letters that make one initial, and how unlikely that reading is.
CLUSTER_SOUNDS = (
    _clusters("กร กล ขร ขล คร คล ตร ปร ปล พร พล ผล", 0)
    | _clusters("กว ขว คว", 1)
    | _clusters("บร บล ดร ฟร ฟล ทร", 3)
    | _clusters("ผร ถร ฝร ฝล", 14)
    | {"ห" + letter: (INITIAL_SOUNDS[letter], -1) for letter in "งญนมยรลว"}
    | {"อย": ("j", 6), "ศร": ("s", 2), "สร": ("s", 6), "ซร": ("s", 4), "จร": ("c", 14)}
)


class Closure(Enum):
    """Whether a final consonant follows a vowel's letters."""

    OPEN = auto()
    CLOSED = auto()
    EITHER = auto()


class VowelForm(NamedTuple):
    tail: str  # the letters after the tone mark
    vowel: str
    closure: Closure
    final: str = NO_CONSONANT  # a final that the vowel's letters include
    cost: int = 0


_OPEN, _CLOSED, _EITHER = Closure

# By the vowel written before the initial and the one written on it.
VOWEL_FORMS: dict[tuple[str, str], tuple[VowelForm, ...]] = {
    ("", ""): (
        VowelForm("ะ", "a", _OPEN),
        VowelForm("า", "aa", _EITHER),
        VowelForm("ำ", "a", _OPEN, "m"),
        VowelForm("อ", "@@", _EITHER),
        VowelForm("ว", "uua", _CLOSED),
        VowelForm("รร", "a", _OPEN, "n", -2),
        VowelForm("รร", "a", _CLOSED, cost=-2),
        VowelForm("ฤ", "i", _EITHER),
        VowelForm("ฤ", "v", _EITHER),
        VowelForm("", "o", _CLOSED, cost=4),
    ),
    ("", "ั"): (VowelForm("วะ", "ua", _OPEN), VowelForm("ว", "uua", _EITHER), VowelForm("", "a", _CLOSED, cost=1)),
    ("", "ิ"): (VowelForm("", "i", _EITHER),),
    ("", "ี"): (VowelForm("", "ii", _EITHER),),
    ("", "ึ"): (VowelForm("", "v", _EITHER),),
    ("", "ื"): (VowelForm("อ", "vv", _OPEN), VowelForm("", "vv", _CLOSED)),
    ("", "ุ"): (VowelForm("", "u", _EITHER),),
    ("", "ู"): (VowelForm("", "uu", _EITHER),),
    ("", "็"): (VowelForm("อ", "@", _CLOSED), VowelForm("ว", "ua", _CLOSED)),
    ("เ", ""): (
        VowelForm("าะ", "@", _OPEN),
        VowelForm("า", "a", _OPEN, "w"),
        VowelForm("อะ", "q", _OPEN),
        VowelForm("อ", "qq", _OPEN),
        VowelForm("อ", "qq", _CLOSED, cost=3),
        VowelForm("ะ", "e", _OPEN),
        VowelForm("", "ee", _EITHER),
    ),
    ("เ", "็"): (VowelForm("", "e", _CLOSED), VowelForm("อ", "q", _CLOSED)),
    ("เ", "ิ"): (VowelForm("", "qq", _CLOSED),),
    ("เ", "ี"): (VowelForm("ยะ", "ia", _OPEN), VowelForm("ย", "iia", _EITHER)),
    ("เ", "ื"): (VowelForm("อะ", "va", _OPEN), VowelForm("อ", "vva", _EITHER)),
    ("แ", ""): (VowelForm("ะ", "x", _OPEN), VowelForm("", "xx", _EITHER)),
    ("แ", "็"): (VowelForm("", "x", _CLOSED),),
    ("โ", ""): (VowelForm("ะ", "o", _OPEN), VowelForm("", "oo", _EITHER)),
    ("ใ", ""): (VowelForm("", "a", _OPEN, "j"),),
    ("ไ", ""): (VowelForm("", "a", _OPEN, "j"), VowelForm("ย", "a", _OPEN, "j", 3)),
}
