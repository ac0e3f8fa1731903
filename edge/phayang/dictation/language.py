"""A language file, mapped for the core, and read for the spelling and sound of its entries."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from phayang import container
from phayang._core import ffi, lib
from phayang.dictation.inventory import UNIT_NAMES, onset_unit, rhyme_unit, syllable_of
from phayang.dictation.tree import COSTS_A_NAT, KIND, VERSION
from phayang.errors import PhayangError
from phayang.model import aligned_block
from phayang.paths import models_folder
from phayang.thai.syllable import Reading

WORDS_FILE = "words.phy"
SYLLABLES_FILE = "syllables.phy"
_REMEDY = "Build it again with `phayang-tools language`, or install phayang again."


def bundled_folder() -> Path:
    return models_folder() / "dictation"


class Language:
    """An entry is one reading of one word."""

    def __init__(self, file: bytes | memoryview, name: str) -> None:
        self._name = name
        try:
            self.sections = container.unpack(file, KIND, VERSION)
        except container.ContainerError as error:
            raise PhayangError(f"{name}: this language model {error}. {_REMEDY}") from None
        self._file = ffi.from_buffer(file)
        self._memory, aligned = aligned_block(lib.phy_language_size())
        out = ffi.new("phy_language **")
        if lib.phy_language_init(aligned, lib.phy_language_size(), self._file, len(file), out) != lib.PHY_OK:
            raise self.damaged()
        self.handle: Any = out[0]  # a `phy_language *`, valid while this object lives
        if (
            bytes(self.sections.get("UNIT", b"")) != " ".join(UNIT_NAMES).encode()
            or len(self.sections.get("ENDS", b"")) != len(self.sections["FRST"])
            or "TEXT" not in self.sections
        ):
            raise self.damaged()
        nodes = self.sections["NODE"].cast("I")
        self._links, self._spans = nodes[0::2], nodes[1::2]
        self._entries = self.sections["ENTR"].cast("I")
        self._text_ends = self.sections["ENDS"].cast("I")
        self._first_nodes = list(self._children(0))
        self._first_node_of = {self._unit(node): node for node in self._first_nodes}
        self.word_count = len(self._text_ends) - 1
        self.entry_count = len(self._entries)

    @classmethod
    def load(cls, path: Path) -> "Language":
        if not path.exists():
            raise PhayangError(f"{path}: no language model is there. Name a folder that `phayang-tools language` made.")
        return cls(container.map_file(path), str(path))

    def damaged(self) -> PhayangError:
        return PhayangError(f"{self._name}: this language model is damaged: its parts do not agree. {_REMEDY}")

    def text(self, entry: int) -> str:
        word = self._entries[entry] >> 12
        return str(self.sections["TEXT"][self._text_ends[word] : self._text_ends[word + 1]], "utf-8", "replace")

    def reading(self, entry: int) -> Reading:
        """Found on the way down to the last node whose entries start at or before this one."""
        target = bisect_right(self._spans, entry << 12 | 0xFFF) - 1
        if not target:
            return ()
        path = [self._first_nodes[bisect_right(self._first_nodes, target) - 1]]
        while path[-1] != target:
            node = path[-1] + 1
            while self._links[node] >> 12 <= target:
                node = self._links[node] >> 12
            path.append(node)
        try:
            return tuple(
                syllable_of(self._unit(onset), self._unit(rhyme), self._spans[rhyme] >> 8 & 0xF)
                for onset, rhyme in zip(path[0::2], path[1::2], strict=True)
            )
        except (IndexError, ValueError):
            raise self.damaged() from None

    def sounding_like(self, reading: Reading) -> list[int]:
        """The entries that have these sounds, with any tones."""
        units = [unit for syllable in reading for unit in (onset_unit(syllable), rhyme_unit(syllable))]
        nodes = [self._first_node_of[units[0]]] if units and units[0] in self._first_node_of else []
        for unit in units[1:]:
            nodes = [child for node in nodes for child in self._children(node) if self._unit(child) == unit]
        return [entry for node in nodes for entry in range(self._spans[node] >> 12, self._spans[node + 1] >> 12)]

    def cost(self, entries: Sequence[int]) -> float:
        """Minus the log probability, in nats, of all entries but the first, given the first."""
        return float(lib.phy_language_score(self.handle, list(entries), len(entries))) / COSTS_A_NAT

    def _unit(self, node: int) -> int:
        return self._links[node] & 0xFFF

    def _children(self, node: int) -> Iterator[int]:
        child = node + 1
        while child < self._links[node] >> 12:
            yield child
            child = self._links[child] >> 12
