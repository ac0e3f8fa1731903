"""Plays sounds through an outside player, and remembers when, so that they are not heard as speech."""

import logging
import math
import tempfile
import threading
import time
import wave
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import numpy as np

from phayang.daemon.process import run_program
from phayang.errors import PhayangError

ECHO_SECONDS = 0.3  # the room and the sound card's buffers ring on after the player has ended
_CHIME_TIMEOUT = 5.0

_log = logging.getLogger(__name__)


class Speaker:
    def __init__(self) -> None:
        self.player: Sequence[str] = ()
        self._one_at_a_time = threading.Lock()
        self._played: deque[list[float]] = deque(maxlen=64)  # monotonic [start, end]
        self._built_in_chime: IO[bytes] | None = None

    def play(self, file: Path, timeout: float, stopping: threading.Event) -> None:
        with self._one_at_a_time:
            span = [time.monotonic(), math.inf]
            self._played.append(span)
            try:
                run_program([*self.player, str(file)], b"", None, timeout, stopping)
            except PhayangError:
                span[1] = time.monotonic()  # a player that fails at once must not cost the start of a command
                raise
            span[1] = time.monotonic() + ECHO_SECONDS

    def chime(self, file: Path | None, stopping: threading.Event) -> None:
        """Returns at once. Without a file, two short notes are played."""
        if not self._one_at_a_time.locked():
            threading.Thread(target=self._chime, args=(file, stopping), daemon=True).start()

    def was_playing(self, start: float, end: float) -> bool:
        return any(began <= end and start <= ended for began, ended in tuple(self._played))

    def close(self) -> None:
        with self._one_at_a_time:
            if self._built_in_chime:
                self._built_in_chime.close()

    def _chime(self, file: Path | None, stopping: threading.Event) -> None:
        try:
            self.play(file or self._built_in_chime_file(), _CHIME_TIMEOUT, stopping)
        except (PhayangError, OSError) as error:
            if not stopping.is_set():
                _log.warning("cannot play the chime: %s. Set 'player' in the config file, or chime = false.", error)

    def _built_in_chime_file(self) -> Path:
        if self._built_in_chime is None or not Path(self._built_in_chime.name).exists():  # /tmp gets swept
            self._built_in_chime = tempfile.NamedTemporaryFile(prefix="phayang-chime-", suffix=".wav")  # noqa: SIM115
            _write_chime(self._built_in_chime)
        return Path(self._built_in_chime.name)


def _write_chime(file: IO[bytes]) -> None:
    rate = 48000
    seconds = np.arange(int(0.08 * rate)) / rate
    swell = np.sin(np.pi * seconds / seconds[-1])
    notes = np.concatenate([swell * np.sin(2 * np.pi * hertz * seconds) for hertz in (880, 1320)])
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, rate, 0, "NONE", ""))
        writer.writeframes((notes * 9000).astype("<i2").tobytes())
    file.flush()
