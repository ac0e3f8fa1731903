"""Files in a work folder appear whole or not at all, so that training can resume from whatever is there."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(path.name + ".new")
    with unfinished.open("wb") as file:
        yield file
    unfinished.replace(path)


def save_arrays(path: Path, **arrays: Any) -> None:
    with whole_file(path) as file:
        np.savez(file, **arrays)
