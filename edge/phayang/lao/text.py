"""One spelling for Lao text that looks the same."""

import re

from phayang.languages import LAO_LETTER

LEADING_VOWELS = "ເແໂໃໄ"
VOWEL_MARKS = "ັິີຶືຸູົໍ"
TONE_MARKS = "່້໊໋"
SILENCER = "໌"
REPEAT = "ໆ"

_THAI_TO_LAO = {code: code + 0x80 for code in range(0x0E30, 0x0E4E)}
_THAI_MARKS = re.compile(f"(?<={LAO_LETTER})[ะ-ูๆ่-ํ]+")  # they look the same, and mixed keyboards leave them
_STACK = re.compile(f"[ຼ{VOWEL_MARKS}{TONE_MARKS}{SILENCER}ະາຳ]{{2,}}")
_STACK_ORDER = {
    sign: rank for rank, signs in enumerate(("ຼ", VOWEL_MARKS, TONE_MARKS, SILENCER, "າຳ", "ະ")) for sign in signs
}
_EARLY_TONE = re.compile(f"([{LEADING_VOWELS}])([{TONE_MARKS}])([ກ-ຮໜໝ])")
# After these the next letter is still part of the syllable, so a tone mark on it was typed late: ປຽ່ນ, ນັນ້, ເຄືອ່ງ.
_LATE_TONE = re.compile(f"([ກ-ຮໜໝຼ](?=ຽ)|[ັົ](?=[ກງດນບມຍວ])|ເ[ກ-ຮໜໝຼ]{{1,2}}[ຶື](?=ອ))(.)([{TONE_MARKS}])")
_DOUBLED = re.compile("([ແໂໃໄຽ])\\1+")
_LIGATURES = {"ເເ": "ແ", "ຫນ": "ໜ", "ຫມ": "ໝ", "ຫລ": "ຫຼ"}
_SPELT_OUT = re.compile("|".join(_LIGATURES))


def repair(text: str) -> str:
    """Join ຫນ, ຫມ, ຫລ, ເເ and the two halves of ຳ, and put doubled and misplaced marks right."""
    text = _THAI_MARKS.sub(lambda marks: marks[0].translate(_THAI_TO_LAO), text)
    text = _SPELT_OUT.sub(lambda pair: _LIGATURES[pair[0]], text)
    text = _LATE_TONE.sub(r"\1\3\2", _EARLY_TONE.sub(r"\1\3\2", text))
    return _DOUBLED.sub(r"\1", _STACK.sub(_order_stack, text))


def _order_stack(stack: re.Match[str]) -> str:
    signs = "".join(sorted(dict.fromkeys(stack[0]), key=_STACK_ORDER.__getitem__))
    return re.sub(f"ໍ([{TONE_MARKS}]?)[າຳ]+", r"\1ຳ", signs)
