"""The text that a recording is said to hold: Thai, or syllables in the corpus notation."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from phayang.errors import PhayangError
from phayang.thai.pronounce import Pronouncer
from phayang.thai.rules import read_by_rule
from phayang.thai.spelling import spell
from phayang.thai.syllable import Syllable, is_lao
from phayang.thai.text import normalize
from phayang.tones.align import Reading

MAX_SYLLABLES = 500
_MAX_LETTERS = 20 * MAX_SYLLABLES
_LONGEST_SYLLABLE = 9  # letters
_NOTATION = re.compile(r"[a-z]+-[a-z@]+")


class ScriptWord(NamedTuple):
    text: str  # empty for a syllable in notation
    readings: tuple[Reading, ...]  # best first
    has_tones: bool

    def spellings(self, reading: Reading) -> list[str]:
        """Each syllable's own letters; respelled by sound where they cannot be parted, as in ผลไม้."""
        return (self.text and _parted(self.text, reading)) or [spell(syllable) for syllable in reading]


@dataclass(frozen=True, slots=True)
class Script:
    text: str  # empty for notation
    words: tuple[ScriptWord, ...]


def read_script(text: str) -> Script:
    too_long = PhayangError(f"it is longer than {MAX_SYLLABLES} syllables. Give the text and the audio in parts.")
    if len(text) > _MAX_LETTERS:
        raise too_long
    plain = "".join(letter for letter in text if unicodedata.category(letter) != "Cf").lower()
    if _NOTATION.match(plain.strip()):
        script = Script("", tuple(map(_from_notation, plain.split())))
    else:
        words = tuple(ScriptWord(word.text, word.readings, True) for word in Pronouncer().phrase(text))
        script = Script(normalize(text), words)
    if not script.words:
        raise PhayangError("it holds no word. Give Thai text, or syllables such as khr-vva-ng.")
    if any(is_lao(reading) for word in script.words for reading in word.readings):
        raise PhayangError("it is Lao, and only Thai tones can be judged. `phayang check` shows the tones of Lao text.")
    if sum(len(word.readings[0]) for word in script.words) > MAX_SYLLABLES:
        raise too_long
    return script


def _parted(text: str, reading: Reading) -> list[str]:
    if len(reading) == 1:
        return [text]
    for end in range(2, min(len(text) - 2, _LONGEST_SYLLABLE) + 1):
        rest = _parted(text[end:], reading[1:]) if _reads_as(text[:end], reading[0]) else []
        if rest and _reads_as(rest[0], reading[1]):
            return [text[:end], *rest]
    return []


def _reads_as(letters: str, syllable: Syllable) -> bool:
    """Tone and vowel length aside, which spelling often leaves open."""
    outlines = [(each.initial, each.vowel[0], each.final) for each in (syllable, *(read_by_rule(letters) or ()))]
    return outlines[:1] == outlines[1:]


def _from_notation(sound: str) -> ScriptWord:
    has_tone = sound[-1].isdigit()
    try:
        return ScriptWord("", ((Syllable.parse(sound if has_tone else f"{sound}-0"),),), has_tone)
    except ValueError:
        raise PhayangError(f"{sound!r} is not a syllable. Write initial-vowel-final, such as khr-vva-ng.") from None
