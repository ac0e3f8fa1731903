"""What every kind of action shares."""

import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

from phayang.daemon.events import Event
from phayang.daemon.pins import Pins
from phayang.daemon.speaker import Speaker
from phayang.errors import PhayangError


class FinalError(PhayangError):
    """Trying again would not help."""


class StaleError(PhayangError):
    """It is too late to act."""


@dataclass(frozen=True, slots=True)
class Attempt:
    event: Event
    expires: float  # monotonic
    timeout: float
    stopping: threading.Event
    pins: Pins
    speaker: Speaker

    def check_fresh(self) -> None:
        """Called again after whatever may be slow, such as connecting, and just before the act itself."""
        if time.monotonic() > self.expires or self.stopping.is_set():
            raise StaleError


class Action(Protocol):
    @property
    def target(self) -> Hashable:
        """Actions on one target are done in order; other targets do not wait for them."""

    def perform(self, attempt: Attempt) -> None:
        """Raises PhayangError or OSError on failure."""
