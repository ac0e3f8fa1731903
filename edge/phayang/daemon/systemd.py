"""Signals, readiness and the watchdog: what a service manager expects of a program."""

import contextlib
import logging
import math
import os
import signal
import socket
import time
from collections.abc import Callable
from types import FrameType

from phayang.errors import PhayangError

_STOP_SECONDS = 20  # a stop that takes longer, with standard output blocked say, ends by SIGALRM

_log = logging.getLogger(__name__)


class Service:
    """Made and driven by the main thread, so the watchdog is fed only while that thread's loop turns."""

    def __init__(self) -> None:
        # Taken out of the environment, so that programs which actions start cannot speak for us.
        self._address = os.environ.pop("NOTIFY_SOCKET", "")
        microseconds = os.environ.pop("WATCHDOG_USEC", "")
        watched = os.environ.pop("WATCHDOG_PID", str(os.getpid())) == str(os.getpid()) and microseconds.isdecimal()
        self._feed_every = int(microseconds) / 4e6 if watched else math.inf
        self._fed = time.monotonic()
        self._reload_wanted = False
        self._terminals = [descriptor for descriptor in range(3) if os.isatty(descriptor)]
        self.stopping = False
        logging.basicConfig(format="%(message)s")
        logging.getLogger("phayang").setLevel(logging.INFO)
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._on_signal)

    def notify(self, message: str) -> None:
        if self._address:
            address = "\0" + self._address[1:] if self._address.startswith("@") else self._address
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(message.encode(errors="replace"), socket.MSG_DONTWAIT, address)

    def feed_watchdog(self) -> None:
        if time.monotonic() - self._fed >= self._feed_every:
            self._fed = time.monotonic()
            self.notify("WATCHDOG=1")

    def reload_if_asked(self, reload: Callable[[], None]) -> bool | None:
        """Whether the reload worked, or None if none was asked for. `reload` changes nothing when it raises."""
        if not self._reload_wanted:
            return None
        self._reload_wanted = False
        self.notify(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            reload()
        except (PhayangError, OSError) as error:
            _log.error("not reloaded; the old settings stay in force. %s", error)
            return False
        finally:
            self.notify("READY=1")
        _log.info("reloaded")
        return True

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        # The same signal says that the terminal was closed. Nobody could then see or end us, holding the microphone.
        if number == signal.SIGHUP and all(map(os.isatty, self._terminals)):
            self._reload_wanted = True
        elif not self.stopping:
            self.stopping = True
            self.notify("STOPPING=1")
            signal.alarm(_STOP_SECONDS)
