"""Finding the words in a run of Thai letters: the cheapest path through known words and rule-read syllables."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from phayang.thai.lexicon import Lexicon
from phayang.thai.rules import parses_at
from phayang.thai.text import cluster_ends

# Costs are in quarter nats, like the lexicon's.
_UNKNOWN_WORD_COST = 24
_RULE_COST_WEIGHT = 4
_UNREADABLE_COST = 1000
_STRAY_LETTER_COST = 100  # a letter between two words belongs to one of them
_RARE_WORD_COST = 44  # a word this rare may be a chance part of an unknown name
_RIVAL_MARGIN = 20

Known = dict[int, dict[int, int]]
"""For each place where a word may start, in order: the end and cost of each known word there."""


class Piece(NamedTuple):
    text: str
    known: bool


class Span(NamedTuple):
    start: int
    end: int
    known: bool
    cost: int


def segment(text: str, lexicon: Lexicon, use_rules: bool = True) -> list[Piece]:
    """The likeliest cut of unspaced text into lexicon words and the unknown stretches between them."""
    ends = cluster_ends(text)
    words = {start: dict(lexicon.matches(text, start, ends, index)) for index, start in enumerate([0, *ends][:-1])}
    return [Piece(text[span.start : span.end], span.known) for span in find_spans(text, ends, words, (), use_rules)]


def rival_cuts(words: Known, start: int, end: int, cost: int) -> Iterator[list[int]]:
    """The bounds of each way to cover a stretch with one or two known words at nearly this cost."""
    for cut, first_cost in words[start].items():
        if cut == end and first_cost <= cost + _RIVAL_MARGIN:
            yield [start, end]
        elif cut < end and end in words[cut] and first_cost + words[cut][end] <= cost + _RIVAL_MARGIN:
            yield [start, cut, end]


def find_spans(text: str, ends: list[int], words: Known, breaks: Container[int], use_rules: bool) -> list[Span]:
    """`ends` are the places where a word may end. No unknown word runs over one of `breaks`."""
    spans = _cheapest_path(text, ends, words, breaks, ())
    # The rules are slow, so they are only asked around what the lexicon explains badly.
    doubtful: set[int] = set()
    for index, span in enumerate(spans if use_rules else ()):
        if not span.known or span.cost >= _RARE_WORD_COST:
            doubtful.update(range(spans[max(index - 1, 0)].start, spans[min(index + 1, len(spans) - 1)].end))
    return _cheapest_path(text, ends, words, breaks, doubtful) if doubtful else spans


def _cheapest_path(
    text: str,
    ends: list[int],
    words: Known,
    breaks: Container[int],
    doubtful: Container[int],
) -> list[Span]:
    # The cost of the best path to each place, and its last span; `unknown` has those that end in an unknown word.
    best = {0: (0, Span(0, 0, True, 0))}
    unknown: dict[int, tuple[int, int]] = {}
    for start, cluster_end in zip(words, ends, strict=True):
        total = best[start][0]
        for end, cost in words[start].items():
            if end not in best or total + cost < best[end][0]:
                best[end] = (total + cost, Span(start, end, True, cost))
        so_far = (total + _UNKNOWN_WORD_COST, start)
        if start in unknown and start not in breaks:
            so_far = min(so_far, unknown[start])
        steps = [(cluster_end, _UNREADABLE_COST)]
        if start in doubtful:
            steps += _rule_steps(text, start, breaks)
        for end, cost in steps:
            cost += so_far[0]
            if end not in unknown or cost < unknown[end][0]:
                unknown[end] = (cost, so_far[1])
            if end - so_far[1] == 1 and end < len(text) and end not in breaks:
                cost += _STRAY_LETTER_COST
            if end not in best or cost < best[end][0]:
                best[end] = (cost, Span(so_far[1], end, False, 0))
    spans = []
    end = len(text)
    while end:
        spans.append(best[end][1])
        end = spans[-1].start
    return spans[::-1]


def _rule_steps(text: str, start: int, breaks: Container[int]) -> Iterator[tuple[int, int]]:
    for parse in parses_at(text, start):
        end = start + parse.length
        if not any(inside in breaks for inside in range(start + 1, end)):
            yield end, _RULE_COST_WEIGHT * parse.cost
