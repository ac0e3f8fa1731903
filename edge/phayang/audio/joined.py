"""Finds the recordings in an MP3 or Ogg file that was joined from several, as by `cat` or a stream recorder.

libsndfile would stop after the first, without a word.
"""

import os
import re
import struct

OGG_HEADER_BYTES = 27

_OGG_FIRST_PAGE = 2
_MP3_SYNC = re.compile(rb"\xff[\xe0-\xfe]")
_XING = re.compile(rb"(?:Xing|Info)\0\0\0([\0-\x0f])")
_XING_FRAMES, _XING_BYTES = 1, 2
_ID3V1_BYTES = 128
_LEAST_MP3_BYTES = 2048  # less than this is an encoder's miscount of its last frame


def ogg_starts(descriptor: int) -> list[int]:
    """The offset of each recording."""
    starts, offset, in_first_pages = [], 0, False
    while (page := os.pread(descriptor, OGG_HEADER_BYTES + 255, offset))[:4] == b"OggS":
        if len(page) < OGG_HEADER_BYTES:
            break
        was_first, in_first_pages = in_first_pages, bool(page[5] & _OGG_FIRST_PAGE)
        if in_first_pages and not was_first:
            starts.append(offset)
        table = page[OGG_HEADER_BYTES : OGG_HEADER_BYTES + page[OGG_HEADER_BYTES - 1]]
        offset += OGG_HEADER_BYTES + len(table) + sum(table)
    return starts


def mp3_starts(descriptor: int) -> list[int]:
    """The offset of each recording's first frame. One that states no length takes in all that follows it."""
    starts = [_past_tags(descriptor, 0)]
    while length := _stated_bytes(descriptor, starts[-1]):
        following = _past_tags(descriptor, starts[-1] + length)
        frames = os.pread(descriptor, _LEAST_MP3_BYTES, following)
        if len(frames) < _LEAST_MP3_BYTES or not _MP3_SYNC.match(frames):
            break
        starts.append(following)
    return starts


def states_length(descriptor: int, frame: int) -> bool:
    return _XING.search(os.pread(descriptor, 48, frame)) is not None


def _stated_bytes(descriptor: int, frame: int) -> int:
    head = os.pread(descriptor, 64, frame).ljust(80, b"\0")
    if not (xing := _XING.search(head, 0, 48)) or not xing[1][0] & _XING_BYTES:
        return 0
    return int(struct.unpack_from(">I", head, xing.end() + 4 * (xing[1][0] & _XING_FRAMES))[0])


def _past_tags(descriptor: int, offset: int) -> int:
    while True:
        tag = os.pread(descriptor, 10, offset)
        if tag.startswith(b"TAG"):
            offset += _ID3V1_BYTES
        elif tag.startswith(b"ID3"):  # its size is written seven bits a byte
            offset += 10 + sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1]))
        else:
            return offset
