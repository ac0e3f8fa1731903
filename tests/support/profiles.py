"""Profiles of version 1, laid out from docs/adapting.md alone. If these stop loading, so do users' files."""

import struct

import numpy as np

from phayang import container


def unchanged(model):
    """The arrays of a profile that changes nothing, to be altered in place."""
    if not model.is_network:
        return {"MTRA": 4096 * np.eye(39, 40, dtype="<i2")}
    matrices, inputs = [], 80
    for kind, width, hidden, back, ahead, _ in np.frombuffer(model.sections["NLAY"], "<i4").reshape(-1, 6).tolist():
        of_kind = {2: [], 3: [(width, 3 * width), (width, width)], 4: [(width, hidden), (hidden, width)]}
        matrices += of_kind.get(kind, [((back + 1 + ahead) * inputs, width)])
        inputs = width
    return {"GAIN": np.zeros(np.sum(matrices), "i1"), "BIAS": np.zeros(sum(n for _, n in matrices), "<i2")}


def profile_file(model, arrays):
    words = np.frombuffer(model.sections["NWEI" if model.is_network else "MGAU"], "<u4").cumsum(dtype=np.uint64)
    sections = {"MODL": struct.pack("<2Q", words[-1], words.sum()), "NAME": model.name.encode()}
    return container.pack("PROF", 1, sections | {tag: array.tobytes() for tag, array in arrays.items()})


def extreme_profile(model, random):
    def extreme(array):
        low, high = np.iinfo(array.dtype).min, np.iinfo(array.dtype).max
        ways = [[high], [low, high], random.integers(low, high, 64, endpoint=True)]
        return random.choice(ways[random.integers(3)], array.shape).astype(array.dtype)

    return profile_file(model, {tag: extreme(array) for tag, array in unchanged(model).items()})


def deaf_profile(model):
    """A network's, under which everything is silence."""
    arrays, width = unchanged(model), np.frombuffer(model.sections["NLAY"], "<i4")[-5]
    arrays["BIAS"][-width] = 32767
    arrays["BIAS"][1 - width :] = -32768
    return profile_file(model, arrays)
