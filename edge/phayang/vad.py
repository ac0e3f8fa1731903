"""The core's voice gate alone. It errs towards opening: what it lets through may be noise."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.model import aligned_block

_HOP = 160


def gate_frames(blocks: Iterable[NDArray[np.int16]]) -> Iterator[bool]:
    """Whether the gate is open, for each 10 ms of 16 kHz mono sound. It stays open for 0.67 s after speech."""
    _memory, aligned = aligned_block(lib.phy_gate_size())
    gate = lib.phy_gate_init(aligned)
    for block in blocks:
        flags = ffi.new("uint8_t[]", len(block) // _HOP + 1)
        samples = ffi.from_buffer("int16_t[]", np.ascontiguousarray(block, np.int16))
        yield from map(bool, flags[0 : lib.phy_gate_feed(gate, samples, len(block), flags)])


def open_spans(blocks: Iterable[NDArray[np.int16]]) -> Iterator[tuple[int, int]]:
    """The first and after-last sample of each part that a decoder would score, as soon as it has ended."""
    start = 0
    for is_open, frames in groupby(gate_frames(blocks)):
        end = start + sum(1 for _ in frames)
        if is_open:
            yield max(start - lib.PHY_PRE_ROLL, 0) * _HOP, end * _HOP
        start = end
