"""What the letters of Lao stand for."""

from phayang.thai.letters import Closure, VowelForm

# The first letter of each group is the everyday one.
INITIAL_LETTERS = {
    "k": "ກ", "kh": "ຄຂ", "ng": "ງ", "c": "ຈ", "s": "ຊສ", "ny": "ຍ", "d": "ດ", "t": "ຕ", "th": "ທຖ", "n": "ນໜ",
    "b": "ບ", "p": "ປ", "ph": "ພຜ", "f": "ຟຝ", "m": "ມໝ", "j": "ຢ", "l": "ລຣຼ", "w": "ວ", "h": "ຮຫ", "z": "ອ",
}  # fmt: skip
FINAL_LETTERS = {"k": "ກຂຄ", "t": "ດຈສຊຕຖທ", "p": "ບປພຟ", "ng": "ງ", "n": "ນຣລ", "m": "ມ", "j": "ຍຽ", "w": "ວ"}
INITIAL_SOUNDS = {letter: sound for sound, letters in INITIAL_LETTERS.items() for letter in letters}
FINAL_SOUNDS = {letter: sound for sound, letters in FINAL_LETTERS.items() for letter in letters}

_OPEN, _CLOSED, _EITHER = Closure

# By the vowel written before the initial and the one written on it.
VOWEL_FORMS: dict[tuple[str, str], tuple[VowelForm, ...]] = {
    ("", ""): (
        VowelForm("ະ", "a", _OPEN),
        VowelForm("າ", "aa", _EITHER),
        VowelForm("ຳ", "a", _OPEN, "m"),
        VowelForm("ອ", "@@", _CLOSED),
        VowelForm("ວ", "uua", _CLOSED),
        VowelForm("ຽ", "iia", _EITHER),
    ),
    ("", "ັ"): (
        VowelForm("", "a", _CLOSED),
        VowelForm("ອ", "@", _CLOSED),
        VowelForm("ວ", "ua", _CLOSED),
        VowelForm("ຽ", "ia", _CLOSED),
    ),
    ("", "ິ"): (VowelForm("", "i", _EITHER),),
    ("", "ີ"): (VowelForm("", "ii", _EITHER),),
    ("", "ຶ"): (VowelForm("", "v", _EITHER),),
    ("", "ື"): (VowelForm("", "vv", _EITHER),),
    ("", "ຸ"): (VowelForm("", "u", _EITHER),),
    ("", "ູ"): (VowelForm("", "uu", _EITHER),),
    ("", "ົ"): (VowelForm("ວະ", "ua", _OPEN), VowelForm("ວ", "uua", _OPEN), VowelForm("", "o", _CLOSED)),
    ("", "ໍ"): (VowelForm("", "@@", _OPEN),),
    ("ເ", ""): (
        VowelForm("ະ", "e", _OPEN),
        VowelForm("", "ee", _EITHER),
        VowelForm("າະ", "@", _OPEN),
        VowelForm("ຍ", "iia", _OPEN),
        VowelForm("ຍະ", "ia", _OPEN),
        VowelForm("ຽ", "iia", _OPEN, cost=1),
    ),
    ("ເ", "ັ"): (
        VowelForm("", "e", _CLOSED),
        VowelForm("ຽະ", "ia", _OPEN, cost=1),
        VowelForm("ຽ", "iia", _OPEN, cost=1),
        VowelForm("ຍ", "ia", _OPEN, cost=1),
        VowelForm("ຍ", "iia", _OPEN, cost=2),
    ),
    ("ເ", "ິ"): (VowelForm("", "q", _EITHER),),
    ("ເ", "ີ"): (VowelForm("", "qq", _EITHER),),
    ("ເ", "ຶ"): (VowelForm("ອ", "va", _EITHER),),
    ("ເ", "ື"): (VowelForm("ອ", "vva", _EITHER),),
    ("ເ", "ົ"): (VowelForm("າ", "a", _OPEN, "w"),),
    ("ແ", ""): (VowelForm("ະ", "x", _OPEN), VowelForm("", "xx", _EITHER)),
    ("ແ", "ັ"): (VowelForm("", "x", _CLOSED),),
    ("ໂ", ""): (VowelForm("ະ", "o", _OPEN), VowelForm("", "oo", _EITHER)),
    ("ໄ", ""): (VowelForm("", "a", _OPEN, "j"), VowelForm("ຍ", "a", _OPEN, "j", 6)),
    ("ໃ", ""): (VowelForm("", "a", _OPEN, "j", 1),),
}
