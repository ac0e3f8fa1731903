"""The core's search for commands, with the memory that it runs in."""

import math
from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

from phayang._core import ffi, lib
from phayang.errors import PhayangError
from phayang.grammar import Commands
from phayang.grammar.graph import NO_LABEL, Arc
from phayang.graph_contexts import in_context
from phayang.graph_file import packed
from phayang.model import Model, aligned_block
from phayang.results import Utterance
from phayang.search import Q15, timed_syllables, timed_words


class CompiledGraph:
    """A graph file that the core has checked. It is read-only, so searches and threads may share it."""

    def __init__(self, file: bytes, model: Model, arcs: Sequence[Arc] = ()) -> None:
        self.arcs = arcs  # as the file numbers them
        self._model = model
        self._file = ffi.from_buffer(file)
        self._memory, aligned = aligned_block(lib.phy_graph_size())
        out = ffi.new("phy_graph **")
        _check(lib.phy_graph_init(aligned, lib.phy_graph_size(), model.handle, self._file, len(file), out))
        self.handle: Any = out[0]
        self.arena_bytes: int = lib.phy_decoder_size(self.handle)


# Keyed by what the bytes depend on, not by the Model, which the cache would keep alive.
_files: WeakKeyDictionary[Commands, dict[tuple[int, int, bool], tuple[bytes, Sequence[Arc]]]] = WeakKeyDictionary()


def compile_graph(commands: Commands, model: Model, *, tone_rivals: bool = True) -> CompiledGraph:
    files = _files.setdefault(commands, {})
    key = (model.state_table_id, model.tone_count, tone_rivals)
    if key not in files:
        graph, sounds = in_context(commands.graph, model.units)
        files[key] = packed(graph, sounds, model, tone_rivals=tone_rivals), graph.arcs
    file, arcs = files[key]
    return CompiledGraph(file, model, arcs)


class CommandSearch:
    def __init__(
        self, model: Model, commands: Commands, threshold: float | None, *, spot: bool, tone_rivals: bool = True
    ) -> None:
        self.commands = commands
        self._graph = compile_graph(commands, model, tone_rivals=tone_rivals)
        self.arena_bytes = self._graph.arena_bytes
        self._memory, aligned = aligned_block(self.arena_bytes)
        self._count = ffi.new("size_t *")
        threshold_q15 = lib.PHY_DEFAULT_THRESHOLD_Q15 if threshold is None else math.ceil(threshold * Q15)
        mode = lib.PHY_SPOT if spot else lib.PHY_COMMANDS
        out = ffi.new("phy_decoder **")
        _check(lib.phy_decoder_init(aligned, self.arena_bytes, self._graph.handle, mode, threshold_q15, out))
        self.decoder: Any = out[0]

    def path(self) -> list[Arc]:
        """The arcs of the latest result."""
        numbers = lib.phy_decoder_path(self.decoder, self._count)
        return [self._graph.arcs[number] for number in ffi.unpack(numbers, self._count[0])]

    def partial(self) -> str:
        return ""

    def utterance(self, result: Any) -> Utterance:
        start, end, confidence = result.start_ms / 1000, result.end_ms / 1000, result.confidence_q15 / Q15
        if not result.intent:
            return Utterance(start, end, "", confidence)
        meaning = self.commands.interpret([arc.label for arc in self.path() if arc.label != NO_LABEL])
        words, syllables = timed_words(result), timed_syllables(result)
        return Utterance(start, end, meaning.text, confidence, meaning.intent, meaning.slots, words, syllables)


def _check(status: int) -> None:
    if status != lib.PHY_OK:
        cause = ffi.string(lib.phy_status_text(status)).decode()
        raise PhayangError(f"the command graph cannot be searched: {cause}. Use fewer commands, or compile them again.")
