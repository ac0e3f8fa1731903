"""A user's names and terms, as a small vocabulary beside the main one."""

import os
from itertools import islice, product

from phayang.dictation.language import Language
from phayang.dictation.tree import MAX_SYLLABLES, SOUNDLESS, Spelling, Tree
from phayang.errors import PhayangError
from phayang.textfile import read_text
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.syllable import Reading, is_lao
from phayang.thai.text import normalize

MAX_WORDS = 10_000
MAX_LINE_LENGTH = 500
_MAX_READINGS = 3

# An own word is as likely as a common one, until the list is so long that together they would crowd out the rest.
_PROBABILITY = 3e-4
_TOTAL_PROBABILITY = 0.05


def readings_of(text: str, pronouncer: Pronouncer) -> tuple[Reading, ...]:
    """The likeliest few. Raises UnknownWordError."""
    choices = islice(product(*(word.readings for word in pronouncer.phrase(text))), _MAX_READINGS)
    readings = dict.fromkeys(sum(choice, ()) for choice in choices)
    if any(map(is_lao, readings)):
        raise UnknownWordError(text, "Dictation is Thai only: give its pronunciation in Thai letters.")
    return tuple(reading for reading in readings if 0 < len(reading) <= MAX_SYLLABLES)


def load_own_words(path: str | os.PathLike[str]) -> Language | None:
    """One word or name a line, then if need be `=` or a tab, and how it is said. None for a list without words."""
    name = os.fspath(path)
    pronouncer = Pronouncer()
    readings: dict[str, tuple[Reading, ...]] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            if word := _read_line(line, pronouncer):
                readings[word.text] = tuple(dict.fromkeys(readings.get(word.text, ()) + word.readings))
        except PhayangError as error:
            raise PhayangError(f"{name}:{number}: {error}") from None
        if len(readings) > MAX_WORDS:
            raise PhayangError(f"{name}: has more than {MAX_WORDS:,} words. Give them to `phayang-tools language`.")
    if not readings:
        return None
    words = [*SOUNDLESS, *(Spelling(text, readings[text]) for text in sorted(readings))]
    probability = min(_PROBABILITY, _TOTAL_PROBABILITY / len(readings))
    return Language(Tree(words, [probability] * len(words)).pack(), name)


def _read_line(line: str, pronouncer: Pronouncer) -> Spelling | None:
    if len(line) > MAX_LINE_LENGTH:
        raise PhayangError(f"the line has more than {MAX_LINE_LENGTH} characters. Put one word or name on each line.")
    line = normalize(line.strip().replace("\t", "=")).partition(" #")[0]
    if not line or line.startswith("#"):
        return None
    text, _, said = (part.strip("= ") for part in line.partition("="))
    readings = readings_of(text, Pronouncer({text: said}) if said else pronouncer)
    if not readings:
        raise PhayangError(f"{text!r} does not have 1 to {MAX_SYLLABLES} syllables. Put one word or name on each line.")
    return Spelling(text, readings)
