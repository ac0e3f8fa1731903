"""Writing a vocabulary as a lexical tree. docs/dictation.md gives the layout; edge/core/dictation/ reads it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phayang import container
from phayang.dictation.inventory import UNIT_NAMES, onset_unit, rhyme_unit
from phayang.errors import PhayangError
from phayang.thai.syllable import Reading

KIND = "LANG"
VERSION = 1
COSTS_A_NAT = 8
NO_TONE = 5
MAX_NODES = (1 << 20) - 1
MAX_SYLLABLES = 32
BOUNDARY, UNKNOWN = 0, 1  # the numbers of two soundless words, and of their entries

_READING_COSTS = (0, 2, 3, 4)  # in half nats, by rank; later readings are left out


class Spelling(NamedTuple):
    text: str
    readings: tuple[Reading, ...]  # best first


SOUNDLESS = (Spelling("<s>", ((),)), Spelling("<unk>", ((),)))


def quantised(probabilities: ArrayLike) -> NDArray[np.int64]:
    costs: NDArray[np.float64] = -COSTS_A_NAT * np.log(np.maximum(probabilities, 1e-30))
    return np.clip(np.rint(costs), 0, 255).astype(np.int64)


def as_section(values: ArrayLike) -> bytes:
    return np.asarray(values).astype("<u4").tobytes()


class Tree:
    """`words` starts with SOUNDLESS; `unigrams` has the probability of each."""

    def __init__(self, words: Sequence[Spelling], unigrams: ArrayLike) -> None:
        entries = sorted(
            (_steps(reading), word, reading_cost)
            for word, (_, readings) in enumerate(words)
            for reading, reading_cost in zip(readings, _READING_COSTS, strict=False)
        )
        self.entry_words = np.array([word for _, word, _ in entries])
        costs = quantised(unigrams)[self.entry_words]
        texts = [word.text.encode() for word in words]
        self._sections = {
            "UNIT": " ".join(UNIT_NAMES).encode(),
            "NODE": _nodes([steps for steps, _, _ in entries], costs.tolist()),
            "ENTR": as_section(self.entry_words << 12 | np.array([cost for _, _, cost in entries]) << 8 | costs),
            "HIST": as_section(np.zeros(len(words) + 2)),
            "ARCS": b"",
            "FRST": as_section(np.zeros(len(words) + 1)),
            "PAIR": b"",
            "ENDS": as_section(np.cumsum([0, *map(len, texts)])),
            "TEXT": b"".join(texts),
        }

    def pack(self, ngram_sections: Mapping[str, bytes] = {}) -> bytes:
        return container.pack(KIND, VERSION, {**self._sections, **ngram_sections})


def _steps(reading: Reading) -> tuple[int, ...]:
    """Unit and tone of each node on the way to a reading."""
    return tuple(step for s in reading for step in (onset_unit(s) << 3 | NO_TONE, rhyme_unit(s) << 3 | s.tone))


def _nodes(paths: list[tuple[int, ...]], costs: list[int]) -> bytes:
    """Sorted paths give the nodes in depth-first order. A node is closed when a path leaves its subtree."""
    steps, first_entries, afters, least = [NO_TONE], [0], [0], [0]
    open_nodes: list[int] = []
    for entry, (path, cost) in enumerate(zip([*paths, ()], [*costs, 0], strict=True)):
        shared = 0
        while shared < min(len(path), len(open_nodes)) and steps[open_nodes[shared]] == path[shared]:
            least[open_nodes[shared]] = min(least[open_nodes[shared]], cost)
            shared += 1
        while len(open_nodes) > shared:
            afters[open_nodes.pop()] = len(steps)
        for step in path[shared:]:
            open_nodes.append(len(steps))
            steps.append(step)
            first_entries.append(entry)
            afters.append(0)
            least.append(cost)
    if max(len(steps), len(paths)) >= MAX_NODES:
        raise PhayangError(f"the vocabulary needs more than {MAX_NODES:,} tree nodes. Use fewer or shorter words.")
    afters[0] = len(steps)
    step_array = np.array(steps)
    links = np.array(afters) << 12 | step_array >> 3
    spans = np.array(first_entries) << 12 | (step_array & 7) << 8 | np.array(least)
    return as_section(np.column_stack([links, spans])) + as_section([0, len(paths) << 12])
