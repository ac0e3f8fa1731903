"""Commands that sound alike. Each sample sentence is looked up in the graph, allowing one small difference."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain, islice

from phayang.grammar.graph import Arc, Graph
from phayang.grammar.meaning import Meaning, interpret
from phayang.grammar.paths import Paths, labels_on
from phayang.thai.syllable import Syllable

MAX_SAMPLES = 20_000
_MAX_WALKS = 200  # kept at each syllable of a sample


class Likeness(IntEnum):
    SAME = 0
    CASUAL = 1  # the same in everyday speech, or by a word's other reading
    TONE = 2
    ONE_SOUND = 3


@dataclass(frozen=True)
class Pair:
    likeness: Likeness
    first: Meaning
    second: Meaning
    differences: frozenset[frozenset[Syllable]]  # the syllables that stand for each other


_Walk = tuple[int, Likeness, tuple[Arc, ...]]
_Key = tuple[str | None, ...]


def find_alike(graph: Graph) -> list[Pair]:
    """One pair of sentences for each two meanings that sound alike, the closest first."""
    paths, finder = Paths(graph), _Finder(graph)
    pairs: dict[frozenset[str], Pair] = {}
    samples = dict.fromkeys(map(tuple, islice(chain(paths.one_for_each_intent(), paths.covering()), MAX_SAMPLES)))
    for sample in samples:
        first = _meaning(graph, sample)
        for likeness, rival in finder.near([arc.said for arc in sample if arc.said]):
            if rival == sample:
                continue
            second = _meaning(graph, rival)
            key = frozenset(repr((meaning.intent, meaning.slots)) for meaning in (first, second))
            is_closest = key not in pairs or likeness < pairs[key].likeness
            if is_closest and (first.intent, first.slots) != (second.intent, second.slots):
                sounds = zip(*([arc.written for arc in path if arc.written] for path in (sample, rival)), strict=True)
                differences = frozenset(frozenset(pair) for pair in sounds if pair[0] != pair[1])
                pairs[key] = Pair(likeness, first, second, differences)
    return sorted(pairs.values(), key=lambda pair: pair.likeness)


def _meaning(graph: Graph, path: tuple[Arc, ...]) -> Meaning:
    return interpret((graph.labels[label] for label in labels_on(path)), digits=False)


def _keys(syllable: Syllable) -> list[_Key]:
    """The syllable with each of its four parts left open in turn."""
    parts = (*syllable[:3], str(syllable.tone))
    return [(*parts[:index], None, *parts[index + 1 :]) for index in range(4)]


class _Finder:
    def __init__(self, graph: Graph) -> None:
        self._end = graph.node_count - 1
        self._timeless: dict[int, list[Arc]] = {}
        self._spoken: dict[int, dict[Syllable, list[Arc]]] = {}
        for arc in graph.arcs:
            if arc.said:
                self._spoken.setdefault(arc.source, {}).setdefault(arc.said, []).append(arc)
            else:
                self._timeless.setdefault(arc.source, []).append(arc)
        syllables = dict.fromkeys(arc.said for arc in graph.arcs if arc.said)
        groups: dict[_Key, list[Syllable]] = {}
        for syllable in syllables:
            for key in _keys(syllable):
                groups.setdefault(key, []).append(syllable)
        self._neighbours = {
            syllable: {other for key in _keys(syllable) for other in groups[key]} for syllable in syllables
        }

    def near(self, sounds: list[Syllable]) -> Iterator[tuple[Likeness, tuple[Arc, ...]]]:
        walks = self._settle([(0, Likeness.SAME, ())])
        for sound in sounds:
            walks = self._settle([longer for walk in walks for longer in self._extend(walk, sound)])
        return ((likeness, path) for node, likeness, path in walks if node == self._end)

    def _extend(self, walk: _Walk, sound: Syllable) -> Iterator[_Walk]:
        node, so_far, path = walk
        spoken = self._spoken.get(node, {})
        for said in sorted(spoken.keys() & ({sound} if so_far is Likeness.ONE_SOUND else self._neighbours[sound])):
            step = Likeness.SAME if said == sound else Likeness.TONE if said[:3] == sound[:3] else Likeness.ONE_SOUND
            for arc in spoken[said]:
                if (likeness := _combine(so_far, step, arc)) is not None:
                    yield arc.target, likeness, (*path, arc)

    def _settle(self, walks: list[_Walk]) -> list[_Walk]:
        """Add the walks that go on along timeless arcs."""
        walks = sorted(walks, key=lambda walk: walk[1])[:_MAX_WALKS]
        for node, so_far, path in walks:  # grows
            for arc in self._timeless.get(node, ()):
                if (likeness := _combine(so_far, Likeness.SAME, arc)) is not None and len(walks) < 10 * _MAX_WALKS:
                    walks.append((arc.target, likeness, (*path, arc)))
        return walks


def _combine(so_far: Likeness, step: Likeness, arc: Arc) -> Likeness | None:
    """The likeness after an arc, or None when two kinds of difference have come together."""
    kinds = {so_far, step, Likeness.CASUAL if arc.cost else Likeness.SAME} - {Likeness.SAME}
    return None if len(kinds) > 1 else max(kinds, default=Likeness.SAME)
