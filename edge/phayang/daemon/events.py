"""What the daemon tells the world, and the hub that web clients watch."""

import json
import os
import queue
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

Event = dict[str, Any]

RECENT_RESULTS = 20
_CLIENT_BACKLOG = 256
_COUNTERS = (
    *("command", "rejected", "dictation", "wake"),
    *("overflows", "microphone_failures"),
    *("actions_done", "actions_failed", "actions_dropped"),
    *("reloads", "reloads_failed"),
)


def new_event(kind: str, **fields: Any) -> Event:
    return {"event": kind, "id": os.urandom(8).hex(), "time": round(time.time(), 3), **fields}


def encode(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, default=str).encode(errors="backslashreplace")


class Subscription:
    def __init__(self) -> None:
        self.events: queue.Queue[Event] = queue.Queue(_CLIENT_BACKLOG)
        self.fell_behind = False


class Hub:
    """Shared between threads. Publishing never waits for a reader."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._subscriptions: set[Subscription] = set()
        self._recent: deque[Event] = deque(maxlen=RECENT_RESULTS)
        self._counters = dict.fromkeys(_COUNTERS, 0)
        self.status: Event = {}

    def publish(self, event: Event) -> None:
        with self._lock:
            if event["event"] == "status":
                self.status = event
            else:
                self._counters[event["event"]] += 1
                self._recent.append(event)
            for subscription in self._subscriptions:
                try:
                    subscription.events.put_nowait(event)
                except queue.Full:
                    subscription.fell_behind = True

    @contextmanager
    def subscribe(self) -> Iterator[Subscription]:
        """Starts with the present status. Earlier commands are never replayed: they would be stale."""
        subscription = Subscription()
        with self._lock:
            if self.status:
                subscription.events.put(self.status)
            self._subscriptions.add(subscription)
        try:
            yield subscription
        finally:
            with self._lock:
                self._subscriptions.remove(subscription)

    def count(self, counter: str, amount: int = 1) -> None:
        with self._lock:
            self._counters[counter] += amount

    def counters(self) -> dict[str, int]:
        with self._lock:
            return dict(self._counters)

    def recent(self) -> list[Event]:
        with self._lock:
            return list(self._recent)
