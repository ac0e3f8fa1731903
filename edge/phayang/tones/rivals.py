"""The paths of a command graph that sound like a given one but for tone."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from heapq import heappop, heappush, nlargest
from operator import attrgetter
from typing import NamedTuple

from phayang.grammar.graph import NO_LABEL, Arc, Graph
from phayang.thai.syllable import TONE_NAMES, Syllable

_Place = tuple[int, int]  # a node, and the syllables heard so far
_KEPT = 16  # partial paths at each place, so that the work stays in proportion to the graph


class Path(NamedTuple):
    score: float
    arcs: tuple[Arc, ...]
    meaning: frozenset[int]  # intent and slot labels


class Rivals:
    def __init__(self, graph: Graph, said: Sequence[Syllable]) -> None:
        self._graph = graph
        self._said = said
        self._goal = graph.node_count - 1, len(said)
        self._moves = self._to_the_goal(self._from_the_start(said))

    @property
    def need_tone(self) -> bool:
        """False when every meaning can be said in the very same tones, as with two forms of a polite particle."""
        if all(arc.said == self._said[source[1]] for source, arc, _ in self._moves if arc.said):
            return False
        as_said = [[0.0 if tone == each.tone else -math.inf for tone in range(len(TONE_NAMES))] for each in self._said]
        return self._ranked(as_said)[-1].score == -math.inf

    def best(self, tone_scores: Sequence[Sequence[float]]) -> tuple[Path, float]:
        """The best path and the probability of its meaning, given each syllable's score in nats for each tone."""
        paths = self._ranked(tone_scores)
        return paths[0], 1 / sum(math.exp(path.score - paths[0].score) for path in paths)

    def _ranked(self, tone_scores: Sequence[Sequence[float]]) -> list[Path]:
        """The best path of each meaning, best first."""
        paths: dict[_Place, dict[frozenset[int], Path]] = {(0, 0): {frozenset(): Path(0.0, (), frozenset())}}
        for source, arc, target in self._moves:
            gain = (tone_scores[source[1]][arc.said.tone] if arc.said else 0.0) - arc.cost
            matters = arc.label != NO_LABEL and self._graph.labels[arc.label].kind != "word"
            there = paths.setdefault(target, {})
            for path in nlargest(_KEPT, paths[source].values(), key=attrgetter("score")):
                meaning = path.meaning | {arc.label} if matters else path.meaning
                if meaning not in there or there[meaning].score < path.score + gain:
                    there[meaning] = Path(path.score + gain, (*path.arcs, arc), meaning)
        return nlargest(_KEPT, paths.get(self._goal, {}).values(), key=attrgetter("score"))

    def _from_the_start(self, said: Sequence[Syllable]) -> list[tuple[_Place, Arc, _Place]]:
        arcs, sounds = self._graph.arcs, [syllable[:3] for syllable in said]
        moves, waiting, seen = [], [(0, 0)], {(0, 0)}
        while waiting:
            node, heard = source = heappop(waiting)
            first, last = bisect_left(arcs, (node,)), bisect_left(arcs, (node + 1,))
            for arc in arcs[first:last]:
                if arc.said and (heard == len(sounds) or arc.said[:3] != sounds[heard]):
                    continue
                target = arc.target, heard + bool(arc.said)
                moves.append((source, arc, target))
                if target not in seen:
                    seen.add(target)
                    heappush(waiting, target)
        return moves

    def _to_the_goal(self, moves: list[tuple[_Place, Arc, _Place]]) -> list[tuple[_Place, Arc, _Place]]:
        alive = {self._goal}
        for source, _, target in reversed(moves):
            if target in alive:
                alive.add(source)
        return [move for move in moves if move[2] in alive]
