"""Container files that no writer would make."""

import numpy as np

from phayang import container

EDGES = [0, 1, -1, 2, 3, 5, 15, 16, 17, 31, 32, 64, 512, 513, 4096, 16385, 2**15, 2**26, 2**30, 2**31 - 1, -(2**31)]


def damaged(file, random):
    """A few words changed, most often those that steer the reader, under a repaired checksum."""
    words = np.frombuffer(file, "<i4").copy()
    table = np.frombuffer(file, "<i4", 3 * words[8], 36).reshape(-1, 3)
    spans = [(32, 4 + table.nbytes), *((offset, size) for _, offset, size in table if size >= 4)]
    for _ in range(random.integers(1, 4)):
        offset, size = spans[random.integers(len(spans))]
        at = offset // 4 + random.integers(size // 4)
        words[at] = random.choice([*EDGES, int(words[at]) ^ 1, int(words[at]) ^ 16, random.integers(-(2**31), 2**31)])
    return container.seal(words.tobytes())
