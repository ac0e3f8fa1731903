"""Writes an image to a card, and reads it back. It stands alone, since sudo runs it: flash.py IMAGE CARD."""

import os
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from tqdm import tqdm

BLOCK = 4 << 20


class CardError(Exception):
    pass


def write(image: BinaryIO, card: BinaryIO) -> None:
    """The partition table is wiped first and written last, so that a card left half done is plainly blank."""
    size = image.seek(0, os.SEEK_END)
    _put(card, 0, bytes(min(BLOCK, size)))
    for start, block in _blocks("Writing", image, [*range(BLOCK, size, BLOCK), 0]):
        _put(card, start, block)


def verify(image: BinaryIO, card: BinaryIO) -> None:
    os.posix_fadvise(card.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)  # or the answer would come from memory
    for start, block in _blocks("Checking", image, range(0, image.seek(0, os.SEEK_END), BLOCK)):
        if os.pread(card.fileno(), len(block), start) != block:
            raise CardError(f"reads back wrong near byte {start}, so it is worn or not of the size that it claims")


def _put(card: BinaryIO, start: int, block: bytes) -> None:
    card.seek(start)
    card.write(block)
    card.flush()
    os.fdatasync(card.fileno())  # so the bar shows the card's progress, not the cache's


def _blocks(label: str, image: BinaryIO, starts: Sequence[int]) -> Iterator[tuple[int, bytes]]:
    with tqdm(desc=label, total=image.seek(0, os.SEEK_END), unit="B", unit_scale=True, mininterval=0.5) as bar:
        for start in starts:
            image.seek(start)
            block = image.read(BLOCK)
            yield start, block
            bar.update(len(block))


def main(image_path: str, card_path: str) -> None:
    try:
        # With O_EXCL the kernel refuses a disk that has been mounted since it was judged, and keeps others off it.
        with open(image_path, "rb") as image, open(os.open(card_path, os.O_RDWR | os.O_EXCL), "r+b") as card:
            write(image, card)
            verify(image, card)
    except (OSError, CardError) as error:
        sys.exit(f"{card_path}: {error}.")
    except KeyboardInterrupt:
        sys.exit(f"{card_path}: interrupted.")


if __name__ == "__main__":
    main(*sys.argv[1:])
