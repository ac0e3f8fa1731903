"""Files in a work folder appear whole or not at all, so that training can resume from whatever is there."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import DTypeLike, NDArray


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """It outlasts a power cut. Two workers may write one file at once: the later one stays."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.{secrets.token_hex(4)}.new")
    try:
        with unfinished.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def save_arrays(path: Path, **arrays: Any) -> None:
    with whole_file(path) as file:
        np.savez(file, **arrays)


def load_arrays(path: Path, *names: str) -> dict[str, NDArray[Any]]:
    """Those that are named, or else all."""
    # NumPy reads headers with `ast`, which fails in Python 3.11 if two threads use it. numba does, under this lock.
    with global_compiler_lock, np.load(path) as saved:
        return {name: saved[name] for name in names or saved}


def save_stream(path: Path, parts: Iterable[NDArray[Any]]) -> None:
    """The parts end to end, with no heading. Only one is in memory at a time."""
    with whole_file(path) as file:
        for part in parts:
            file.write(part.tobytes())


def map_stream(path: Path, dtype: DTypeLike) -> NDArray[Any]:
    """Read from the disk as it is used, so it may be larger than memory."""
    return np.asarray(np.memmap(path, dtype, "c")) if path.stat().st_size else np.zeros(0, dtype)
