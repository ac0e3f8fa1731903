"""Acyclic automata that are built from the end backwards, so that equal endings are stored once."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, Self, TypeVar

Symbol = TypeVar("Symbol", bound=Hashable)

END = 0
MAX_ARCS = 500_000


class TooLargeError(Exception):
    """A network has outgrown MAX_ARCS."""


class Network(Generic[Symbol]):
    """A node is its arcs: (symbol, next node), where None is an empty arc. Arcs lead to lower nodes, down to END."""

    def __init__(self) -> None:
        self.arcs: list[tuple[tuple[Symbol | None, int], ...]] = [()]
        self.size = 0
        self._nodes: dict[Hashable, int] = {}

    def node(self, arcs: Iterable[tuple[Symbol | None, int]]) -> int:
        """The node with these arcs, of which there must be at least one."""
        unique = tuple(dict.fromkeys(arcs))
        if len(unique) == 1 and unique[0][0] is None:
            return unique[0][1]
        node = self._nodes.setdefault(unique if len(unique) == 1 else frozenset(unique), len(self.arcs))
        if node == len(self.arcs):
            self.arcs.append(unique)
            self.size += len(unique)
            if self.size > MAX_ARCS:
                raise TooLargeError
        return node

    def finished(self) -> Self:
        """Free the index of nodes, when no more will be added."""
        self._nodes = {}
        return self

    def chain(self, symbols: Iterable[Symbol], target: int) -> int:
        for symbol in reversed(list(symbols)):
            target = self.node([(symbol, target)])
        return target

    def either(self, nodes: Iterable[int]) -> int:
        return self.node((None, node) for node in nodes)

    def reachable(self, start: int, follow: Callable[[Symbol | None], bool] | None = None) -> list[int]:
        """The nodes that `start` leads to, itself included, each after all that it leads to."""
        seen, waiting = {start}, [start]
        while waiting:
            for symbol, target in self.arcs[waiting.pop()]:
                if target not in seen and (follow is None or follow(symbol)):
                    seen.add(target)
                    waiting.append(target)
        return sorted(seen)


def share_prefixes(
    network: Network[Symbol], start: int, prune: Callable[[list[Symbol]], list[Symbol]] = list
) -> tuple[Network[Symbol], int]:
    """The same language with common beginnings merged. `prune` picks the symbols to keep of those leaving a node.

    For a few languages that takes exponentially many nodes; their network is returned as it is.
    """
    budget = min(20_000 + 8 * network.size, 2 * MAX_ARCS)
    first: tuple[int, ...] = (start,)
    moves: dict[tuple[int, ...], list[tuple[Symbol, tuple[int, ...]]]] = {first: []}
    waiting = [first]
    while waiting:
        subset = waiting.pop()
        targets: dict[Symbol, set[int]] = {}
        members, seen = list(subset), set(subset)
        for member in members:  # grows along empty arcs
            budget -= len(network.arcs[member])
            for symbol, target in network.arcs[member]:
                if symbol is not None:
                    targets.setdefault(symbol, set()).add(target)
                elif target not in seen:
                    seen.add(target)
                    members.append(target)
        if budget < 0:
            return network, start
        for symbol in prune(list(targets)) if len(targets) > 1 else targets:
            following = tuple(sorted(targets[symbol]))
            moves[subset].append((symbol, following))
            if following not in moves:
                moves[following] = []
                waiting.append(following)

    merged = Network[Symbol]()
    nodes: dict[tuple[int, ...], int] = {}
    for subset in sorted(moves, key=max):
        arcs = [(symbol, nodes[following]) for symbol, following in moves.pop(subset)]
        nodes[subset] = merged.node(arcs) if arcs else END
    _share_choices(merged.finished())
    return merged, nodes[first]


def _share_choices(network: Network[Symbol]) -> None:
    """Where a node offers all that an earlier one does, lead there by one empty arc. Optionals make many such."""
    choices = {node: frozenset(arcs) for node, arcs in enumerate(network.arcs) if len(arcs) > 1}
    uses = Counter(arc for arcs in choices.values() for arc in arcs)
    by_rarest_arc: dict[tuple[Symbol | None, int], list[int]] = {}
    for node, arcs in choices.items():
        ordered = network.arcs[node]
        left = set(arcs)
        shortcuts: list[tuple[Symbol | None, int]] = []
        candidates = [other for arc in ordered for other in by_rarest_arc.get(arc, ())[-8:]]
        for other in sorted(candidates, key=lambda other: -len(choices[other])):
            if choices[other] <= left:
                left -= choices[other]
                shortcuts.append((None, other))
        network.arcs[node] = (*(arc for arc in ordered if arc in left), *shortcuts)
        by_rarest_arc.setdefault(min(ordered, key=uses.__getitem__), []).append(node)
