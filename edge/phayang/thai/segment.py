"""Finding the words in a run of Thai letters."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from phayang.thai.lexicon import Lexicon
from phayang.thai.rules import parses_at
from phayang.thai.text import cluster_ends

# Costs are in quarter nats, like the lexicon's.
_UNKNOWN_WORD_COST = 30
_RULE_COST_WEIGHT = 3
_UNREADABLE_COST = 1000
_OWN_WORD_COST = 0


class Piece(NamedTuple):
    text: str
    known: bool


class _Step(NamedTuple):
    cost: int
    start: int
    known: bool


def segment(text: str, lexicon: Lexicon, own: Mapping[str, object] = {}, use_rules: bool = True) -> list[Piece]:
    """The likeliest cut into known words and the unknown stretches between them."""
    ends = cluster_ends(text)
    best = {0: _Step(0, 0, True)}

    def offer(start: int, end: int, cost: int, known: bool) -> None:
        if not known and best[start].known:
            cost += _UNKNOWN_WORD_COST
        cost += best[start].cost
        if end not in best or cost < best[end].cost:
            best[end] = _Step(cost, start, known)

    for index, start in enumerate([0, *ends[:-1]]):
        offer(start, ends[index], _UNREADABLE_COST, False)
        for end, cost in lexicon.matches(text, start, ends, index):
            offer(start, end, cost, True)
        for word in own:
            if text.startswith(word, start):
                offer(start, start + len(word), _OWN_WORD_COST, True)
        if use_rules:
            for length, _, cost in parses_at(text, start):
                offer(start, start + length, _RULE_COST_WEIGHT * cost, False)
    return list(_trace_back(text, best))[::-1]


def _trace_back(text: str, best: dict[int, _Step]) -> Iterator[Piece]:
    end = len(text)
    while end:
        _, start, known = best[end]
        while not known and not best[start].known:
            start = best[start].start
        yield Piece(text[start:end], known)
        end = start
