"""Uncompressed WAV, RIFX and RF64, from a file or a pipe.

libsndfile would take a file that is cut short for a whole one, and one whose length was never filled in for empty.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from phayang.audio.source import DamagedError, Source, UnknownFormatError, block_frames

MAGICS = (b"RIFF", b"RIFX", b"RF64", b"BW64")

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_KEPT_CHUNK_BYTES = 64
_MAX_CHUNKS = 1000
# A recorder that writes to a pipe, or is killed, leaves 0 or a size near one of these.
_PLACEHOLDER_SIZES = (1 << 31, 1 << 32)
_PLACEHOLDER_MARGIN = 1 << 17


@dataclass(frozen=True, slots=True)
class _Layout:
    order: str  # "<" or ">"
    encoding: int
    channels: int
    rate: int
    frame_bytes: int
    bits: int
    data_bytes: int | None  # None: to the end of the stream

    @property
    def sample_bytes(self) -> int:
        return self.frame_bytes // self.channels


def open_wav(stream: IO[bytes]) -> Source:
    layout = _read_header(stream)
    if layout.encoding not in (_INTEGER, _FLOAT):
        if stream.seekable() and stream.tell() + (layout.data_bytes or 0) > stream.seek(0, 2):
            raise DamagedError
        raise UnknownFormatError
    widths = (4, 8) if layout.encoding == _FLOAT else range(1, 9)
    if (
        not layout.channels
        or layout.frame_bytes % layout.channels
        or layout.sample_bytes not in widths
        or layout.bits > 8 * layout.sample_bytes
    ):
        raise DamagedError("its header contradicts itself")
    return Source(layout.rate, layout.channels, _blocks(stream, layout))


def _read_header(stream: IO[bytes]) -> _Layout:
    riff = _read_exactly(stream, 12)
    if riff[8:] != b"WAVE":
        raise UnknownFormatError
    order = ">" if riff.startswith(b"RIFX") else "<"
    chunks: dict[bytes, bytes] = {}
    for _ in range(_MAX_CHUNKS):
        name, size = struct.unpack(order + "4sI", _read_exactly(stream, 8))
        if name == b"data":
            return _layout(order, chunks, size)
        chunks[name] = _read_exactly(stream, min(size, _KEPT_CHUNK_BYTES))
        unread = size + size % 2 - len(chunks[name])
        while unread:
            unread -= len(_read_exactly(stream, min(unread, 1 << 16)))
    raise DamagedError("its header leads to no sound")


def _layout(order: str, chunks: dict[bytes, bytes], size: int) -> _Layout:
    form = chunks.get(b"fmt ", b"")
    if len(form) < 16:
        raise DamagedError("its header names no format")
    encoding, channels, rate, _, frame_bytes, bits = struct.unpack_from(order + "HHIIHH", form)
    if encoding == _EXTENSIBLE and len(form) >= 28:
        encoding = struct.unpack_from(order + "I", form, 24)[0]
    if size == 0xFFFFFFFF and len(chunks.get(b"ds64", b"")) >= 16:
        size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
    elif any(0 <= limit - size < _PLACEHOLDER_MARGIN for limit in _PLACEHOLDER_SIZES):
        size = 0
    return _Layout(order, encoding, channels, rate, frame_bytes, bits, size or None)


def _read_exactly(stream: IO[bytes], count: int) -> bytes:
    data = stream.read(count)
    if len(data) < count:
        raise DamagedError("it ends inside its header")
    return data


def _blocks(stream: IO[bytes], layout: _Layout) -> Iterator[NDArray[Any]]:
    step = block_frames(layout.rate, layout.channels) * layout.frame_bytes
    left = layout.data_bytes
    while data := stream.read(step if left is None else min(step, left)):
        if left is not None:
            left -= len(data)
        yield _samples(data[: len(data) - len(data) % layout.frame_bytes], layout)
    if left is not None and left >= layout.frame_bytes:
        raise DamagedError


def _samples(data: bytes, layout: _Layout) -> NDArray[Any]:
    width = layout.sample_bytes
    if layout.encoding == _FLOAT:
        return np.frombuffer(data, f"{layout.order}f{width}")
    if width == 1:
        return (np.frombuffer(data, np.uint8) ^ np.uint8(0x80)).view(np.int8)
    if width in (2, 4, 8):
        return np.frombuffer(data, f"{layout.order}i{width}")
    octets = np.frombuffer(data, np.uint8).reshape(-1, width)
    widened = np.zeros((len(octets), 4), np.uint8)
    widened[:, 1:] = octets[:, -3:] if layout.order == "<" else octets[:, 2::-1]
    return widened.view("<i4")
