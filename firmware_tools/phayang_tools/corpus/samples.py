"""The sound of clips, which may be segments of long recordings."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from math import isinf
from pathlib import Path
from typing import IO

import numpy as np

from phayang.audio.convert import Converter, Pcm
from phayang.audio.files import read_blocks
from phayang.audio.resample import SAMPLE_RATE
from phayang.audio.source import block_frames
from phayang.errors import PhayangError
from phayang_tools.corpus.clip import Clip
from phayang_tools.corpus.dropped import Dropped

UNREADABLE = "its audio cannot be read"
MISSING = "its audio file is missing"
OUTSIDE = "its segment lies outside its recording"
FAILURES = frozenset((UNREADABLE, MISSING, OUTSIDE))

_OVERSHOOT_SECONDS = 0.5  # as in Kaldi, a segment may end this far past its recording
_SEEKS_EXACTLY = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")  # libsndfile's subtypes; FLAC's are PCM_


class _OutsideError(PhayangError):
    pass


def load_pcm(path: Path) -> Pcm:
    """A whole file. For a clip, use `read_samples`."""
    return _joined(read_blocks(path))


def read_samples(clips: Sequence[Clip], dropped: Dropped | None = None) -> Iterator[Pcm]:
    """Each clip's samples, in order, one clip in memory at a time. A recording is decoded at most once a call.

    A clip that cannot be read raises PhayangError; or, given `dropped`, it is added there and comes back empty.
    """
    with closing(_Segments(clips)) as segments:
        for clip in clips:
            try:
                if os.path.exists(clip.audio) and not os.path.isfile(clip.audio):  # a pipe would never end
                    raise PhayangError(f"{clip.audio}: it is not a file. Name a recording.")
                pcm = load_pcm(clip.audio) if clip.segment is None else segments.read(clip.audio, *clip.segment)
            except PhayangError as error:
                if dropped is None:
                    raise
                if os.path.exists(clip.audio):
                    dropped.add(clip, OUTSIDE if isinstance(error, _OutsideError) else UNREADABLE, error)
                else:
                    dropped.add(clip, MISSING)
                pcm = _joined([])
            yield pcm


def readable_samples(clips: Sequence[Clip], dropped: Dropped) -> Iterator[tuple[Clip, Pcm]]:
    """The same, without the clips that were dropped."""
    return ((clip, pcm) for clip, pcm in zip(clips, read_samples(clips, dropped), strict=True) if len(pcm))


@dataclass(slots=True)
class _Recording:
    """The span of a recording that is wanted, in seconds, and where it lies in the spool once it is decoded."""

    start: float
    end: float
    uses_left: int = 0
    offset: int | None = None  # where its sample 0 would lie, in samples
    length: int = 0  # samples decoded
    damage: str = ""  # what stopped the decoder


class _Segments:
    """Seeks where that is exact. Any other recording is decoded to a temporary file, which goes after its last use."""

    def __init__(self, clips: Iterable[Clip]) -> None:
        self._recordings: dict[Path, _Recording] = {}
        self._spooled: set[Path] = set()
        self._spool: IO[bytes] | None = None
        self._resources = ExitStack()
        for clip in clips:
            if clip.segment:
                start, end = clip.segment
                recording = self._recordings.setdefault(clip.audio, _Recording(start, end))
                recording.start, recording.end = min(recording.start, start), max(recording.end, end)
                recording.uses_left += 1

    def close(self) -> None:
        self._resources.close()

    def read(self, path: Path, start: float, end: float) -> Pcm:
        recording = self._recordings[path]
        recording.uses_left -= 1
        if recording.offset is None and (pcm := _read_by_seeking(path, start, end)) is not None:
            return pcm
        spool = self._spool = self._spool or self._resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        if recording.offset is None:
            if not self._spooled:
                spool.truncate(0)
            self._spooled.add(path)
            recording.offset = _decode(path, recording, spool)
        if not recording.uses_left:
            self._spooled.remove(path)
        if recording.damage and end * SAMPLE_RATE > recording.length:
            raise PhayangError(recording.damage)
        first, last = _frames(path, start, end, recording.length, SAMPLE_RATE)
        spool.seek(2 * (recording.offset + first))
        return np.frombuffer(bytearray(spool.read(2 * (last - first))), np.int16)


def _decode(path: Path, recording: _Recording, spool: IO[bytes]) -> int:
    """Appends the wanted span to the spool, and returns the recording's offset."""
    first = round(recording.start * SAMPLE_RATE)
    offset = spool.seek(0, os.SEEK_END) // 2 - first
    try:
        for block in read_blocks(path):
            spool.write(block[max(0, first - recording.length) :].tobytes())
            recording.length += len(block)
            if recording.length >= recording.end * SAMPLE_RATE:
                break
    except PhayangError as error:
        recording.damage = str(error)
    return offset


def _read_by_seeking(path: Path, start: float, end: float) -> Pcm | None:
    """None leaves the file to the ordinary decoders, which also say best what is wrong with it."""
    import soundfile

    try:
        with soundfile.SoundFile(os.fsencode(path)) as sound:
            if not sound.subtype.startswith(_SEEKS_EXACTLY):
                return None
            first, last = _frames(path, start, end, sound.frames, sound.samplerate)
            converter = Converter(sound.samplerate, sound.channels)
            sound.seek(first)
            dtype = "int16" if sound.subtype == "PCM_16" else "float32"
            blocks = sound.blocks(block_frames(sound.samplerate, sound.channels), frames=last - first, dtype=dtype)
            return _joined([*map(converter.convert, blocks), converter.flush()])
    except _OutsideError:
        raise
    except (soundfile.SoundFileError, PhayangError, TypeError):  # TypeError: a name that ends in .raw
        return None


def _frames(path: Path, start: float, end: float, length: int, rate: int) -> tuple[int, int]:
    first, last = round(start * rate), round(min(end * rate, length))
    if first >= last or (not isinf(end) and end > length / rate + _OVERSHOOT_SECONDS):
        raise _OutsideError(f"{path}: it lasts only {length / rate:.2f} s. Correct the segment's times.")
    return first, last


def _joined(blocks: Iterable[Pcm]) -> Pcm:
    return np.concatenate([np.zeros(0, np.int16), *blocks])
