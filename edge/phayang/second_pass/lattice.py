"""The best few sentences of an utterance, from its rows or from a graph of its segments."""

import heapq
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang._core import declare_on_demand, ffi, lib
from phayang.dictation.search import DictationSearch, Heard

declare_on_demand("phayang_segments.h")

NAT = 256  # scores are Q8
_END_FIELDS = 8  # of a `phy_word_end`
_WIDTH = 8.0  # nats of the language model by which a hypothesis may be behind the best
_MOST_LINKS = 30_000
_MOST_STEPS_A_WORD = 400  # many paths differ only in their times


class Word(NamedTuple):
    heard: Heard  # without times
    start: int  # in rows
    end: int


class Hypothesis(NamedTuple):
    words: tuple[Word, ...]
    sound_score: float  # nats of the scorer
    language_cost: float  # the same, so weighted


class Lattices:
    """Searches with the languages and settings of a first pass."""

    def __init__(self, search: DictationSearch) -> None:
        self._search = search
        plan = search.plan
        self._whole_units = ffi.new("phy_chain[]", [{"n_states": 1}] * plan.n_chains)
        shared = {name: getattr(plan, name) for name in ("model", "n_chains", "settings")}
        own = {"languages": list(plan.languages), "chains": self._whole_units, "max_active": 2500}
        self._graph_plan = ffi.new("phy_dictation_plan *", shared | own)

    def of_rows(self, rows: NDArray[np.int16], count: int) -> list[Hypothesis]:
        """Up to `count` that differ in their toneless syllables, the best first."""
        plan = self._search.plan
        ends, memory = _room_for_ends(len(rows)), _aligned(lib.phy_lattice_size(plan, 0))
        found = lib.phy_lattice_of_rows(
            memory, plan, ffi.from_buffer("int16_t[]", rows), len(rows), ffi.from_buffer("phy_word_end[]", ends)
        )
        return list(islice(self._hypotheses(ends[:found], list(range(len(rows) + 1)), _WIDTH), count))

    def of_graph(self, stretches: NDArray[np.int64], scores: NDArray[np.int32]) -> Hypothesis | None:
        """The best sentence, if any. `stretches` are in rows, by end; `scores` are as in a `phy_segment_graph`."""
        rows, nodes = np.unique(stretches.ravel(), return_inverse=True)
        between = ffi.from_buffer("phy_stretch[]", nodes.astype(np.int32))
        graph = ffi.new(
            "phy_segment_graph *", (len(rows), len(stretches), between, ffi.from_buffer("int32_t[]", scores))
        )
        ends, memory = _room_for_ends(len(rows)), _aligned(lib.phy_lattice_size(self._graph_plan, len(rows)))
        found = lib.phy_lattice_of_graph(memory, self._graph_plan, graph, ffi.from_buffer("phy_word_end[]", ends))
        return next(self._hypotheses(ends[:found], rows.tolist(), 0), None)

    def _hypotheses(self, ends: NDArray[np.int32], row_of: list[int], nats: float) -> Iterator[Hypothesis]:
        plan = self._search.plan
        links = np.empty((len(ends) + _MOST_LINKS, 3), np.int32)
        width = round(NAT * nats * max(self._search.settings.language_weight, 1))
        found = lib.phy_lattice_link(
            plan,
            ffi.from_buffer("phy_word_end[]", ends),
            len(ends),
            width,
            ffi.from_buffer("phy_word_link[]", links),
            len(links),
        )
        labels, starts, stops, _, _, _, own_scores, _ = ends.T

        @cache
        def heard(label: int) -> Heard:
            return self._search.entry(label >> 20, label & 0xFFFFF)

        @cache
        def sound(label: int) -> str:
            return "".join(f"{s.initial} {s.vowel} {s.final} " for s in heard(label).reading) if label >= 0 else ""

        for path in _best_paths(links[:found], lambda end: sound(int(labels[end]))):
            steps = zip(labels[path].tolist(), starts[path].tolist(), stops[path].tolist(), strict=True)
            words = tuple(Word(heard(label), row_of[start], row_of[end]) for label, start, end in steps if label >= 0)
            cost = lib.phy_sentence_cost(plan, labels[path].tolist(), len(path))
            yield Hypothesis(words, int(own_scores[path].sum()) / NAT, cost / NAT)


def _best_paths(links: NDArray[np.int32], sound_of: Callable[[int], str]) -> Iterator[list[int]]:
    """A* from the end of the sentence. Each word has a way back that loses nothing, so the losses so far are exact."""
    if not len(links):
        return
    laters = -links[:, 1]

    @cache
    def ways_back(end: int) -> list[tuple[int, int, str]]:
        own = links[laters.searchsorted(-end) : laters.searchsorted(-end, "right")].tolist()
        return [(loss, earlier, sound_of(earlier)) for earlier, _, loss in own]

    queue: list[tuple[int, int, str, tuple[int, ...]]] = [(0, int(links[0, 1]), "", ())]
    seen: set[tuple[int, int]] = set()
    most_words = 1
    while queue and len(seen) < _MOST_STEPS_A_WORD * most_words:
        loss, end, sounds, rest = heapq.heappop(queue)
        if (end, hash(sounds)) in seen:
            continue
        seen.add((end, hash(sounds)))
        most_words = max(most_words, len(rest))
        if end == 0:
            yield list(rest[:-1])
        rest = (end, *rest)
        for more, earlier, sound in ways_back(end):
            heapq.heappush(queue, (loss + more, earlier, sound + sounds, rest))


def _room_for_ends(places: int) -> NDArray[np.int32]:
    return np.empty((2 + lib.PHY_MOST_ENDS_A_PLACE * places, _END_FIELDS), np.int32)


def _aligned(size: int) -> Any:
    """Unlike `aligned_block`, it is not cleared, so pages that the search leaves alone take no memory."""
    memory = np.empty(size + 15, np.uint8)
    return ffi.from_buffer(memory[-memory.ctypes.data % 16 :])
