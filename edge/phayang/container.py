"""The file that holds a model, a graph or a language model: a header, then tagged sections.

docs/model-format.md gives the layout, and edge/core/container.c reads the same bytes.
"""

import mmap
import os
import stat
import struct
from collections.abc import Mapping
from pathlib import Path

from phayang._core import ffi, lib
from phayang.errors import PhayangError

_MAGIC = b"PHYG"
_HEADER = struct.Struct("<4s4sII16sI")  # magic, kind, version, size, checksum, count of sections
_SECTION = struct.Struct("<4sII")  # tag, offset, size
_SUMMED_FROM = 32
_ALIGNMENT = 64
_MAX_SECTIONS = 64


class ContainerError(ValueError):
    """Why bytes are not a sound container, as words that follow a file's name. The caller adds name and remedy."""


def pack(kind: str, version: int, sections: Mapping[str, bytes]) -> bytes:
    """`kind` and the tags are four ASCII letters. Numbers in sections are little-endian."""
    if len(sections) > _MAX_SECTIONS or any(len(tag) != 4 for tag in (kind, *sections)):
        raise ValueError(f"a container takes up to {_MAX_SECTIONS} sections, and tags of four letters")
    file = bytearray(_HEADER.size + len(sections) * _SECTION.size)
    for index, (tag, content) in enumerate(sections.items()):
        file += bytes(-len(file) % _ALIGNMENT)
        _SECTION.pack_into(file, _HEADER.size + index * _SECTION.size, tag.encode("ascii"), len(file), len(content))
        file += content
    file += bytes(-len(file) % 4)
    _HEADER.pack_into(file, 0, _MAGIC, kind.encode("ascii"), version, len(file), b"", len(sections))
    return seal(file)


def seal(file: bytes | bytearray) -> bytes:
    """The same bytes under their true checksum."""
    return b"".join((file[:16], _checksum(memoryview(file)), file[_SUMMED_FROM:]))


def unpack(file: bytes | memoryview, kind: str, version: int) -> dict[str, memoryview]:
    """The sections by tag, as views of `file`. Raises ContainerError."""
    view = memoryview(file)
    if view[:8] != _MAGIC + kind.encode("ascii"):
        raise ContainerError("is not in phayang's format" if view else "is empty")
    if len(view) < _HEADER.size:
        raise ContainerError("is cut short")
    _, _, found_version, size, checksum, count = _HEADER.unpack_from(view)
    if found_version != version:
        raise ContainerError(f"has format version {found_version}, and this phayang reads version {version}")
    if size != len(view):
        raise ContainerError(f"has {len(view)} bytes where it should have {size}")
    if checksum != _checksum(view):
        raise ContainerError("is damaged: its checksum is wrong")
    table_end = _HEADER.size + count * _SECTION.size
    if count > _MAX_SECTIONS or table_end > size:
        raise ContainerError("is damaged: its table of sections is too long")
    sections: dict[str, memoryview] = {}
    for tag, offset, length in _SECTION.iter_unpack(view[_HEADER.size : table_end]):
        if offset % _ALIGNMENT or offset < table_end or offset + length > size:
            raise ContainerError("is damaged: a section is out of place")
        sections.setdefault(tag.decode("latin-1"), view[offset : offset + length])
    return sections


def map_file(path: Path) -> memoryview:
    """A file's bytes, mapped read-only, so that processes share them. The mapping lasts as long as any view."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise PhayangError(f"{path}: is not an ordinary file. Put a copy of the real file there.")
        if status.st_size == 0:
            return memoryview(b"")
        with path.open("rb") as file:
            return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or error
        raise PhayangError(f"{path}: cannot be read ({cause}). Check the path and its permissions.") from error


def write_file(path: Path, file: bytes) -> None:
    """Replace `path` in one step: a process that has the old file mapped keeps it whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(file)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise PhayangError(f"{path}: cannot be written ({error.strerror}). Choose a folder you can write.") from error


def _checksum(view: memoryview) -> bytes:
    summed = view[_SUMMED_FROM:]
    sums = ffi.new("uint64_t[2]")
    with ffi.from_buffer("uint32_t[]", summed) as words:
        lib.phy_checksum(words, len(summed) // 4, sums)
    return bytes(ffi.buffer(sums))
