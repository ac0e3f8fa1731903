"""What a Recognizer needs from a search, and the reading of the core's results."""

from typing import Any, Protocol

from phayang._core import ffi
from phayang.results import TimedSyllable, TimedWord, Utterance

Q15 = 32768


class Search(Protocol):
    """A C decoder with its memory, for commands or for dictation."""

    decoder: Any  # a `phy_decoder *`
    arena_bytes: int

    def utterance(self, result: Any) -> Utterance:
        """Read a `const phy_result *` that the decoder has just given."""

    def partial(self) -> str:
        """The text so far of an utterance that is not over, if the search can tell."""


def timed_words(result: Any) -> tuple[TimedWord, ...]:
    return tuple(TimedWord(*_timed(span)) for span in result.words[0 : result.n_words])


def timed_syllables(result: Any) -> tuple[TimedSyllable, ...]:
    return tuple(TimedSyllable(*_timed(span)) for span in result.syllables[0 : result.n_syllables])


def _timed(span: Any) -> tuple[str, float, float]:
    return ffi.string(span.text).decode(), span.start_ms / 1000, span.end_ms / 1000
