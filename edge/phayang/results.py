"""What a recogniser returns. Times are seconds from the start of the stream."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class TimedWord:
    text: str
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class TimedSyllable:
    sound: str  # initial-vowel-final-tone, such as "khr-vva-ng-2"
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Utterance:
    start: float
    end: float
    text: str  # empty when the speech was rejected
    confidence: float  # 0.0 to 1.0
    intent: str | None = None  # None in dictation, and when no command was accepted
    slots: dict[str, Any] = field(default_factory=dict)
    words: tuple[TimedWord, ...] = ()
    syllables: tuple[TimedSyllable, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The fields as the command line prints them in JSON."""
        return {
            **_as_dict(self),
            "slots": dict(self.slots),
            "words": [_as_dict(word) for word in self.words],
            "syllables": [_as_dict(syllable) for syllable in self.syllables],
        }


def _as_dict(result: "Utterance | TimedWord | TimedSyllable") -> dict[str, Any]:
    """`dataclasses.asdict` copies every value deeply, which shows beside the compact model."""
    return {name: getattr(result, name) for name in result.__dataclass_fields__}
