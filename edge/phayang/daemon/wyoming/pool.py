"""Recognisers on loan to clients. Their number is limited, since each has an arena of its own."""

import threading
import time
from collections.abc import Callable
from typing import Protocol

from phayang import Recognizer
from phayang.errors import PhayangError
from phayang.results import Utterance

_KEPT_IDLE = 2
_BUSY_SECONDS = 30.0
_STALLED_SECONDS = 2.0


class Borrower(Protocol):
    def idle_seconds(self) -> float: ...

    def hang_up(self) -> None:
        """Called from another thread. The recogniser comes back soon after."""


class Pool:
    def __init__(self, make: Callable[[], Recognizer], size: int) -> None:
        self._make = make
        self._size = size
        self._changed = threading.Condition()
        self._idle = [make()]  # a file that is wrong shows now, not at the first client
        self._loans: dict[Recognizer, Borrower] = {}

    def borrow(self, borrower: Borrower) -> Recognizer:
        """When all are out, a client that has stopped sending must give way."""
        deadline = time.monotonic() + _BUSY_SECONDS
        with self._changed:
            while len(self._loans) >= self._size:
                if time.monotonic() > deadline:
                    raise PhayangError(f"{self._size} streams are being heard already. Try again")
                idlest = max(self._loans.values(), key=lambda other: other.idle_seconds())
                if idlest.idle_seconds() > _STALLED_SECONDS:
                    idlest.hang_up()
                self._changed.wait(0.25)
            recognizer = self._idle.pop() if self._idle else self._make()
            self._loans[recognizer] = borrower
            return recognizer

    def give_back(self, recognizer: Recognizer) -> list[Utterance]:
        """Returns the last utterances of its stream."""
        try:
            return recognizer.finish()
        finally:
            with self._changed:
                del self._loans[recognizer]
                self._idle = [*self._idle, recognizer][-_KEPT_IDLE:]
                self._changed.notify()
