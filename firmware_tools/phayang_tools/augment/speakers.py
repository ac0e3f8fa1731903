"""New takes: one speaker's words, cut and joined afresh, in another voice and at another pace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phayang.thai.syllable import NO_CONSONANT, SONORANT_FINALS
from phayang.thai.tone_rules import allowed_tones
from phayang_tools.alignment import Alignment
from phayang_tools.augment.voice import Recording, Sound, citation_contour, formants_for, resample, resynthesise
from phayang_tools.features import HOP

_FADE = 120  # samples, where a cut falls inside speech


@dataclass(frozen=True)
class Source:
    recording: Recording
    speech: tuple[int, int]  # its first 10 ms frame and the one after its last
    alignment: Alignment | None  # None without a transcript
    usual_f0: float  # of the speaker


@dataclass(frozen=True)
class Take:
    sound: Sound
    frames: NDArray[np.float64]  # for each 10 ms of the take, the frame of the source that it says
    tone: int | None = None  # the tone that was put on it in place of its own


@dataclass(frozen=True)
class Voice:
    pitch: float  # these are ratios to the source's own
    formants: float
    liveliness: float  # of the pitch's range
    slowness: float
    like_a_tape: bool  # the four then move together, and the sound has no artefacts

    @classmethod
    def draw(cls, usual_f0: float, rng: np.random.Generator) -> "Voice":
        if rng.random() < 0.5:
            speed = 1.0 if rng.random() < 0.3 else rng.uniform(0.86, 1.22 if usual_f0 < 170 else 1.12)
            return cls(speed, speed, 1.0, 1 / speed, True)
        # Most corpora are mostly men, so most new voices are women's and children's.
        low, high = [(85, 165), (165, 260), (260, 340)][rng.choice(3, p=[0.2, 0.62, 0.18])]
        pitch = max(0.6, rng.uniform(low, high) / usual_f0)
        return cls(pitch, formants_for(pitch, rng), rng.uniform(0.8, 1.35), np.exp(rng.uniform(-0.2, 0.35)), False)


def usual_f0(recordings: Sequence[Recording]) -> float:
    f0 = np.concatenate([recording.f0 for recording in recordings])
    return float(np.median(f0[f0 > 0])) if f0.any() else 150.0


def _faded(sound: Sound, out: int = _FADE) -> Sound:
    edge = np.arange(len(sound), dtype=np.float32)
    faded: Sound = sound * np.minimum(1, np.minimum(edge / _FADE, edge[::-1] / out))
    return faded


def say(source: Source, start: float, end: float, voice: Voice) -> Take:
    """The frames from `start` to `end` of the source."""
    frames = start + np.arange(max(1, int((end - start) * voice.slowness)) + 1) / voice.slowness
    recording = source.recording
    if voice.like_a_tape:
        sound = resample(recording.pcm, start * HOP, voice.pitch, (len(frames) - 1) * HOP)
    else:
        voiced = np.flatnonzero(recording.f0)
        f0 = np.interp(frames, voiced, recording.f0[voiced]) / source.usual_f0 if len(voiced) else np.ones(len(frames))
        f0 = np.clip(source.usual_f0 * voice.pitch * f0**voice.liveliness, 55, 600)
        sound = resynthesise(recording, frames * HOP, f0, voice.formants)
    return Take(_faded(sound), frames[:-1])


def say_some(source: Source, voice: Voice, longest: int, rng: np.random.Generator) -> Take:
    """The whole clip or a run of its words, so that no network can learn the sentences by heart."""
    start, end = max(0, source.speech[0] - int(rng.integers(3, 30))), source.speech[1] + int(rng.integers(3, 30))
    if source.alignment is None:
        start += max(0, int(rng.integers(-longest // 2, max(1, end - start - longest // 2))))
    elif rng.random() < 0.5 or end - start > 1.3 * longest:
        bounds, firsts = source.alignment.bounds, np.flatnonzero(source.alignment.starts_word)
        first = rng.integers(len(firsts))
        last = first + rng.choice([1, 2, 3, 5, 8, 20])
        start = bounds[firsts[first], 0] if first else start
        end = bounds[firsts[last] - 1, -1] if last < len(firsts) else end
    return say(source, start, min(end, len(source.recording.f0), start + longest / voice.slowness + 2), voice)


def say_alone(source: Source, voice: Voice, rng: np.random.Generator) -> Take:
    """One syllable as a teacher would say it: slowly, with the full contour of a tone. Running speech has none such."""
    assert source.alignment
    lengths = (source.alignment.bounds[:, -1] - source.alignment.bounds[:, 0]).astype(float)
    index = rng.choice(len(lengths), p=lengths**3 / (lengths**3).sum())  # the long ones are the stressed, clear ones
    syllable, (start, rhyme, end) = (
        source.alignment.syllables[index],
        source.alignment.bounds[index, [0, source.alignment.onset_states, -1]],
    )
    is_long = len(syllable.vowel) > 1
    checked = not (syllable.final in SONORANT_FINALS or (is_long and syllable.final == NO_CONSONANT))
    wanted = rng.uniform(*((24, 42) if is_long else (11, 22)) if checked else (32, 62) if is_long else (26, 48))
    onset_length = round((rhyme - start) * rng.uniform(1, 1.5))
    rhyme_length = round(np.clip(wanted, end - rhyme, 3 * (end - rhyme)))
    frames = np.interp(
        np.arange(onset_length + rhyme_length + 1), [0, onset_length, onset_length + rhyme_length], [start, rhyme, end]
    )

    f0 = source.recording.f0
    voiced = onset_length + np.flatnonzero(f0[np.minimum(np.rint(frames[onset_length:]).astype(int), len(f0) - 1)])
    if len(voiced) < 0.4 * rhyme_length:
        return say(source, start, end, voice)
    tone = int(rng.choice(sorted({*allowed_tones(syllable), syllable.tone})))
    progress = np.clip((np.arange(len(frames)) - onset_length + 2) / (voiced[-1] - onset_length + 2), 0, 1)
    contour = source.usual_f0 * voice.pitch * citation_contour(tone, checked, progress, rng)
    sound = resynthesise(source.recording, frames * HOP, contour, voice.formants)
    return Take(_faded(sound, _FADE if checked else int(len(sound) * rng.uniform(0.08, 0.35))), frames[:-1], tone)
