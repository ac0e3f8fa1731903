"""One line on a terminal that shows how far a long file has come, and the words so far."""

import os
import sys
import time
from collections.abc import Callable
from types import TracebackType

from phayang.audio.resample import SAMPLE_RATE
from phayang.thai.text import cluster_ends, width

_BAR_WIDTH = 20
_LONG_SECONDS = 10  # of audio; a shorter file is over before anyone could read the line
_REDRAW_SECONDS = 0.1
_CLEAR = "\r\x1b[K"


class ProgressLine:
    """Draws on standard error, and only if that is a terminal. Leaving the `with` block wipes the line."""

    def __init__(self) -> None:
        self._enabled = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._share: float | None = None
        self._samples = 0
        self._drawn_at: float | None = None

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        if self._drawn_at is not None:
            print(_CLEAR, end="", file=sys.stderr, flush=True)

    def set_share(self, share: float) -> None:
        self._share = share

    def advance(self, samples: int, text: Callable[[], str]) -> None:
        """`text` is called only when the line is drawn."""
        self._samples += samples
        seconds, now = self._samples // SAMPLE_RATE, time.monotonic()
        if not self._enabled or (self._drawn_at is not None and now - self._drawn_at < _REDRAW_SECONDS):
            return
        if self._share is not None and seconds < self._share * _LONG_SECONDS:
            return
        self._drawn_at = now
        line = f"{seconds // 60}:{seconds % 60:02} "
        if self._share is not None:
            line = f"[{'#' * round(_BAR_WIDTH * self._share):.<{_BAR_WIDTH}}] {self._share:4.0%} {line}"
        room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        print(_CLEAR + line[:room] + _tail(text(), room - len(line)), end="", file=sys.stderr, flush=True)


def _tail(text: str, columns: int) -> str:
    """As much of the end as fits, without parting a letter from its marks."""
    text = " ".join(text.split())[-3 * max(columns, 1) :]
    return next((text[start:] for start in [0, *cluster_ends(text)] if width(text[start:]) <= columns), "")
