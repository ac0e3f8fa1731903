"""The words of a stretch of Thai letters, spaces and dots, with their readings.

The stretch is cut as if it had no spaces, so that both ways of typing it sound the same. The spaces then only
rule out words that they would cut inside a syllable: ตาก ลม cannot hold กลม, but ผล ไม้ is still ผลไม้.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, pairwise, product

from phayang.errors import PhayangError
from phayang.thai.abbreviations import IN_FULL, letter_names
from phayang.thai.align import outline, split_reading
from phayang.thai.borrowed import guess_readings, with_link
from phayang.thai.lexicon import Lexicon
from phayang.thai.segment import Known, Span, find_spans, rival_cuts
from phayang.thai.syllable import NO_CONSONANT, Reading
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


class _Stretch:
    """Typed text without its spaces, and where they were."""

    def __init__(self, typed: str) -> None:
        parts = typed.split()
        starts = [0, *accumulate(map(len, parts[:-1]))]
        self.text = "".join(parts)
        self.spaces = starts[1:]
        self.ends = [start + end for start, part in zip(starts, parts, strict=False) for end in cluster_ends(part)]
        self.end_set = set(self.ends)
        self.has_dots = "." in typed

    def cuts(self, start: int, end: int) -> tuple[int, ...]:
        """The spaces inside a word, counted from its start."""
        inside = self.spaces[bisect_right(self.spaces, start) : bisect_left(self.spaces, end)]
        return tuple(space - start for space in inside) if inside else ()


class WordReader:
    def __init__(self, lexicon: Lexicon, own: Mapping[str, Readings]) -> None:
        """`own` has the user's words, without spaces."""
        self._lexicon = lexicon
        self._own = own
        self._own_lengths = sorted({len(word) for word in own})
        self._look_up = lru_cache(maxsize=1024)(self._look_up_word)
        self._split = lru_cache(maxsize=1024)(self._split_word)

    def words(self, typed: str) -> list[Word]:
        stretch = _Stretch(typed)
        known = {start: self._known_at(stretch, start, index) for index, start in enumerate([0, *stretch.ends][:-1])}
        spans = find_spans(stretch.text, stretch.ends, known, set(stretch.spaces), use_rules=True)
        words: list[Word] = []
        index = 0
        while index < len(spans):
            for count in (2, 1):
                if ambiguous := self._ambiguous_word(stretch, known, spans[index : index + count]):
                    words.append(ambiguous)
                    break
            else:
                words += self._span_words(stretch, spans[index])
            index += count
        return words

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
                if (
                    head
                    and tail
                    and cut > 1
                    and word.text[cut - 1] != "ะ"
                    and (parts := self._split(word.text, (cut,)))
                ):
                    return (*parts[1], *word.readings)
        elif word.source == "rules":
            return tuple(dict.fromkeys([*word.readings, word.readings[0][-1:]]))
        return word.readings

    def _known_at(self, stretch: _Stretch, start: int, index: int) -> dict[int, int]:
        text = stretch.text
        known = {
            end: cost
            for end, cost in self._lexicon.matches(text, start, stretch.ends, index)
            if not (cuts := stretch.cuts(start, end)) or self._split(text[start:end], cuts)
        }
        for end in (start + length for length in self._own_lengths):
            if text[start:end] in self._own and end in stretch.end_set:
                known[end] = _OWN_WORD_COST
        if stretch.has_dots:
            for end, cost in _dotted_matches(text, start):
                if end in stretch.end_set and all(text[start + cut - 1] == "." for cut in stretch.cuts(start, end)):
                    known[end] = min(cost, known.get(end, cost))
        return known

    def _ambiguous_word(self, stretch: _Stretch, known: Known, spans: list[Span]) -> Word | None:
        """One word with every reading, if another likely cut of these spans sounds different: มาก ว่า, มา กว่า."""
        start, end = spans[0].start, spans[-1].end
        if not all(span.known and span.cost > 0 for span in spans) or stretch.cuts(start, end):
            return None
        text, best = stretch.text, [start, *(span.end for span in spans)]
        rivals = [cut for cut in rival_cuts(known, start, end, sum(span.cost for span in spans)) if cut != best]
        if not rivals or "." in text[start:end]:
            return None

        def readings(bounds: list[int]) -> list[Reading]:
            choices = product(*(self._look_up(text[a:b]).readings for a, b in pairwise(bounds)))
            return [tuple(chain(*choice)) for choice in choices]

        usual = readings(best)
        sounds = {_stressed_sounds(reading) for reading in usual}
        others = [reading for rival in rivals if _stressed_sounds(reading := readings(rival)[0]) not in sounds]
        return Word(text[start:end], (*usual, *dict.fromkeys(others)), "lexicon") if others else None

    def _span_words(self, stretch: _Stretch, span: Span) -> list[Word]:
        word, cuts = stretch.text[span.start : span.end], stretch.cuts(span.start, span.end)
        if word == ".":
            return []
        parts = [word[start:end] for start, end in pairwise([0, *cuts, len(word)])]
        if cuts and word not in self._own and (split := self._split(word, cuts)):
            return [Word(part, readings, "lexicon") for part, readings in zip(parts, split, strict=True)]
        found = self._look_up(word)
        if found.source == "rules" and span.end < len(stretch.text):
            return [Word(word, with_link(word, found.readings), found.source)]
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


def _stressed_sounds(reading: Reading) -> tuple[tuple[str, str, str], ...]:
    return tuple(outline(syllable) for syllable in reading if syllable[1:3] != ("a", NO_CONSONANT))


def _dotted_matches(text: str, start: int) -> Iterator[tuple[int, int]]:
    """A dot is punctuation or the end of an abbreviation; the costs decide between บ้าน . and บ้า น."""
    if text[start] == ".":
        yield start + 1, 0
    if abbreviation := _ABBREVIATION.match(text, start):
        yield abbreviation.end(), _ABBREVIATION_COST - 2
    if letters := _SPELT_LETTERS.match(text, start):
        yield letters.end(), _ABBREVIATION_COST + _SPELT_LETTER_COST * len(letters[0].replace(".", ""))
