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
        """The fields as the command line prints them in JSON. `asdict` would be slow beside the compact model."""
        return {
            **{name: getattr(self, name) for name in self.__dataclass_fields__},
            "slots": dict(self.slots),
            "words": [{"text": word.text, "start": word.start, "end": word.end} for word in self.words],
            "syllables": [{"sound": each.sound, "start": each.start, "end": each.end} for each in self.syllables],
        }
