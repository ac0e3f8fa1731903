"""Wiktionary's Lao words, which the spelling rules are tested against. Nothing of them is shipped."""

import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from phayang.errors import PhayangError
from phayang.lao.syllable import LaoSyllable
from phayang.thai.syllable import NO_CONSONANT, Reading

FILE_NAME = "lao-wikipron.tsv.gz"

# Each word is also listed with the tones of another town, which has none of these five.
_VIENTIANE_TONES = {"˧": 0, "˧˩": 1, "˥˨": 2, "˧˥": 3, "˩˧": 4}
_QUALITIES = dict(zip("ieɛɯɤauoɔ", "iexvqauo@", strict=True))
_CONSONANTS = {"ʔ": NO_CONSONANT, "ŋ": "ng", "ɲ": "ny", "ʋ": "w", "ɰ": "j", "t͡ɕ": "c", "kʷ": "kw", "kʷʰ": "khw"}
_SYLLABLE = re.compile(f"([^{''.join(_QUALITIES)}]*)([{''.join(_QUALITIES)}])(ː?)( ə̯)?(.*)")


def read_lao_words(corpus: Path) -> dict[str, list[Reading]]:
    """Each word's Vientiane readings."""
    path = corpus / "lexicon" / FILE_NAME
    try:
        lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise PhayangError(f"{path}: cannot be read ({error}). Put WikiPron's Lao list there, gzipped.") from error
    words: dict[str, list[Reading]] = {}
    for word, _, ipa in (line.partition("\t") for line in lines):
        parts = re.split(" ([˥˦˧˨˩]+) ?", ipa)
        if len(parts) > 1 and set(parts[1::2]) <= _VIENTIANE_TONES.keys():
            words.setdefault(word, []).append(tuple(_syllables(parts)))
    return words


def is_held_back(word: str) -> bool:
    """The half of the words that was not looked at while the rules were written."""
    return zlib.crc32(word.encode()) % 2 == 1


def _syllables(parts: list[str]) -> Iterator[LaoSyllable]:
    for sounds, tone in zip(parts[::2], parts[1::2], strict=False):
        for syllable in filter(None, [_SYLLABLE.fullmatch(sounds)]):
            initial, quality, length, glide, final = syllable.groups()
            vowel = _QUALITIES[quality] * (1 + len(length)) + ("a" if glide else "")
            yield LaoSyllable(_consonants(initial), vowel, _consonants(final), _VIENTIANE_TONES[tone])


def _consonants(ipa: str) -> str:
    sounds = (_CONSONANTS.get(sound) or sound.replace("ʰ", "h").replace("̚", "") for sound in ipa.split())
    return "".join(sounds) or NO_CONSONANT
