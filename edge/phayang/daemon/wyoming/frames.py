"""Reads Wyoming events within limits. The wyoming package's reader takes as many bytes as a client announces."""

import json
from io import BufferedIOBase
from typing import Any

import numpy as np
from numpy.typing import NDArray
from wyoming.event import Event

from phayang.errors import PhayangError

MAX_JSON_BYTES = 256 * 1024  # Home Assistant may send the names of all its devices
MAX_PAYLOAD_BYTES = 4 * 1024 * 1024


def read_event(stream: BufferedIOBase) -> Event | None:
    """None at the end of the stream."""
    line = stream.readline(MAX_JSON_BYTES)
    if not line:
        return None
    if not line.endswith(b"\n"):
        raise PhayangError(f"a header is cut short, or longer than {MAX_JSON_BYTES} bytes")
    header = _object(line)
    data = header.get("data") or {}
    if not isinstance(header.get("type"), str) or not isinstance(data, dict):
        raise PhayangError("a header needs a 'type', and its 'data' must be an object")
    if more := _read_part(stream, header, "data_length", MAX_JSON_BYTES):
        data |= _object(more)
    return Event(header["type"], data, _read_part(stream, header, "payload_length", MAX_PAYLOAD_BYTES))


def audio_format(data: dict[str, Any]) -> tuple[int, int, int]:
    """Rate, bytes a sample, and channels."""
    rate, width, channels = data.get("rate"), data.get("width"), data.get("channels")
    if type(rate) is not int or type(channels) is not int or type(width) is not int or width not in (2, 3, 4):
        raise PhayangError("audio needs a whole 'rate' and 'channels', and a 'width' of 2, 3 or 4")
    return rate, width, channels


def samples_of(sound: bytes, width: int) -> NDArray[np.int16]:
    """The top 16 bits of each sample."""
    return np.ascontiguousarray(np.frombuffer(sound, np.uint8).reshape(-1, width)[:, -2:]).view("<i2").reshape(-1)


def _object(text: bytes) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise PhayangError("this is not the Wyoming protocol: a JSON object was expected")
    return value


def _read_part(stream: BufferedIOBase, header: dict[str, Any], field: str, limit: int) -> bytes:
    length = header.get(field) or 0
    if type(length) is not int or not 0 <= length <= limit:
        raise PhayangError(f"'{field}' must be a whole number up to {limit}")
    part = stream.read(length)
    if len(part) < length:
        raise PhayangError("an event is cut short")
    return part
