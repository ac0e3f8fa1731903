"""The states of each arc of a command graph, which grows when they depend on the neighbouring syllables."""

from typing import NamedTuple

from phayang.errors import PhayangError
from phayang.grammar.graph import Arc, Graph
from phayang.thai.syllable import NO_CONSONANT, Syllable
from phayang.triphones import last_phone
from phayang.units import Units

MAX_ARCS = 2_000_000

_Junction = tuple[str, str] | None  # the phones that meet at a node, or None for a pause


class Sound(NamedTuple):
    syllable: Syllable
    states: tuple[int, ...]


def in_context(graph: Graph, units: Units) -> tuple[Graph, list[Sound | None]]:
    """A graph with the same paths, labels and costs, and the sound of each of its arcs."""
    if units.cross_syllables:
        return _expanded(graph, units)
    sounds = {said: said and Sound(said, tuple(units.states(said))) for said in {arc.said for arc in graph.arcs}}
    return graph, [sounds[arc.said] for arc in graph.arcs]


def _expanded(graph: Graph, units: Units) -> tuple[Graph, list[Sound | None]]:
    """A node becomes one for a pause, and one for each pair of phones that can meet there."""
    initials = _initials_ahead(graph)
    junctions: list[dict[_Junction, Syllable | None]] = [{None: None} for _ in range(graph.node_count)]
    ways: list[tuple[Arc, _Junction, _Junction, Sound | None]] = []
    known: dict[Sound, Sound] = {}
    for arc in graph.arcs:
        arriving, said = junctions[arc.target], arc.said
        if said is None:
            for junction, before in junctions[arc.source].items():
                if junction is None or junction[1] in initials[arc.target]:
                    arriving[junction] = before
                    ways.append((arc, junction, junction, None))
        else:
            rhymes: dict[_Junction, list[int]] = {None: units.rhyme(said)}
            for initial in sorted(initials[arc.target]):
                arriving[last_phone(said), initial] = said
                rhymes[last_phone(said), initial] = units.rhyme(said, Syllable(initial, "a", NO_CONSONANT, 0))
            for junction, before in junctions[arc.source].items():
                if junction is None or junction[1] == said.initial:
                    onset = units.onset(said, before)
                    for target, rhyme in rhymes.items():
                        sound = Sound(said, (*onset, *rhyme))
                        ways.append((arc, junction, target, known.setdefault(sound, sound)))
        if len(ways) > MAX_ARCS:
            raise PhayangError(
                f"with {units.unit_set} units the commands need more than {MAX_ARCS:,} arcs. "
                "Use fewer commands, or another model."
            )

    nodes = ((node, junction) for node, own in enumerate(junctions) for junction in own)
    numbers = {node: number for number, node in enumerate(nodes)}
    ways.sort(key=lambda way: numbers[way[0].source, way[1]])
    arcs = (arc._replace(source=numbers[arc.source, a], target=numbers[arc.target, b]) for arc, a, b, _ in ways)
    return Graph(len(numbers), tuple(arcs), graph.labels), [sound for *_, sound in ways]


def _initials_ahead(graph: Graph) -> list[set[str]]:
    """What the next syllable can start with, at each node."""
    initials: list[set[str]] = [set() for _ in range(graph.node_count)]
    for arc in reversed(graph.arcs):
        initials[arc.source] |= {arc.said.initial} if arc.said else initials[arc.target]
    return initials
