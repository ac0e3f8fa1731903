"""Does actions away from the listening loop, in order for each target, and never late."""

import logging
import threading
import time
from collections import deque
from collections.abc import Hashable, Iterable

from phayang.daemon.actions.base import Attempt, FinalError, StaleError
from phayang.daemon.actions.rules import Rule
from phayang.daemon.events import Event, Hub
from phayang.daemon.pins import Pins
from phayang.daemon.speaker import Speaker
from phayang.errors import PhayangError

MAX_WAITING = 256  # for one target
_FIRST_RETRY_SECONDS = 0.25

_log = logging.getLogger(__name__)


class Dispatcher:
    """A target has a thread only while it has work."""

    def __init__(self, hub: Hub, pins: Pins, speaker: Speaker) -> None:
        self._hub = hub
        self._pins = pins
        self._speaker = speaker
        self._changed = threading.Condition()
        self._waiting: dict[Hashable, deque[tuple[Rule, Attempt]]] = {}
        self.stopping = threading.Event()

    def submit(self, rules: Iterable[Rule], event: Event, heard: float) -> None:
        """`heard` is the monotonic time from which the event ages."""
        for rule in rules:
            if rule.matches(event):
                attempt = Attempt(event, heard + rule.max_age, rule.timeout, self.stopping, self._pins, self._speaker)
                self._enqueue(rule, attempt)

    def wait_until_idle(self, timeout: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._waiting, timeout)

    def close(self) -> None:
        """Gives what is under way a moment, then ends programs and pulses, and drops the rest."""
        self.wait_until_idle(1)
        self.stopping.set()
        self.wait_until_idle(1)

    def _enqueue(self, rule: Rule, attempt: Attempt) -> None:
        target = rule.action.target
        with self._changed:
            if target not in self._waiting:
                self._waiting[target] = deque()
                threading.Thread(target=self._work, args=(target,), daemon=True).start()
            waiting = self._waiting[target]
            waiting.append((rule, attempt))
            if len(waiting) > MAX_WAITING:
                self._drop(*waiting.popleft(), "too many are waiting")

    def _work(self, target: Hashable) -> None:
        while True:
            with self._changed:
                if not self._waiting[target]:
                    del self._waiting[target]
                    self._changed.notify_all()
                    return
                rule, attempt = self._waiting[target].popleft()
            self._perform(rule, attempt)

    def _perform(self, rule: Rule, attempt: Attempt) -> None:
        for retry in range(rule.retries + 1):
            try:
                attempt.check_fresh()
                rule.action.perform(attempt)
            except StaleError:
                self._drop(rule, attempt, "stopping" if self.stopping.is_set() else f"stale after {rule.max_age:g} s")
                return
            except Exception as error:  # whatever a library raises, this target's thread must live on
                final = retry == rule.retries or isinstance(error, FinalError)
                final |= not isinstance(error, PhayangError | OSError)
                outcome = "failed" if final else "will be tried again"
                _log.warning("%s %s for event %s: %s.", rule.name, outcome, attempt.event["id"], error)
                if final:
                    self._hub.count("actions_failed")
                    return
                self.stopping.wait(min(_FIRST_RETRY_SECONDS * 2**retry, attempt.expires - time.monotonic()))
            else:
                self._hub.count("actions_done")
                return

    def _drop(self, rule: Rule, attempt: Attempt, reason: str) -> None:
        _log.warning("%s dropped for event %s: %s.", rule.name, attempt.event["id"], reason)
        self._hub.count("actions_dropped")
