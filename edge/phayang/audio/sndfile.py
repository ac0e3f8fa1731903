"""FLAC, Ogg, Opus, MP3 and compressed WAV, through libsndfile."""

import os
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from phayang.audio.joined import OGG_HEADER_BYTES, mp3_starts, ogg_starts, states_length
from phayang.audio.source import DamagedError, Source, UnknownFormatError, block_frames
from phayang.errors import PhayangError

try:
    import soundfile
except OSError as error:
    raise PhayangError("this format needs libsndfile (apt install libsndfile1)") from error

_UNKNOWN_LENGTH = 1 << 62
_OGG_MAX_PAGE_BYTES = 65307
_OGG_LAST_PAGE = 4


class _ForwardOnly(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, which is slow, and makes MP3 click."""

    def seekable(self) -> bool:
        return False


@contextmanager
def open_sndfile(descriptor: int) -> Iterator[Iterable[Source]]:
    """The recordings of the file: one, unless it was joined from several."""
    os.lseek(descriptor, 0, os.SEEK_SET)
    with _open(descriptor) as sound:
        form, starts = sound.format, [0]
        if form == "OGG":
            if not _ends_with_whole_page(descriptor):
                raise DamagedError
            starts = ogg_starts(descriptor)
        elif form == "MP3":
            starts = mp3_starts(descriptor)
        # In a file libsndfile would guess an unstated length, and stop there. In a pipe it reads on.
        if len(starts) > 1 or (form == "MP3" and not states_length(descriptor, starts[0])):
            with closing(_through_pipes(descriptor, starts)) as sources:
                yield sources
        else:
            yield [Source(sound.samplerate, sound.channels, _blocks(sound))]


def _through_pipes(descriptor: int, starts: list[int]) -> Generator[Source, None, None]:
    for start, end in pairwise([*starts, os.fstat(descriptor).st_size]):
        try:
            with _piped(descriptor, start, end) as pipe, _open(pipe) as sound:
                yield Source(sound.samplerate, sound.channels, _blocks(sound))
        except UnknownFormatError as error:
            raise DamagedError("part of it cannot be decoded") from error


def _open(descriptor: int) -> _ForwardOnly:
    try:
        return _ForwardOnly(os.dup(descriptor))  # it closes what it is given, even when opening fails
    except soundfile.SoundFileError as error:
        raise UnknownFormatError from error


@contextmanager
def _piped(descriptor: int, start: int, end: int) -> Iterator[int]:
    def copy() -> None:
        with suppress(OSError), open(write_end, "wb") as pipe:
            left = end - os.lseek(descriptor, start, os.SEEK_SET)
            while data := os.read(descriptor, min(left, 1 << 14)):
                left -= pipe.write(data)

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
    start = len(tail) - OGG_HEADER_BYTES + 5
    while (start := tail.rfind(b"OggS\0", 0, start)) >= 0:
        table = start + OGG_HEADER_BYTES
        segments = tail[table - 1]
        end = table + segments + sum(tail[table : table + segments])
        if end == len(tail) or (end < len(tail) and tail[start + 5] & _OGG_LAST_PAGE):
            return True
    return False
