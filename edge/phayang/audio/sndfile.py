"""FLAC, Ogg, Opus, MP3 and compressed WAV, through libsndfile."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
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
    with ExitStack() as resources:
        sound = resources.enter_context(_open(descriptor))
        if sound.format == "OGG" and not _ends_with_whole_page(descriptor):
            raise DamagedError
        if sound.format == "MP3" and not _has_frame_count(descriptor):
            # In a file libsndfile would guess the length from the first frame, and stop there. In a pipe it reads on.
            pipe = resources.enter_context(_piped(descriptor, _first_mp3_frame(descriptor)))
            sound = resources.enter_context(_open(pipe))
        yield Source(sound.samplerate, sound.channels, _blocks(sound))


def _open(descriptor: int) -> _ForwardOnly:
    try:
        return _ForwardOnly(os.dup(descriptor))  # it closes what it is given, even when opening fails
    except soundfile.SoundFileError as error:
        raise UnknownFormatError from error


@contextmanager
def _piped(descriptor: int, offset: int) -> Iterator[int]:
    def copy() -> None:
        with suppress(OSError), open(write_end, "wb") as pipe:
            os.lseek(descriptor, offset, os.SEEK_SET)
            while data := os.read(descriptor, 1 << 14):
                pipe.write(data)

    read_end, write_end = os.pipe()
    thread = threading.Thread(target=copy, daemon=True)
    thread.start()
    try:
        yield read_end
    finally:
        os.close(read_end)
        thread.join()


def _blocks(sound: _ForwardOnly) -> Iterator[NDArray[Any]]:
    promised_frames = sound.frames if sound.frames < _UNKNOWN_LENGTH else 0
    step = min(block_frames(sound.samplerate, sound.channels), sound.frames)
    dtype = "int16" if sound.subtype == "PCM_16" else "float32"
    try:
        while len(block := sound.read(step, dtype)):
            promised_frames -= len(block)
            yield block
            if promised_frames == 0:  # spares a short clip a second call
                return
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


def _first_mp3_frame(descriptor: int) -> int:
    """The offset past an ID3 tag, whose size is written seven bits a byte."""
    tag = os.pread(descriptor, 10, 0)
    return 10 + sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1])) if tag.startswith(b"ID3") else 0


def _has_frame_count(descriptor: int) -> bool:
    frame = os.pread(descriptor, 48, _first_mp3_frame(descriptor))
    return b"Xing" in frame or b"Info" in frame
