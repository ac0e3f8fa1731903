"""Which letters of a word each syllable of a reading comes from."""

from collections.abc import Iterator
from typing import NamedTuple

from phayang.thai.rules import Parse, parses_at, unwritten_a
from phayang.thai.syllable import Reading, Syllable

_NATIVE_FINALS = {"s": "t", "ch": "t", "f": "p", "l": "n"}
_LINK_COST = 5


class Aligned(NamedTuple):
    end: int  # in the word
    said: Reading  # its share of the reading
    regular: Reading  # what the rules make of the same syllables


def outline(syllable: Syllable) -> tuple[str, str, str]:
    """What spelling always shows of a syllable: not its tone, its length or whether its final is foreign."""
    vowel = syllable.vowel[0] + ("a" if syllable.vowel.endswith("a") and syllable.vowel[0] != "a" else "")
    return syllable.initial, vowel, _NATIVE_FINALS.get(syllable.final, syllable.final)


def align(word: str, reading: Reading) -> tuple[Aligned, ...]:
    """The reading shared out over the word, or nothing if the spelling cannot be read that way."""
    outlines = [outline(syllable) for syllable in reading]
    # By letters used, then by syllables used.
    best: list[dict[int, tuple[int, tuple[Aligned, ...]]]] = [{} for _ in range(len(word) + 1)]
    best[0][0] = (0, ())
    for start in range(len(word)):
        for used, (cost_so_far, path) in best[start].items():
            for length, regular, cost, _ in _steps(word, start):
                end, after = start + length, used + len(regular)
                if list(map(outline, regular)) == outlines[used:after]:
                    cost += cost_so_far
                    if after not in best[end] or cost < best[end][after][0]:
                        best[end][after] = (cost, (*path, Aligned(end, reading[used:after], regular)))
    return best[-1].get(len(reading), (0, ()))[1]


def _steps(word: str, start: int) -> Iterator[Parse]:
    """The parses, and each again with its final letter doing double duty."""
    for parse in parses_at(word, start):
        yield parse
        if letter := parse.final_letter:
            link = unwritten_a(letter)
            last = word[start + parse.length - 1]
            if last == "ร" != letter:  # จักรวาล
                links = [link._replace(initial=link.initial + "r"), link]
            elif last in "ิุ":  # ประวัติศาสตร์
                links = [link._replace(vowel="i" if last == "ิ" else "u")]
            else:
                links = [link]
            for link in links:
                yield Parse(parse.length, (*parse.reading, link), parse.cost + _LINK_COST)
            if parse.length > 1 and last == letter:  # อัตรา: the next initial as well
                yield Parse(parse.length - 1, parse.reading, parse.cost + 2 * _LINK_COST)


def split_reading(word: str, reading: Reading, cuts: list[int]) -> list[Reading] | None:
    """The reading of each part of a word cut at these places, or None if a cut falls inside a syllable."""
    steps = align(word, reading)
    if not steps or not set(cuts) <= {step.end for step in steps}:
        return None
    parts: list[Reading] = [()]
    for step in steps:
        parts[-1] += step.said
        if step.end in cuts:
            parts.append(())
    return parts
