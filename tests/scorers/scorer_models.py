"""Small models of every kind, and files that no exporter would write."""

import json
from dataclasses import asdict

import numpy as np

from phayang import container
from phayang.model import FILE_NAME, KIND, VERSION
from phayang.thai.syllable import FINALS, INITIALS, QUALITIES, VOWELS
from phayang.units import Units, onset_name, rhyme_name
from phayang_tools.export.matrix import MAX_VALUE, array_bytes
from phayang_tools.export.states import NETWORK, state_sections

STATES = 45
_draw = np.random.default_rng(0).integers
UNITS = Units(
    "corm",
    STATES,
    1,
    {onset_name(initial, quality): _draw(1, STATES, 3).tolist() for initial in INITIALS for quality in QUALITIES},
    {rhyme_name(vowel, final): _draw(1, STATES, 6).tolist() for vowel in VOWELS for final in FINALS},
)


def work_folder(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "units.json").write_text(json.dumps(asdict(UNITS)))
    return folder


def write_model(folder, sections):
    container.write_file(folder / FILE_NAME, container.pack(KIND, VERSION, sections))
    return folder


def extreme_network(random, width, hidden):
    """Sections of a network that loads, with any context, and with every number at or within the edge of its range."""

    def fill(count, low, high, dtype):
        ways = [[low], [high], [low, high], random.integers(low, high, 64, endpoint=True)]
        return array_bytes(random.choice(ways[random.integers(4)], count), dtype)

    def biases(count):
        return fill(count, -MAX_VALUE, MAX_VALUE, "<i4")

    def matrix(inputs, outputs):
        norm_floor = random.choice([0, 1, 2**31 - 1]) if inputs <= 1024 else 0
        head = array_bytes([random.choice([-100, -30, -22, -10, 0, 100]), norm_floor], "<i4")
        shorts = b"".join(fill(count, -32768, 32767, "<i2") for count in (inputs, outputs, outputs))
        return head + shorts + biases(outputs) + fill(inputs * outputs, -128, 127, "i1")

    def context(taps):
        ahead = int(random.integers(min(taps, 33)))
        return taps - 1 - ahead, ahead

    stride, taps, keys = random.integers(1, 3), random.choice([2, 5, 31]), random.choice([1, 9, 70, 496])
    layers = [
        ((1, width, 0, *context(taps), 1), matrix(taps * 80, width)),
        ((2, width, 0, 0, 0, 1), fill(width // 2, 0, 2**32 - 1, "<u4")),
        (
            (3, width, 0, *context(keys), 1),
            fill(width // 64, 0, 2**31 - 1, "<i4") + matrix(width, 3 * width) + matrix(width, width),
        ),
        (
            (4, width, hidden, *context(taps), 1),
            fill(taps * width, -32768, 32767, "<i2") + biases(width) + matrix(width, hidden) + matrix(hidden, width),
        ),
        ((1, 16, 0, *context(2), stride), matrix(2 * width, 16)),
        ((5, 64, 0, 0, 0, 1), matrix(16, 64)),
    ]
    return state_sections(UNITS, NETWORK, 5, stride) | {
        "SRCH": b"",
        "NLAY": np.array([shape for shape, _ in layers], "<i4").tobytes(),
        "NWEI": b"".join(weights for _, weights in layers),
    }
