"""What may be said, as an acyclic graph of syllables that knows nothing of any acoustic model."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from phayang.thai.syllable import Syllable

NO_LABEL = -1


class Arc(NamedTuple):
    source: int
    target: int  # always above `source`
    said: Syllable | None  # what is scored; None takes no time
    written: Syllable | None  # the dictionary form, which is reported; None exactly when `said` is
    label: int = NO_LABEL  # an index into Graph.labels
    cost: float = 0.0  # nats, never negative


@dataclass(frozen=True, slots=True)
class Label:
    """A mark on a path. The set of a path's intent and slot labels is its meaning; equal meanings share labels.

    A word label sits on the word's last syllable, or on a timeless arc after it. A word with empty text (a
    particle, a skipped word) is heard but belongs in neither the text nor the list of words.
    """

    kind: Literal["word", "intent", "slot"]
    text: str  # the word, the intent's name or the slot's name
    value: Any = None  # what Commands.interpret needs; the search ignores it


@dataclass(frozen=True, slots=True)
class Graph:
    """Node 0 starts and the last node ends. Every node lies on a path between them.

    Arcs are sorted by source. Pauses are not in the graph: the search lets a path wait at any node.
    """

    node_count: int
    arcs: tuple[Arc, ...]
    labels: tuple[Label, ...]
