"""The tone that a spelling gives: consonant class, tone mark, and whether the syllable is live or dead."""

from phayang.thai.syllable import NO_CONSONANT, SONORANT_FINALS, Syllable

MID, LOW, FALLING, HIGH, RISING = range(5)

MID_CLASS = "กจฎฏดตบปอ"
HIGH_CLASS = "ขฃฉฐถผฝศษสห"


def is_long(vowel: str) -> bool:
    return len(vowel) > 1 and vowel[0] == vowel[1]


def is_live(vowel: str, final: str) -> bool:
    """A live syllable can be held: it ends in a long vowel or a sonorant."""
    return final in SONORANT_FINALS or final == "l" or (final == NO_CONSONANT and is_long(vowel))


def written_tone(letter: str, mark: str, vowel: str, final: str) -> int:
    """`letter` is the consonant whose class rules the syllable; `mark` is its tone mark, or empty."""
    low_class = letter not in MID_CLASS and letter not in HIGH_CLASS
    if mark:
        return {"่": FALLING if low_class else LOW, "้": HIGH if low_class else FALLING, "๊": HIGH, "๋": RISING}[mark]
    if is_live(vowel, final):
        return RISING if letter in HIGH_CLASS else MID
    if low_class:
        return FALLING if is_long(vowel) else HIGH
    return LOW


def allowed_tones(syllable: Syllable) -> tuple[int, ...]:
    """The tones that a stressed syllable of this shape can bear: a dead one is never mid or rising."""
    return (MID, LOW, FALLING, HIGH, RISING) if is_live(syllable.vowel, syllable.final) else (LOW, FALLING, HIGH)
