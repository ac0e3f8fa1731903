"""The syllable inventory, in the notation of the LOTUS corpus."""

from typing import NamedTuple

from phayang.languages import LAO, THAI

NO_CONSONANT = "z"
SINGLE_INITIALS = tuple("p t c k z ph th ch kh b d m n ng f s h r l w j".split())  # noqa: SIM905
CLUSTERS = tuple("pr tr kr phr thr khr pl kl phl khl kw khw".split())  # noqa: SIM905
LOAN_CLUSTERS = ("bl", "br", "dr", "fl", "fr")
INITIALS = SINGLE_INITIALS + CLUSTERS + LOAN_CLUSTERS
LAO_INITIAL = "ny"  # the one Lao sound that Thai lacks

QUALITIES = tuple("iexvqauo@")
DIPHTHONGS = ("ia", "va", "ua", "iia", "vva", "uua")
VOWELS = QUALITIES + tuple(quality * 2 for quality in QUALITIES) + DIPHTHONGS

STOP_FINALS = ("p", "t", "k")
SONORANT_FINALS = ("m", "n", "ng", "j", "w")
LOAN_FINALS = ("f", "s", "ch", "l")
FINALS = (NO_CONSONANT, *STOP_FINALS, *SONORANT_FINALS, *LOAN_FINALS)

TONE_NAMES = ("mid", "low", "falling", "high", "rising")


class Syllable(NamedTuple):
    initial: str
    vowel: str
    final: str
    tone: int  # an index into TONE_NAMES

    def __str__(self) -> str:
        return f"{self.initial}-{self.vowel}-{self.final}-{self.tone}"

    @property
    def language(self) -> str:
        return THAI

    @classmethod
    def parse(cls, sound: str) -> "Syllable":
        """Read `khr-vva-ng-2`. Raises ValueError for anything outside the inventory."""
        match sound.split("-"):
            case [initial, vowel, final, "0" | "1" | "2" | "3" | "4" as tone] if (
                (initial in INITIALS or initial == LAO_INITIAL) and vowel in VOWELS and final in FINALS
            ):
                return cls(initial, vowel, final, int(tone))
        raise ValueError(f"{sound!r} is not a syllable: write initial-vowel-final-tone, such as khr-vva-ng-2")


Reading = tuple[Syllable, ...]  # one way to say a word


def is_lao(reading: Reading) -> bool:
    return any(syllable.language == LAO or syllable.initial == LAO_INITIAL for syllable in reading)
