"""Ways to read a command graph that share nothing with its compiler."""

from collections import defaultdict

import yaml

from phayang.grammar import load_commands
from phayang.thai.pronounce import Pronouncer
from phayang.thai.syllable import Syllable


def load(folder, content, name="commands.yaml", **options):
    path = folder / name
    text = content if isinstance(content, str) else yaml.safe_dump(content, allow_unicode=True, sort_keys=False)
    path.write_text(text, encoding="utf-8")
    commands = load_commands(path, **options)
    assert_well_formed(commands.graph)
    return commands


def one_intent(*sentences, block=None, **sections):
    return {"intents": {"Do": {"data": [{"sentences": list(sentences), **(block or {})}]}}, **sections}


def assert_well_formed(graph):
    assert [arc.source for arc in graph.arcs] == sorted(arc.source for arc in graph.arcs)
    assert all(arc.source < arc.target and arc.cost >= 0 for arc in graph.arcs)
    assert all((arc.said is None) == (arc.written is None) for arc in graph.arcs)
    assert {arc.source for arc in graph.arcs} == set(range(graph.node_count - 1))
    assert {arc.target for arc in graph.arcs} == set(range(1, graph.node_count))
    assert {arc.label for arc in graph.arcs} - {-1} == set(range(len(graph.labels)))


def leaving(graph):
    arcs = defaultdict(list)
    for arc in graph.arcs:
        arcs[arc.source].append(arc)
    return arcs


def sounds(speech):
    """Thai text, or syllables in the notation of the corpus."""
    if speech.isascii() and "-" in speech[1:]:
        return [Syllable.parse(sound) for sound in speech.split()]
    return [syllable for word in Pronouncer().phrase(speech) for syllable in word.readings[0]]


def matches(commands, speech):
    """Every path that sounds like `speech`, as (cost, label ids), the cheapest first."""
    said, arcs, found = sounds(speech), leaving(commands.graph), []
    waiting, seen = [(0, 0, 0.0, ())], set()
    while waiting:
        if (walk := waiting.pop()) in seen:
            continue
        seen.add(walk)
        node, position, cost, labels = walk
        if node == commands.graph.node_count - 1 and position == len(said):
            found.append((cost, list(labels)))
        for arc in arcs[node]:
            if arc.said is None or [arc.said] == said[position : position + 1]:
                marked = labels if arc.label < 0 else (*labels, arc.label)
                waiting.append((arc.target, position + bool(arc.said), cost + arc.cost, marked))
    return sorted(found)


def hear(commands, speech):
    found = matches(commands, speech)
    return commands.interpret(found[0][1]) if found else None


def every_meaning(commands):
    """The meaning of each path without a cost."""
    arcs = leaving(commands.graph)
    waiting = [(0, ())]
    while waiting:
        node, labels = waiting.pop()
        if node == commands.graph.node_count - 1:
            yield commands.interpret(labels)
        waiting += [(arc.target, (*labels, arc.label)) for arc in arcs[node] if not arc.cost]
