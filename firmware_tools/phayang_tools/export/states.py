"""The sections that every acoustic model has, whatever scores its states."""

import struct
import zlib

import numpy as np

from phayang.thai.syllable import QUALITIES
from phayang.units import Units

MIXTURE, NETWORK = 1, 2


def state_sections(units: Units, scorer: int, tone_count: int, frame_step: int) -> dict[str, bytes]:
    table = units.to_json().encode()
    facts = (scorer, units.state_count, units.silence_states, tone_count, frame_step, 1 + len(QUALITIES))
    loop: list[tuple[int, int, int, int]] = []
    states: list[int] = []
    for entry, exit_, chain in _free_syllable_loop(units):
        loop.append((entry, exit_, len(states), len(chain)))
        states += chain
    return {
        "HEAD": struct.pack("<6iI", *facts, zlib.crc32(table)),
        "UNIT": table,
        "LOOP": np.array(loop, "<u2").tobytes(),
        "LSTA": np.array(states, "<u2").tobytes(),
    }


def _free_syllable_loop(units: Units) -> list[tuple[int, int, tuple[int, ...]]]:
    """An onset meets its rhymes at the junction of their vowel's quality. Units that tying made equal are one."""
    onsets = {(0, 1 + QUALITIES.index(name.partition("_")[2][0]), tuple(chain)) for name, chain in units.onsets.items()}
    rhymes = {(1 + QUALITIES.index(name[0]), 0, tuple(chain)) for name, chain in units.rhymes.items()}
    return sorted(onsets | rhymes)
