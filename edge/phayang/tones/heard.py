"""What `phayang tones` finds. Times are seconds from the start of the stream."""

from dataclasses import dataclass
from typing import Any

from phayang.results import TimedSyllable, TimedWord, Utterance
from phayang.thai.syllable import Syllable
from phayang.tones.pitch import Floats

THAI_TONE_NAMES = ("สามัญ", "เอก", "โท", "ตรี", "จัตวา")


@dataclass(frozen=True, slots=True)
class HeardSyllable:
    sound: Syllable  # with the tone that was heard
    text: str  # in Thai: as the given text has it, else spelled as it was heard
    start: float
    end: float
    confidence: float  # in the tone, 0 to 1
    stress: float  # 0 to 1
    expected: int | None  # the tone that the given text asks for

    @property
    def is_wrong(self) -> bool:
        return self.expected not in (None, self.sound.tone)


@dataclass(frozen=True, slots=True)
class Heard:
    """One utterance."""

    text: str  # empty when the speech was rejected
    confidence: float  # that the sounds, tone aside, are the ones reported
    words: tuple[TimedWord, ...]
    syllables: tuple[HeardSyllable, ...]  # at least one
    f0: Floats  # Hz, every 10 ms from the first syllable's start to the last one's end

    def to_dict(self) -> dict[str, Any]:
        """An utterance as every verb prints it, with more about each syllable."""
        timed = tuple(TimedSyllable(str(each.sound), each.start, each.end) for each in self.syllables)
        utterance = Utterance(timed[0].start, timed[-1].end, self.text, self.confidence, None, {}, self.words, timed)
        fields = utterance.to_dict()
        for entry, each in zip(fields["syllables"], self.syllables, strict=True):
            entry.update(text=each.text, expected_tone=each.expected, confidence=each.confidence, stress=each.stress)
        return fields
