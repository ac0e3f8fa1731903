"""The sections that every acoustic model has, whatever scores its states."""

import struct
import zlib

import numpy as np

from phayang.units import Units
from phayang_tools.export.free_loop import free_syllable_loop

MIXTURE, NETWORK = 1, 2


def state_sections(units: Units, scorer: int, tone_count: int, frame_step: int) -> dict[str, bytes]:
    table = units.to_json().encode()
    free = free_syllable_loop(units)
    junctions = 1 + max(exit_ for _, exit_, _ in free)
    facts = (scorer, units.state_count, units.silence_states, tone_count, frame_step, junctions)
    loop: list[tuple[int, int, int, int]] = []
    states: list[int] = []
    for entry, exit_, chain in free:
        loop.append((entry, exit_, len(states), len(chain)))
        states += chain
    return {
        "HEAD": struct.pack("<6iI", *facts, zlib.crc32(table)),
        "UNIT": table,
        "LOOP": np.array(loop, "<u2").tobytes(),
        "LSTA": np.array(states, "<u2").tobytes(),
    }
