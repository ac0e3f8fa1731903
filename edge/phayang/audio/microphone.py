"""A live microphone, as 16 kHz mono. Run as a program, this exits with 0 if one delivers sound, and prints nothing."""

import json
import os
import select
import subprocess
import sys
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from phayang.audio.convert import Converter, Pcm
from phayang.errors import PhayangError

OPEN_SECONDS = 20.0  # Python starts slowly on a Pi Zero
STALL_SECONDS = 3.0
SILENCE_DBFS = -96.0


class MicrophoneError(PhayangError):
    """Unplugged, busy or stalled: worth trying again later."""


@dataclass(frozen=True, slots=True)
class Block:
    pcm: Pcm
    captured: float  # monotonic time of its last sample
    overflows: int = 0  # gaps in the sound since the block before


def level_dbfs(samples: NDArray[Any]) -> float:
    """Loudness of 16-bit sound, without its DC offset. Full scale is 0."""
    deviation = float(samples.std(axis=0).max()) if samples.size else 0.0
    return max(SILENCE_DBFS, 20 * float(np.log10(max(deviation, 1e-9) / 32768)))


def require_pyaudio() -> None:
    if find_spec("pyaudio") is None:
        raise PhayangError(
            "a microphone needs PyAudio. Install Debian's portaudio19-dev, then phayang with its extra `mic`."
        )


class _CaptureProcess:
    """capture.py, and the messages that it sends."""

    def __init__(self, *arguments: str) -> None:
        require_pyaudio()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("capture.py")), *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # ALSA and JACK list every device that they do not find
                start_new_session=True,
            )
        except OSError as error:
            raise MicrophoneError(f"cannot start the capture process ({error}). Free some memory.") from error
        assert self._process.stdout
        self._pipe = self._process.stdout.fileno()
        self._received = bytearray()

    def receive(self, timeout: float) -> tuple[dict[str, Any], bytes] | None:
        deadline = time.monotonic() + timeout
        while True:
            if start := self._received.find(b"\n") + 1:
                message = json.loads(self._received[:start])
                if "error" in message:
                    raise MicrophoneError(message["error"])
                if len(self._received) >= (end := start + message["bytes"]):
                    sound = bytes(self._received[start:end])
                    del self._received[:end]
                    return message, sound
            if not select.select([self._pipe], [], [], max(0, deadline - time.monotonic()))[0]:
                return None
            if not (data := os.read(self._pipe, 1 << 16)):
                raise MicrophoneError("the sound driver broke off. Plug the microphone in again.")
            self._received += data

    def close(self) -> None:
        self._process.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            assert pipe
            pipe.close()
        try:
            self._process.wait(1)
        except subprocess.TimeoutExpired:
            return  # stuck in the kernel; subprocess reaps it later


def microphone_names() -> list[str]:
    """The default one comes first. One that another program holds may be left out."""
    process = _CaptureProcess("list")
    try:
        reply = process.receive(OPEN_SECONDS)
    finally:
        process.close()
    if reply is None:
        raise MicrophoneError("the sound system does not answer. Restart it, or the machine.")
    return list(reply[0]["names"])


class Microphone:
    """One connection to a device, chosen by part of its name. After a MicrophoneError, close it and make another."""

    def __init__(self, name: str | None = None) -> None:
        self.name = name or "default"
        self.rate = self.channels = 0  # known once sound arrives
        self._process = _CaptureProcess("record", name or "")
        self._deadline = time.monotonic() + OPEN_SECONDS
        self._overflows = 0
        self._converter: Converter | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def read(self, timeout: float) -> Block | None:
        """None if nothing has come yet."""
        if (raw := self.read_raw(timeout)) is None:
            return None
        self._converter = self._converter or Converter(self.rate, self.channels)
        return Block(self._converter.convert(raw.pcm), raw.captured, raw.overflows)

    def read_raw(self, timeout: float) -> Block | None:
        """As the device gives it: [frames, channels] at its own rate."""
        reply = self._process.receive(timeout)
        if reply is None:
            if time.monotonic() > self._deadline:
                raise MicrophoneError(f"'{self.name}' has stalled. Plug it in again, and check its cable and power.")
            return None
        self._deadline = time.monotonic() + STALL_SECONDS
        message, sound = reply
        if "rate" in message:
            self.name, self.rate, self.channels = message["name"], message["rate"], message["channels"]
            return None
        overflows, self._overflows = message["overflows"] - self._overflows, message["overflows"]
        return Block(np.frombuffer(sound, np.int16).reshape(-1, self.channels), message["captured"], overflows)

    def close(self) -> None:
        self._process.close()


def is_present() -> bool:
    try:
        with Microphone() as microphone:
            while microphone.read_raw(1) is None:
                continue
    except PhayangError:
        return False
    return True


if __name__ == "__main__":
    sys.exit(0 if is_present() else 1)
