"""The words of a stretch of Thai letters, spaces and dots, with their readings.

The stretch is cut as if it had no spaces, so that both ways of typing it sound the same. The spaces then only
rule out words that they would cut inside a syllable: ตาก ลม cannot hold กลม, but ผล ไม้ is still ผลไม้.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

from phayang.errors import PhayangError
from phayang.thai.abbreviations import IN_FULL, letter_names
from phayang.thai.align import split_reading
from phayang.thai.borrowed import guess_readings
from phayang.thai.lexicon import Lexicon
from phayang.thai.segment import Span, find_spans
from phayang.thai.syllable import Reading
from phayang.thai.text import cluster_ends

Readings = tuple[Reading, ...]

# In quarter nats, like the lexicon's costs.
_OWN_WORD_COST = -16  # wins over a compound that holds the word, but does not break up another word
_ABBREVIATION_COST = 44
_SPELT_LETTER_COST = 8
_ABBREVIATION = re.compile("|".join(map(re.escape, sorted(IN_FULL, key=len, reverse=True))))
_SPELT_LETTERS = re.compile(r"[ก-ฮ]{1,5}\.(?:[ก-ฮ]{1,2}\.){0,4}")


class UnknownWordError(PhayangError):
    """`word` cannot be pronounced. The message has the cause and the remedy; the caller adds file and line."""

    def __init__(self, word: str, remedy: str = "Write it in Thai letters, or give its pronunciation.") -> None:
        shown = word if len(word) <= 40 else word[:40] + "…"
        super().__init__(f"no pronunciation is known for {shown!r}. {remedy}")
        self.word = word


@dataclass(frozen=True, slots=True)
class Word:
    text: str  # as typed, but normalised
    readings: Readings  # best first
    source: str  # own, lexicon, rules (a guess from the spelling), number, sign, abbreviation or repeat


class WordReader:
    def __init__(self, lexicon: Lexicon, own: Mapping[str, Readings]) -> None:
        """`own` has the user's words, without spaces."""
        self._lexicon = lexicon
        self._own = own
        self._own_lengths = sorted({len(word) for word in own})
        self._look_up = lru_cache(maxsize=1024)(self._look_up_word)
        self._split = lru_cache(maxsize=1024)(self._split_word)

    def words(self, stretch: str) -> list[Word]:
        typed = stretch.split()
        text = "".join(typed)
        spaces = list(accumulate(map(len, typed[:-1])))
        ends = [start + end for start, part in zip([0, *spaces], typed, strict=False) for end in cluster_ends(part)]
        allowed_ends = set(ends)

        def cuts(start: int, end: int) -> tuple[int, ...]:
            return tuple(space - start for space in spaces[bisect_right(spaces, start) : bisect_left(spaces, end)])

        def matches(start: int, index: int) -> Iterator[tuple[int, int]]:
            for end, cost in self._lexicon.matches(text, start, ends, index):
                if not spaces or not (inside := cuts(start, end)) or self._split(text[start:end], inside):
                    yield end, cost
            for end in (start + length for length in self._own_lengths):
                if end in allowed_ends and text[start:end] in self._own:
                    yield end, _OWN_WORD_COST
            if has_dots:
                for end, cost in _dotted_matches(text, start):
                    if all(text[start + cut - 1] == "." for cut in cuts(start, end)):
                        yield end, cost

        has_dots = "." in text
        spans = find_spans(text, ends, matches, set(spaces), use_rules=True)
        return [word for span in spans for word in self._span_words(text, span, cuts(span.start, span.end))]

    def say(self, text: str) -> Reading:
        """The best reading of a word that the program itself supplies."""
        if text in self._own or self._lexicon.get(text):
            return self._look_up(text).readings[0]
        return tuple(syllable for word in self.words(text) for syllable in word.readings[0])

    def repeats(self, word: Word) -> Readings:
        """What ๆ may repeat: the last part of a compound (ใจเย็นๆ), or all of it (สบายๆ)."""
        if word.source == "lexicon":
            for cut in cluster_ends(word.text)[:-1]:
                head, tail = self._lexicon.get(word.text[:cut]), self._lexicon.get(word.text[cut:])
                if head and tail and cut > 1 and (parts := self._split(word.text, (cut,))):
                    return (*parts[1], *word.readings)
        elif word.source == "rules":
            return tuple(dict.fromkeys([*word.readings, word.readings[0][-1:]]))
        return word.readings

    def _span_words(self, text: str, span: Span, cuts: tuple[int, ...]) -> list[Word]:
        word = text[span.start : span.end]
        if word == ".":
            return []
        parts = [word[start:end] for start, end in pairwise([0, *cuts, len(word)])]
        if cuts and word not in self._own and (split := self._split(word, cuts)):
            return [Word(part, readings, "lexicon") for part, readings in zip(parts, split, strict=True)]
        found = self._look_up(word)
        return [Word(" ".join(parts), found.readings, found.source) if cuts else found]

    def _look_up_word(self, text: str) -> Word:
        if text in self._own:
            return Word(text, self._own[text], "own")
        if entry := self._lexicon.get(text):
            return Word(text, entry.readings, "lexicon")
        if text.endswith("."):
            in_full = self.say(IN_FULL[text]) if text in IN_FULL else ()
            readings = tuple(filter(None, (in_full, letter_names(text))))
            source = "abbreviation"
        else:
            readings, source = guess_readings(text), "rules"
        if not readings:
            raise UnknownWordError(text, "Correct its spelling, or give its pronunciation.")
        return Word(text, readings, source)

    def _split_word(self, word: str, cuts: tuple[int, ...]) -> list[Readings]:
        """The readings of each part of a lexicon word; empty if it does not come apart there."""
        entry = self._lexicon.get(word)
        splits = [split_reading(word, reading, list(cuts)) for reading in entry.readings] if entry else []
        return [tuple(dict.fromkeys(part)) for part in zip(*filter(None, splits), strict=True)]


def _dotted_matches(text: str, start: int) -> Iterator[tuple[int, int]]:
    """A dot is punctuation or the end of an abbreviation; the costs decide between บ้าน . and บ้า น."""
    if text[start] == ".":
        yield start + 1, 0
    if abbreviation := _ABBREVIATION.match(text, start):
        yield abbreviation.end(), _ABBREVIATION_COST - 2
    if letters := _SPELT_LETTERS.match(text, start):
        yield letters.end(), _ABBREVIATION_COST + _SPELT_LETTER_COST * len(letters[0].replace(".", ""))
