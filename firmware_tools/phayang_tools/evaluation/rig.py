"""A running `phayang listen` or `serve`, and a sound server that stands in for its room. All on this machine."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import IO, Any, Self, TypeVar

from phayang.audio.convert import Pcm
from phayang.errors import PhayangError

PATIENCE_SECONDS = 90
# PortAudio 19.6 aborts if every device that ALSA names can be opened.
ALSA_BASE = 'pcm.absent { type plug slave.pcm "none" }\n'

_T = TypeVar("_T")


def wait_for(condition: Callable[[], _T | None], what: Callable[[], str] = lambda: "") -> _T:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise PhayangError(f"waited {PATIENCE_SECONDS} s in vain. {what()}")
        time.sleep(0.03)
    return result


class Daemon:
    def __init__(self, *arguments: object, env: Mapping[str, str] | None = None) -> None:
        command = [sys.executable, "-m", "phayang", *map(str, arguments)]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, env={**os.environ, **(env or {})}
        )
        self._events: list[dict[str, Any]] = []
        self._log: list[str] = []
        self._samples_fed = 0
        self._readers = [
            threading.Thread(target=_collect, args=(self.process.stdout, json.loads, self._events), daemon=True),
            threading.Thread(target=_collect, args=(self.process.stderr, bytes.decode, self._log), daemon=True),
        ]
        for reader in self._readers:
            reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        try:
            self.end()
        finally:
            self.process.kill()

    @property
    def log(self) -> str:
        return "".join(self._log)

    @property
    def state(self) -> str | None:
        return next((event["state"] for event in reversed(self._events) if event["event"] == "status"), None)

    @property
    def port(self) -> int:
        return int(self.wait_for(lambda: re.search(r"(?:status page:|serving on) \w+://\S+:(\d+)", self.log))[1])

    def events(self, *kinds: str) -> list[dict[str, Any]]:
        return [event for event in list(self._events) if event["event"] in kinds]

    def wait_for(self, condition: Callable[[], _T | None]) -> _T:
        def unless_ended() -> _T | None:
            ended = not any(reader.is_alive() for reader in self._readers)
            if not (result := condition()) and ended:
                raise PhayangError(f"phayang ended early. {self.log}")
            return result

        return wait_for(unless_ended, lambda: f"{self.log} {self._events[-3:]}")

    def feed(self, pcm: Pcm) -> None:
        """For `--input -`."""
        assert self.process.stdin
        try:
            self.process.stdin.write(pcm.tobytes())
            self.process.stdin.flush()
        except BrokenPipeError:
            self.end()
            raise PhayangError(f"phayang ended early. {self.log}") from None
        self._samples_fed += len(pcm)

    def catch_up(self) -> None:
        """Waits until all that was fed has been heard, but for part of a block. Needs the web routes."""
        self.wait_for(lambda: self.health()["audio_time"] > self._samples_fed / 16000 - 0.08)

    def request(self, method: str, route: str, body: Any = None, **headers: str) -> tuple[int, Any]:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as connection:
            connection.request(method, route, None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            content = response.read()
            return response.status, json.loads(content) if "json" in response.getheader("Content-Type", "") else content

    def health(self) -> Any:
        return self.request("GET", "/health")[1]

    def end(self) -> int:
        """Closes the input, and returns the exit code."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.close()
        code = self.process.wait(PATIENCE_SECONDS)
        for reader in self._readers:
            reader.join(PATIENCE_SECONDS)
        return code

    def children(self) -> list[int]:
        return [
            int(pid) for pid in Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text().split()
        ]

    def memory_mb(self, field: str = "VmRSS") -> float:
        """Of the daemon's own process."""
        [kilobytes] = re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())
        return int(kilobytes) * 1024 / 1e6

    def capture_mb(self) -> float:
        """What the capture process adds: of a library that both map, only what it has resident beyond the daemon."""
        own = _resident_kilobytes(self.process.pid)
        del own["private"]
        return sum((_resident_kilobytes(child) - own).total() for child in self.children()) * 1024 / 1e6

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _resident_kilobytes(pid: int) -> Counter[str]:
    """For each mapped file, and as "private" what belongs to no file."""
    sizes: Counter[str] = Counter()
    mapping = r"(?ms)^[0-9a-f]+-\S+ \S+ \S+ \S+ \d+ +([^\n]*).*?^Rss: +(\d+).*?^Anonymous: +(\d+)"
    for name, resident, private in re.findall(mapping, Path(f"/proc/{pid}/smaps").read_text()):
        sizes[name] += int(resident) - int(private)
        sizes["private"] += int(private)
    return sizes


def _collect(stream: IO[bytes], parse: Callable[[bytes], _T], into: list[_T]) -> None:
    with stream:
        for line in stream:
            into.append(parse(line))


class Room:
    """A private PulseAudio with a null sink at 48 kHz. Under `env`, ALSA sees only it, as the device `kioskmic`."""

    def __init__(self, folder: Path) -> None:
        if not all(map(shutil.which, ("pulseaudio", "pactl", "paplay"))):
            raise PhayangError("PulseAudio is missing. Install pulseaudio, pulseaudio-utils and libasound2-plugins.")
        socket = folder / "socket"
        alsa = folder / "alsa.conf"
        alsa.write_text(ALSA_BASE + 'pcm.kioskmic { type pulse device "room.monitor" }\n')
        self.env = {"PULSE_SERVER": f"unix:{socket}", "ALSA_CONFIG_PATH": str(alsa)}
        own = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(folder))
        self._environment = {**os.environ, **self.env, **own, "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        options = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes"]
        options += [
            "--high-priority=no",
            "--realtime=no",
            f"--load=module-native-protocol-unix socket={socket} auth-anonymous=1",
        ]
        self.server = subprocess.Popen(["pulseaudio", *options], env=self._environment, stderr=subprocess.DEVNULL)
        self._sink = ""

    def __enter__(self) -> Self:
        try:
            wait_for(lambda: self._run("pactl", "info").returncode == 0, lambda: "PulseAudio did not start.")
            self.plug()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.server.kill()
        self.server.wait()

    def plug(self) -> None:
        sink = ("module-null-sink", "sink_name=room", "rate=48000", "channels=2", "norewinds=1")
        self._sink = self._run("pactl", "load-module", *sink).stdout.decode().strip()

    def unplug(self) -> None:
        self._run("pactl", "unload-module", self._sink)

    def play(self, pcm: Pcm) -> None:
        """Returns when it has been played."""
        self._run("paplay", "--raw", "--rate=16000", "--channels=1", sound=pcm.tobytes()).check_returncode()

    def _run(self, *command: str, sound: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        return subprocess.run(
            command, input=sound, env=self._environment, capture_output=True, timeout=PATIENCE_SECONDS
        )
