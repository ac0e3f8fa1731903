"""The sounds and tones of Vientiane Lao, in the notation that Thai uses."""

from phayang.languages import LAO
from phayang.thai.syllable import LAO_INITIAL, Syllable
from phayang.thai.tone_rules import is_live, is_long

# The vowels are Thai's. Only ny is new; ch is gone, and r and its clusters are heard in foreign words alone.
INITIALS = (*"p t c k z ph th kh b d m n ng f s h l w j kw khw".split(), LAO_INITIAL)  # noqa: SIM905

# Each has the number of the Thai tone with the nearest contour.
TONE_NAMES = ("mid", "low falling", "high falling", "high rising", "low rising")
MID, LOW_FALLING, HIGH_FALLING, HIGH_RISING, LOW_RISING = range(5)

HIGH_CLASS = "ຂສຖຜຝຫໜໝ"
MIDDLE_CLASS = "ກຈດຕບປຢອ"

# The tone after a high, a middle and a low consonant: by the syllable's mark, or else by its shape.
TONE_CHART = {
    "live": (LOW_RISING, LOW_RISING, HIGH_RISING),
    "dead long": (LOW_FALLING, LOW_FALLING, HIGH_FALLING),
    "dead short": (HIGH_RISING, HIGH_RISING, MID),
    "່": (MID, MID, MID),
    "້": (LOW_FALLING, HIGH_FALLING, HIGH_FALLING),
    "໊": (HIGH_RISING, HIGH_RISING, HIGH_RISING),
    "໋": (LOW_RISING, LOW_RISING, LOW_RISING),
}


class LaoSyllable(Syllable):
    """Never equal to a Thai syllable, as its tone is another language's."""

    __slots__ = ()

    @property
    def language(self) -> str:
        return LAO

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LaoSyllable) and tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Syllable.__hash__


def written_tone(letter: str, mark: str, vowel: str, final: str) -> int:
    """`letter` is the consonant whose class rules the syllable; `mark` is its tone mark, or empty."""
    shape = "live" if is_live(vowel, final) else "dead long" if is_long(vowel) else "dead short"
    return TONE_CHART[mark or shape][0 if letter in HIGH_CLASS else 1 if letter in MIDDLE_CLASS else 2]
