"""One utterance of a corpus."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

_HELD_OUT_ONE_IN = 7
_NO_COLUMNS: Mapping[str, str] = {}  # shared, since a corpus may have a million clips
_SEXES = {
    **dict.fromkeys(["f", "female", "woman", "หญิง", "ผู้หญิง", "ญ"], "f"),
    **dict.fromkeys(["m", "male", "man", "ชาย", "ผู้ชาย", "ช"], "m"),
}


@dataclass(frozen=True, slots=True)
class Clip:
    audio: Path  # it may hold other clips too: get the samples from `read_samples`
    speaker: str
    sex: str  # "f", "m", or "" when unknown
    text: str  # "" when there is no transcript
    columns: Mapping[str, str] = field(default_factory=lambda: _NO_COLUMNS, compare=False)  # a manifest's other columns
    segment: tuple[float, float] | None = None  # start and end in seconds; the end may be infinite

    @property
    def name(self) -> str:
        """What a user can find the sound by."""
        if self.segment is None:
            return str(self.audio)
        start, end = self.segment
        return f"{self.audio} [{start:.2f}-{end:.2f} s]".replace("-inf s]", " s to the end]")


def is_held_out(clip: Clip) -> bool:
    """One speaker in seven, by name. The networks never learn from them, so settings can be fitted on them."""
    return zlib.crc32(clip.speaker.encode()) % _HELD_OUT_ONE_IN == 0


def sex_of(word: str) -> str:
    """A clip's `sex`, from how a corpus writes it: `F`, `female`, Common Voice's `female_feminine`, หญิง."""
    return _SEXES.get(word.lower().partition("_")[0], "")
