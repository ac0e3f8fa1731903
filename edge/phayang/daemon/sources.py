"""Where the listening loop's sound comes from: a microphone that may come and go, a file, or standard input."""

import logging
import math
import os
import select
import time
from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.microphone import Block, Microphone, MicrophoneError, require_pyaudio
from phayang.daemon.events import Hub
from phayang.errors import PhayangError

BLOCK_SAMPLES = 1280  # 80 ms, like the microphone's
FIRST_RETRY_SECONDS, LAST_RETRY_SECONDS = 0.25, 8.0
_STEADY_SECONDS = 0.5  # a device that fails sooner than this after opening has not recovered
_OVERFLOW_LOG_SECONDS = 10.0

_log = logging.getLogger(__name__)


class Source(Protocol):
    problem: str | None  # why no sound comes, with the remedy

    def read(self, timeout: float) -> Block | None:
        """None if nothing has come yet. Raises EOFError at the end."""

    def close(self) -> None: ...


class MicrophoneSource:
    """Never ends: a microphone that fails is tried again, with back-off."""

    def __init__(self, device: str | None, hub: Hub) -> None:
        require_pyaudio()
        self.problem: str | None = None
        self.device = device
        self._hub = hub
        self._microphone: Microphone | None = None
        self._working_since = math.inf
        self._retry_at = 0.0
        self._retry_delay = FIRST_RETRY_SECONDS
        self._overflow_logged = -math.inf

    def read(self, timeout: float) -> Block | None:
        if (wait := self._retry_at - time.monotonic()) > 0:
            time.sleep(min(wait, timeout))
            return None
        try:
            self._microphone = microphone = self._microphone or Microphone(self.device)
            block = microphone.read(timeout)
        except MicrophoneError as error:
            self._fail(str(error))
            return None
        if block is None:
            return None
        if self._working_since == math.inf:
            self._working_since, self.problem = block.captured, None
            _log.info("microphone: '%s', %d Hz, %d channel(s)", microphone.name, microphone.rate, microphone.channels)
        if block.captured - self._working_since > _STEADY_SECONDS:
            self._retry_delay = FIRST_RETRY_SECONDS
        if block.overflows:
            self._note_overflows(block.overflows)
        return block

    def close(self) -> None:
        if self._microphone:
            self._microphone.close()
        self._microphone, self._working_since, self._retry_at = None, math.inf, 0.0

    def _fail(self, problem: str) -> None:
        self.close()
        if self.problem is None:
            self._hub.count("microphone_failures")
        if problem != self.problem:
            _log.error("microphone: %s Still trying.", problem)
        self.problem = problem
        self._retry_at = time.monotonic() + self._retry_delay
        self._retry_delay = min(2 * self._retry_delay, LAST_RETRY_SECONDS)

    def _note_overflows(self, count: int) -> None:
        self._hub.count("overflows", count)
        if time.monotonic() - self._overflow_logged > _OVERFLOW_LOG_SECONDS:
            self._overflow_logged = time.monotonic()
            total = self._hub.counters()["overflows"]
            _log.warning("microphone: overflow, some sound was lost (%d so far). Free the CPU, or use compact.", total)


def in_blocks(pieces: Iterable[Pcm]) -> Iterator[Pcm]:
    held: Pcm = np.zeros(0, np.int16)
    for pcm in pieces:
        held = np.concatenate([held, pcm])
        while len(held) >= BLOCK_SAMPLES:
            yield held[:BLOCK_SAMPLES].copy()
            held = held[BLOCK_SAMPLES:]
    yield held


class FileSource:
    problem: str | None = None

    def __init__(self, path: str) -> None:
        from phayang.audio.files import read_blocks

        self._blocks = in_blocks(read_blocks(path))

    def read(self, timeout: float) -> Block | None:
        if (pcm := next(self._blocks, None)) is None:
            raise EOFError
        return Block(pcm, time.monotonic())

    def close(self) -> None:
        self._blocks = iter(())


class PipeSource:
    """Raw 16 kHz mono, 16-bit little-endian. Blocks are whole, so results do not depend on how the writer cuts it."""

    problem: str | None = None

    def __init__(self, descriptor: int = 0) -> None:
        if os.isatty(descriptor):
            raise PhayangError("standard input is a terminal. Pipe raw 16 kHz, 16-bit mono sound into `--input -`.")
        self._descriptor = descriptor
        self._held = bytearray()
        self._ended = False

    def read(self, timeout: float) -> Block | None:
        size = 2 * BLOCK_SAMPLES
        if len(self._held) < size and not self._ended and select.select([self._descriptor], [], [], timeout)[0]:
            data = os.read(self._descriptor, 1 << 16)
            self._held += data
            self._ended = not data
        if len(self._held) < size:
            if not self._ended:
                return None
            if not (size := len(self._held) // 2 * 2):
                raise EOFError
        pcm = np.frombuffer(self._held[:size], "<i2")
        del self._held[:size]
        return Block(pcm, time.monotonic())

    def close(self) -> None:
        self._held.clear()
