"""FLAC, Ogg, Opus, MP3 and compressed WAV, through libsndfile."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numpy.typing import NDArray

from phayang.audio.source import DamagedError, Source, UnknownFormatError, block_frames
from phayang.errors import PhayangError

try:
    import soundfile
except OSError as error:
    raise PhayangError("this format needs libsndfile (apt install libsndfile1)") from error

_UNKNOWN_LENGTH = 1 << 62
_OGG_MAX_PAGE_BYTES = 65307
_OGG_HEADER_BYTES = 27
_OGG_LAST_PAGE = 4


class _ForwardOnly(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, which is slow, and makes MP3 click."""

    def seekable(self) -> bool:
        return False


@contextmanager
def open_sndfile(descriptor: int) -> Iterator[Source]:
    os.lseek(descriptor, 0, os.SEEK_SET)
    try:
        sound = _ForwardOnly(os.dup(descriptor))  # it closes what it is given, even when opening fails
    except soundfile.SoundFileError as error:
        raise UnknownFormatError from error
    with sound:
        if sound.format == "OGG" and not _ends_with_whole_page(descriptor):
            raise DamagedError
        is_length_exact = _has_frame_count(descriptor) if sound.format == "MP3" else sound.frames < _UNKNOWN_LENGTH
        yield Source(sound.samplerate, sound.channels, _blocks(sound, sound.frames if is_length_exact else 0))


def _blocks(sound: _ForwardOnly, promised_frames: int) -> Iterator[NDArray[Any]]:
    step = min(block_frames(sound.samplerate, sound.channels), sound.frames)
    dtype = "int16" if sound.subtype == "PCM_16" else "float32"
    try:
        while len(block := sound.read(step, dtype)):
            promised_frames -= len(block)
            yield block
    except soundfile.SoundFileError as error:
        raise DamagedError("part of it cannot be decoded") from error
    if promised_frames > 0:
        raise DamagedError


def _ends_with_whole_page(descriptor: int) -> bool:
    """Ogg states no length. Some recorders never mark their last page, so a whole page at the end will do."""
    span = 2 * _OGG_MAX_PAGE_BYTES
    tail = os.pread(descriptor, span, max(0, os.fstat(descriptor).st_size - span))
    start = len(tail) - _OGG_HEADER_BYTES + 5
    while (start := tail.rfind(b"OggS\0", 0, start)) >= 0:
        table = start + _OGG_HEADER_BYTES
        segments = tail[table - 1]
        end = table + segments + sum(tail[table : table + segments])
        if end == len(tail) or (end < len(tail) and tail[start + 5] & _OGG_LAST_PAGE):
            return True
    return False


def _has_frame_count(descriptor: int) -> bool:
    """Without a Xing or Info header, an MP3's length is only a guess."""
    tag = os.pread(descriptor, 10, 0)
    start = 10 + sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1])) if tag.startswith(b"ID3") else 0
    first_frame = os.pread(descriptor, 48, start)
    return b"Xing" in first_frame or b"Info" in first_frame
