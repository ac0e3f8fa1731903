"""The syllables of a stretch of Lao letters and spaces. There is no Lao lexicon, so each syllable is a word.

Where two cuts are nearly as likely (ມາ ກວ່າ, ມາກ ວ່າ), the stretch between them is one word with both readings.
"""

import re
from collections.abc import Iterator, Mapping
from heapq import nsmallest
from itertools import accumulate
from math import inf

from phayang.lao.letters import INITIAL_SOUNDS
from phayang.lao.rules import WINDOW, Parse, letter_name, parses
from phayang.thai.syllable import Reading
from phayang.thai.words import Readings, UnknownWordError, Word

_MARGIN = 2  # a reading that costs this much more than the best is accepted too
_MAX_READINGS = 4
_OWN_LETTER_BONUS = 3  # for each letter, so that the longest of the user's words wins
_SPELT_LETTER_COST = 10  # more than any final, which must not be torn from its syllable
_CONSONANTS = re.compile(f"[{''.join(INITIAL_SOUNDS).replace('ຼ', '')}]+")

_Parses = list[list[Parse]]  # by the place where they start


class WordReader:
    def __init__(self, own: Mapping[str, Readings]) -> None:
        """`own` has the user's words, without spaces."""
        self._own = own
        self._own_lengths = sorted({len(word) for word in own})

    def words(self, typed: str) -> list[Word]:
        parts = typed.split()
        text, ends = "".join(parts), list(accumulate(map(len, parts)))
        found = [here for part in parts for here in _parses_in(part)]
        for start, here in enumerate(found):
            here += self._own_words(text, start)

        before = [0.0] + [inf] * len(text)  # the least cost of reading up to each place
        for start, here in enumerate(found):
            for length, _, cost in here:
                before[start + length] = min(before[start + length], before[start] + cost)
        if before[-1] == inf:
            stuck = max(place for place, cost in enumerate(before) if cost < inf)
            part = next(part for part, end in zip(parts, ends, strict=True) if end > stuck)
            raise UnknownWordError(part, "Correct its spelling, or give its pronunciation.")
        return list(self._words(text, _likely(found, before)))

    def _own_words(self, text: str, start: int) -> Iterator[Parse]:
        for length in self._own_lengths:
            if start + length <= len(text) and (readings := self._own.get(text[start : start + length])):
                yield Parse(length, readings[0], 1 - _OWN_LETTER_BONUS * length if length > 1 else _SPELT_LETTER_COST)

    def _words(self, text: str, likely: _Parses) -> Iterator[Word]:
        """A word ends wherever no likely parse runs on."""
        start = reach = 0
        ways: dict[int, list[tuple[int, Reading]]] = {0: [(0, ())]}
        for place, here in enumerate([*likely, []]):
            best = nsmallest(_MAX_READINGS, ways.pop(place, ()), key=lambda way: way[0])
            if place == reach > start:
                yield self._word(text[start:place], best)
                start, best = place, [(0, ())]
            for length, reading, cost in here:
                ways.setdefault(place + length, []).extend((total + cost, said + reading) for total, said in best)
                reach = max(reach, place + length)

    def _word(self, text: str, ways: list[tuple[int, Reading]]) -> Word:
        if text in self._own:
            return Word(text, self._own[text], "own")
        readings = tuple(dict.fromkeys(reading for cost, reading in ways if cost <= ways[0][0] + _MARGIN))
        return Word(text, readings, "abbreviation" if len(text) == 1 else "rules")


def _parses_in(part: str) -> _Parses:
    """Consonants alone may be an abbreviation, which is said by letter: ສປປ."""
    found = [list(parses(part[start : start + WINDOW])) for start in range(len(part))]
    if _CONSONANTS.fullmatch(part):
        for letter, here in zip(part, found, strict=True):
            here.append(Parse(1, letter_name(letter), _SPELT_LETTER_COST))
    return found


def _likely(found: _Parses, before: list[float]) -> _Parses:
    """The parses that lie on a path within the margin of the best."""
    after = [inf] * len(found) + [0.0]
    for start in reversed(range(len(found))):
        after[start] = min((cost + after[start + length] for length, _, cost in found[start]), default=inf)
    most = before[-1] + _MARGIN
    return [
        [parse for parse in here if before[start] + parse.cost + after[start + parse.length] <= most]
        for start, here in enumerate(found)
    ]
