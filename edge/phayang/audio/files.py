"""Audio files of any length, read block by block as int16 at 16 kHz, mono."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from io import BufferedReader

import numpy as np

from phayang.audio import wav
from phayang.audio.convert import Converter, Pcm
from phayang.audio.source import DamagedError, Source, UnknownFormatError
from phayang.errors import PhayangError

_REMEDY = "Copy or record it again, as WAV, FLAC, Ogg, Opus or MP3."
# MP4 and its kin, Matroska, AMR, ASF, RIFF, CAF, Ogg, and MPEG or AAC frames with or without a tag
_WORTH_TRYING_FFMPEG = re.compile(
    rb"....(ftyp|moov|mdat|wide)|\x1aE\xdf\xa3|#!AMR|0&\xb2u|RIFF|caff|OggS|ID3|\xff[\xe0-\xfd]", re.S
)


def read_blocks(path: str | os.PathLike[str], progress: Callable[[float], None] | None = None) -> Iterator[Pcm]:
    """Blocks of up to four seconds. Damage raises PhayangError where it is met, so perhaps after some blocks.

    Before each block, `progress` is told the share of the file that has been read, unless the file is a pipe.
    """
    name = os.fspath(path)
    try:
        with ExitStack() as resources:
            stream = resources.enter_context(open(name, "rb"))
            size = os.fstat(stream.fileno()).st_size if stream.seekable() else 0
            for block in _converted(_decode(stream, resources)):
                if progress and size:  # every decoder reads through this descriptor
                    progress(min(os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size, 1))
                yield block
    except IsADirectoryError as error:
        raise PhayangError(f"{name}: it is a directory. Name the audio files in it.") from error
    except OSError as error:
        raise PhayangError(f"{name}: {error.strerror}. Check the path and its permissions.") from error
    except PhayangError as error:
        raise PhayangError(f"{name}: {error}. {_REMEDY}") from error


def read_pcm(path: str | os.PathLike[str]) -> Pcm:
    """A whole file at once, for clips that are known to be short."""
    return np.concatenate(list(read_blocks(path)))


def _converted(sources: Iterable[Source]) -> Iterator[Pcm]:
    is_empty = True
    for source in sources:
        converter = Converter(source.rate, source.channels)
        for block in source.blocks:
            if len(pcm := converter.convert(block)):
                is_empty = False
                yield pcm
        if len(pcm := converter.flush()):
            is_empty = False
            yield pcm
    if is_empty:
        raise PhayangError("it is empty: there is a header but no sound")


def _decode(stream: BufferedReader, resources: ExitStack) -> Iterable[Source]:
    """The content picks the decoder, since names often lie."""
    head = stream.peek(12)[:12]
    if not head:
        raise PhayangError("it is empty")
    if head.startswith(wav.MAGICS):
        with suppress(UnknownFormatError):
            return [wav.open_wav(stream)]
    if not stream.seekable():
        raise PhayangError("only uncompressed WAV can be read from a pipe")

    from phayang.audio.sndfile import open_sndfile

    with suppress(UnknownFormatError):
        return resources.enter_context(open_sndfile(stream.fileno()))
    if _WORTH_TRYING_FFMPEG.match(head):
        from phayang.audio.ffmpeg import open_ffmpeg

        return [resources.enter_context(open_ffmpeg(stream.fileno()))]
    if head.startswith(b"fLaC"):
        raise DamagedError("its header cannot be read")
    raise PhayangError("it is not audio in a known format")
