"""What each decoder of audio files hands on."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from phayang.errors import PhayangError

_BLOCK_SECONDS = 4
_BLOCK_SAMPLES = 1 << 17


@dataclass(frozen=True, slots=True)
class Source:
    rate: int
    channels: int
    blocks: Iterator[NDArray[Any]]  # as `Converter.convert` takes them


class UnknownFormatError(PhayangError):
    """This decoder cannot read the file, though another may."""


class DamagedError(PhayangError):
    def __init__(self, cause: str = "it ends before the sound does") -> None:
        super().__init__(f"it is damaged: {cause}")


def block_frames(rate: int, channels: int) -> int:
    """Large enough that a command is one block, small enough that memory stays flat."""
    return max(1, min(_BLOCK_SECONDS * rate, _BLOCK_SAMPLES // channels))
