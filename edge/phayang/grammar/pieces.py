"""Templates as a network of pieces of text, joined again wherever a group cuts through a word."""

from dataclasses import replace
from functools import cache, partial
from typing import TypeAlias

from phayang.grammar.cuts import CANNOT_END, CANNOT_START, cuts_word
from phayang.grammar.network import END, Network
from phayang.grammar.template import SPACE, Group, NumberRange, Outcome, Template, Text, Unsayable, ValueList, group
from phayang.grammar.words import Vocabulary

Piece: TypeAlias = Text | ValueList | NumberRange | Outcome

_REPEATS = "ๆໆ"
_MAX_CUTS = 3  # in one word
_MAX_ENDINGS = 32  # a group that offers more is taken to offer whole words, unless their spelling says otherwise


def piece_network(sentences: list[tuple[Template, Outcome]], vocabulary: Vocabulary) -> tuple[Network[Piece], int]:
    builder = _Builder()
    network = builder.network
    start = network.either([builder.build(template, network.chain([outcome], END)) for template, outcome in sentences])
    joiner = _Joiner(vocabulary)
    return joiner.network, joiner.copy(network, start)


class _Builder:
    def __init__(self) -> None:
        self.network = Network[Piece]()
        self._built: dict[tuple[Group | tuple[Template, ...], int], int] = {}

    def build(self, template: Template, target: int) -> int:
        assert not isinstance(template, Unsayable)
        if not isinstance(template, Group):
            return self.network.chain([template], target)
        if (template, target) not in self._built:
            build = {"sequence": self._sequence, "choice": self._choice, "permutation": self._permutation}
            self._built[template, target] = build[template.kind](template.items, target)
        return self._built[template, target]

    def _sequence(self, items: tuple[Template, ...], target: int) -> int:
        for item in reversed(items):
            target = self.build(item, target)
        return target

    def _choice(self, items: tuple[Template, ...], target: int) -> int:
        """Alternatives that start with the same rule share it; nested, they would double it at each level."""
        rests: dict[Template, list[int]] = {}
        for item in items:
            parts = item.items if isinstance(item, Group) and item.kind == "sequence" and item.items else (item,)
            rests.setdefault(parts[0], []).append(self._sequence(parts[1:], target))
        return self.network.either([self.build(first, self.network.either(nodes)) for first, nodes in rests.items()])

    def _permutation(self, items: tuple[Template, ...], target: int) -> int:
        if items and (items, target) not in self._built:
            self._built[items, target] = self.network.either(
                [
                    self.build(item, self._permutation(items[:index] + items[index + 1 :], target))
                    for index, item in enumerate(items)
                ]
            )
        return self._built[items, target] if items else target


class _Joiner:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.network = Network[Piece]()
        self._vocabulary = vocabulary
        self._following = cache(partial(_following, self.network))
        self._dependents = cache(partial(_dependents, self.network))
        self._cuts_word = cache(partial(cuts_word, vocabulary))
        self._repeated = cache(_with_ending)

    def copy(self, source: Network[Piece], start: int) -> int:
        nodes = {END: END}
        for node in source.reachable(start)[1:]:
            arcs = [arc for piece, target in source.arcs[node] for arc in self._join(piece, nodes[target], 0)]
            nodes[node] = self.network.node(arcs)
        return nodes[start]

    def _join(self, piece: Piece | None, target: int, cuts: int) -> list[tuple[Piece | None, int]]:
        """The arcs that replace one: `piece` joined to each next piece that needs it, and alone before the others."""
        if not isinstance(piece, Text | ValueList) or piece is SPACE:
            return [(piece, target)]
        following = self._following(target)
        is_open = isinstance(piece, Text) and (len(following) <= _MAX_ENDINGS or CANNOT_END.search(piece.text))
        joined = {
            (after, node, spaced): after
            for after, node, spaced in (following if is_open else self._dependents(target))
            if isinstance(after, Text) and self._belong_together(piece, after, spaced, cuts)
        }
        if not joined:
            return [(piece, target)]
        arcs = []
        for (_, node, _), after in joined.items():
            whole = self._repeated(piece, after) if isinstance(piece, ValueList) else _concatenate(piece, after)
            arcs += self._join(whole, node, cuts + 1)
        if others := [arc for arc in following if arc not in joined]:
            spaced_arcs = [
                (SPACE, self.network.chain([after], node)) if spaced else (after, node)
                for after, node, spaced in others
            ]
            arcs.append((piece, self.network.node(spaced_arcs)))
        return arcs

    def _belong_together(self, piece: Text | ValueList, after: Text, spaced: bool, cuts: int) -> bool:
        if after.text[0] in _REPEATS:
            return cuts <= 2 * _MAX_CUTS
        return isinstance(piece, Text) and not spaced and cuts < _MAX_CUTS and self._cuts_word(piece.text, after.text)


def _following(network: Network[Piece], start: int) -> list[tuple[Piece, int, bool]]:
    """The pieces that may come next, the node after each, and whether a space comes before it."""
    found: dict[tuple[Piece, int, bool], None] = {}
    places = [(start, False)]
    seen = set(places)
    for node, spaced in places:  # grows along empty arcs and spaces
        for piece, target in network.arcs[node]:
            if piece is not None and piece is not SPACE:
                found[piece, target, spaced] = None
            elif (place := (target, spaced or piece is SPACE)) not in seen:
                seen.add(place)
                places.append(place)
    return list(found)


def _dependents(network: Network[Piece], node: int) -> list[tuple[Piece, int, bool]]:
    return [
        arc
        for arc in _following(network, node)
        if isinstance(arc[0], Text) and (arc[0].text[0] in _REPEATS or CANNOT_START.match(arc[0].text))
    ]


def _concatenate(before: Text, after: Text) -> Text:
    return Text(before.text + after.text, after.line, (before.typed or "") + (after.typed or ""))


def _with_ending(values: ValueList, ending: Text) -> ValueList:
    extended = tuple((group("sequence", [template, ending]), outcome) for template, outcome in values.values)
    return replace(values, values=extended)
