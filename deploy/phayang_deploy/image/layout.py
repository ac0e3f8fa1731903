"""The partition table, and taking an image apart and putting it together."""

import lzma
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path

from tqdm import tqdm

from phayang.errors import PhayangError

SECTOR = 512
_BLOCK = 1 << 18
_ZEROS = bytes(_BLOCK)
_XZ_MAGIC = b"\xfd7zXZ\0"
_TABLE, _ENTRY = 446, struct.Struct("<4xB3xII")
_FAT_TYPES, _LINUX_TYPE = (0x0B, 0x0C, 0x0E), 0x83
_REMEDY = "Give a Raspberry Pi OS image, .img or .img.xz, as it was downloaded."


@dataclass(frozen=True, slots=True)
class Layout:
    """In bytes."""

    boot_start: int
    root_start: int
    root_size: int


@contextmanager
def _opened(image: Path) -> Iterator[BufferedIOBase]:
    if not image.is_file():
        raise PhayangError(f"{image}: there is no such file. {_REMEDY}")
    with image.open("rb") as file:
        is_packed = file.read(len(_XZ_MAGIC)) == _XZ_MAGIC
    try:
        with lzma.open(image) if is_packed else image.open("rb") as stream:
            yield stream
    except (lzma.LZMAError, EOFError) as error:
        raise PhayangError(f"{image}: is damaged or cut short ({error}). Download it again.") from error


def read_layout(image: Path) -> Layout:
    with _opened(image) as stream:
        sector = stream.read(SECTOR)
    if sector[510:] != b"\x55\xaa":
        raise PhayangError(f"{image}: has no partition table. {_REMEDY}")
    boot, root, *others = _ENTRY.iter_unpack(sector[_TABLE:510])
    in_order = boot[1] > 0 and boot[1] + boot[2] <= root[1]
    if boot[0] not in _FAT_TYPES or root[0] != _LINUX_TYPE or not in_order or any(kind for kind, _, _ in others):
        raise PhayangError(f"{image}: its partitions are not a FAT one followed by a Linux one. {_REMEDY}")
    return Layout(boot[1] * SECTOR, root[1] * SECTOR, root[2] * SECTOR)


def split(image: Path, layout: Layout, head: Path, root: Path) -> None:
    """`head` gets all that comes before the root partition, which gets a file of its own so that it can grow."""
    total = layout.root_start + layout.root_size
    with _opened(image) as stream, tqdm(desc="Reading", total=total, unit="B", unit_scale=True, disable=None) as bar:
        for part, size in ((head, layout.root_start), (root, layout.root_size)):
            part.touch(0o600)  # the image may come to hold secrets
            for count in _append(stream, size, part):
                bar.update(count)
            if part.stat().st_size != size:
                raise PhayangError(f"{image}: is cut short. Download it again.")
        while stream.read(_BLOCK):  # xz's checksum comes last
            pass


def join(head: Path, root: Path) -> None:
    """Appends the root partition. Of the first sector, only that partition's length changes."""
    size = root.stat().st_size
    with root.open("rb") as stream:
        sum(_append(stream, size, head))
    with head.open("r+b") as file:
        file.seek(_TABLE + 2 * _ENTRY.size - 4)
        file.write(struct.pack("<I", size // SECTOR))


def _append(stream: BufferedIOBase, size: int, path: Path) -> Iterator[int]:
    """Leaves holes for zeros."""
    with path.open("r+b") as file:
        file.seek(0, os.SEEK_END)
        while size and (block := stream.read(min(size, _BLOCK))):
            if block == _ZEROS:
                file.seek(_BLOCK, os.SEEK_CUR)
            else:
                file.write(block)
            size -= len(block)
            yield len(block)
        file.truncate()
