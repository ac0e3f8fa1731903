"""Reading the IPA of WikiPron and of the Montreal Forced Aligner's dictionary."""

import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from phayang.errors import PhayangError
from phayang.thai.syllable import FINALS, INITIALS, NO_CONSONANT, Reading, Syllable
from phayang.thai.text import THAI_LETTER, normalize

_TONES = {"˧": 0, "˨˩": 1, "˥˩": 2, "˦˥": 3, "˩˩˦": 4}
_QUALITIES = dict(zip("ieɛɯɤauoɔ", "iexvqauo@", strict=True))
_VOWELS = (
    _QUALITIES
    | {ipa + "ː": quality * 2 for ipa, quality in _QUALITIES.items()}
    | {"ia": "iia", "ɯa": "vva", "ua": "uua"}
)
_CONSONANTS = {"ʔ": "z", "ŋ": "ng", "tɕ": "c", "tɕʰ": "ch"}
_NUCLEUS = re.compile("([ieɛɯɤauoɔ][aː]?)([˥˦˧˨˩]+)")
_TONE_AFTER_FINAL = re.compile("([ieɛɯɤauoɔ][aː]?)( [^ ˥˦˧˨˩]+)? ([˥˦˧˨˩]+)")
_WORD = re.compile(f"{THAI_LETTER}+")


def read_lines(path: Path) -> Iterator[str]:
    try:
        with gzip.open(path, "rt", encoding="utf-8-sig") as file:
            yield from file
    except (OSError, EOFError, UnicodeDecodeError, zlib.error) as error:
        raise PhayangError(f"{path}: cannot be read as gzipped UTF-8 text ({error}). See docs/thai-text.md.") from None


def read_dictionary(path: Path) -> dict[str, list[Reading]]:
    """Every well-formed reading of every word that is Thai letters only. Both sources' notations are understood."""
    words: dict[str, list[Reading]] = {}
    for line in read_lines(path):
        word, _, ipa = line.strip().partition("\t")
        if word != normalize(word) or not _WORD.fullmatch(word):
            continue  # a mistyped word was also misread
        if (reading := parse_ipa(ipa, word)) and reading not in words.setdefault(word, []):
            words[word].append(reading)
    return words


def parse_ipa(ipa: str, word: str) -> Reading | None:
    ipa = ipa.replace(" a̯", "a").replace("\u0361", "")
    # WikiPron's tone closes the syllable; the aligner's stands on the vowel, so its consonants must be shared out.
    phones = _TONE_AFTER_FINAL.sub(r"\1\3\2 .", ipa).split()
    gaps: list[list[str]] = [[]]
    nuclei = []
    for phone in phones:
        if nucleus := _NUCLEUS.fullmatch(phone):
            if nucleus[1] not in _VOWELS or nucleus[2] not in _TONES:
                return None
            nuclei.append((_VOWELS[nucleus[1]], _TONES[nucleus[2]]))
            gaps.append([])
        else:
            gaps[-1].append(phone)
    initial = _sound(gaps[0])
    syllables = []
    for index, ((vowel, tone), gap) in enumerate(zip(nuclei, gaps[1:], strict=True), 1):
        cut = len(gap) if index == len(nuclei) else _final_length(gap)
        final = _sound(gap[:cut])
        if initial not in INITIALS or final not in FINALS:
            return None
        if len(vowel) == 3 and final == NO_CONSONANT and tone in (1, 3) and re.search("(ัวะ|ั.วะ|ี.?ยะ|ื.?อะ)$", word):
            vowel = vowel[1:] if index == len(nuclei) else vowel  # neither source marks a diphthong's length
        syllables.append(Syllable(initial, vowel, final, tone))
        initial = _sound(gap[cut:])
    return tuple(syllables) or None


def _final_length(consonants: list[str]) -> int:
    if "." in consonants:
        return consonants.index(".")
    if len(consonants) < 2:
        return int(bool(consonants) and consonants[0].endswith("\u031a"))
    return int(consonants[0].endswith("\u031a") or _sound(consonants) not in INITIALS)


def _sound(phones: list[str]) -> str:
    sounds = (_CONSONANTS.get(phone, phone.replace("ʰ", "h").rstrip("\u031a")) for phone in phones if phone != ".")
    return "".join(sounds) or NO_CONSONANT
