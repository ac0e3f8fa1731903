"""M4A, WebM and other recorders' formats, through ffmpeg where it is installed."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from numpy.typing import NDArray

from phayang.audio.source import DamagedError, Source
from phayang.audio.wav import open_wav
from phayang.errors import PhayangError

# Containers that hold their own sound. Playlists, which would make ffmpeg open other files or addresses, are left out.
_CONTAINERS = "mov,matroska,aac,amr,asf,avi,caf,mp3,ogg,wav"
_SIGNS_OF_A_CUT = (b"partial file", b"ended prematurely")


@contextmanager
def open_ffmpeg(descriptor: int) -> Iterator[Source]:
    """ffmpeg gets the open file, never its name, which it could take for an option, an address or a pattern."""
    program = shutil.which("ffmpeg")
    if program is None:
        raise PhayangError("it is damaged, or in a format that needs ffmpeg (apt install ffmpeg)")
    command = [program, "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS]
    command += ["-i", "file:/dev/stdin", "-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"]
    os.lseek(descriptor, 0, os.SEEK_SET)
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(command, stdin=descriptor, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        assert process.stdout is not None
        try:
            source = open_wav(process.stdout)
        except DamagedError as error:
            raise DamagedError("no sound can be decoded from it") from error
        try:
            yield replace(source, blocks=_checked(source.blocks, process, log))
        finally:
            process.kill()


def _checked(
    blocks: Iterator[NDArray[Any]], process: subprocess.Popen[bytes], log: IO[bytes]
) -> Iterator[NDArray[Any]]:
    yield from blocks
    failed = process.wait() != 0
    log.seek(0)
    if failed or any(sign in line for line in log for sign in _SIGNS_OF_A_CUT):
        raise DamagedError("part of it cannot be decoded")
