"""Sample sentences of a graph, found without listing them all."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from phayang.grammar.graph import NO_LABEL, Arc, Graph


class Paths:
    """Paths along the dictionary forms of a graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._arcs = [arc for arc in graph.arcs if arc.said == arc.written]

    def through(self, arc: Arc) -> list[Arc]:
        """The plainest path with this arc: the cheapest, and then the shortest."""
        path = [arc]
        while before := self._best_arc_into.get(path[-1].source):
            path.append(before)
        path.reverse()
        while after := self._best_arc_from.get(path[-1].target):
            path.append(after)
        return path

    def one_for_each_intent(self) -> Iterator[list[Arc]]:
        labels = self._graph.labels
        arcs: dict[int, list[Arc]] = {}
        for arc in self._arcs:
            if arc.label != NO_LABEL and labels[arc.label].kind == "intent":
                arcs.setdefault(arc.label, []).append(arc)
        for label in sorted(arcs):
            yield min(map(self.through, arcs[label]), key=lambda path: sum(map(_length, path)))

    def covering(self) -> Iterator[list[Arc]]:
        """Paths that between them take every arc that has no cost."""
        taken: set[Arc] = set()
        for arc in self._arcs:
            if not arc.cost and arc not in taken:
                path = self.through(arc)
                taken.update(path)
                yield path

    @cached_property
    def _best_arc_into(self) -> dict[int, Arc]:
        return _best_arcs(0, ((arc.source, arc.target, arc) for arc in self._arcs))

    @cached_property
    def _best_arc_from(self) -> dict[int, Arc]:
        return _best_arcs(self._graph.node_count - 1, ((arc.target, arc.source, arc) for arc in reversed(self._arcs)))


def labels_on(path: Iterable[Arc]) -> list[int]:
    return [arc.label for arc in path if arc.label != NO_LABEL]


def _length(arc: Arc) -> float:
    return 1000 * arc.cost + (arc.said is not None)


def _best_arcs(origin: int, moves: Iterator[tuple[int, int, Arc]]) -> dict[int, Arc]:
    distances = {origin: 0.0}
    best = {}
    for near, far, arc in moves:
        distance = distances[near] + _length(arc)
        if distance < distances.get(far, float("inf")):
            distances[far], best[far] = distance, arc
    return best
