"""Speech that the model never learnt from, in many scenes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from phayang import Commands, Model, Recognizer, TimedWord
from phayang.audio.convert import Pcm, to_pcm
from phayang_tools.augment.scene import Scenes
from phayang_tools.augment.voice import Sound, resample
from phayang_tools.calibrate.phrases import Phrase, listable, phrase_of
from phayang_tools.evaluation.degrade import speech_power
from phayang_tools.features import RATE

_DOUBTFUL_SHARE = 0.06  # of transcripts: those that fit worst are mistyped or misread
_SHORTEST_CUT_SECONDS = 0.28  # a command is said more fully than a word in passing


@dataclass(frozen=True, eq=False)
class Take:
    phrase: Phrase  # empty for noise and other languages
    parts: tuple[Phrase, ...]  # its beginnings and ends that no pause parts from the rest
    scene: str  # "quiet", "noisy" or "beside talk"
    pcm: Pcm


@dataclass(frozen=True)
class _Speech:
    pcm: Pcm
    words: tuple[TimedWord, ...]  # those that are in pcm, with times from any origin

    @property
    def phrase(self) -> Phrase:
        return listable(word.text for word in self.words)

    @property
    def parts(self) -> tuple[Phrase, ...]:
        phrase, words = self.phrase, self.words
        cuts = [cut for cut in range(1, len(phrase)) if words[cut].start - words[cut - 1].end < 0.07]
        return tuple(filter(None, (listable(part) for cut in cuts for part in (phrase[:cut], phrase[cut:]))))


def make_takes(
    model: Model,
    transcribed: Sequence[tuple[str, Pcm]],
    other_talk: Sequence[Pcm],
    noises: Sequence[Pcm],
    rounds: int,
    rng: np.random.Generator,
) -> list[Take]:
    """Each round is every clip in a new scene, a cut from each, and some other talk and noise."""
    clips = _align(model, transcribed)
    if not clips:
        return []
    talk = [pcm for pcm in other_talk if len(pcm) > RATE] or [clip.pcm for clip in clips]
    scenes = Scenes(talk, noises, rng)
    takes = []
    for number, clip in enumerate(tqdm(clips * rounds, "staging", disable=None)):
        for speech in filter(None, (_whole(clip), _cut(clip, rng))):
            scene = str(rng.choice(["quiet", "noisy", "beside talk"], p=[0.35, 0.55, 0.1]))
            sound = _staged(speech.pcm, _excerpt(talk, rng) if scene == "beside talk" else None, rng)
            pcm = scenes.record(sound, rng) if scene == "noisy" else _quiet(sound, rng)
            takes.append(Take(speech.phrase, speech.parts, scene, pcm))
        if other_talk and number % 2:
            takes.append(Take((), (), "noisy", scenes.record(_staged(_excerpt(talk, rng), None, rng), rng)))
        elif number % 4 == 0:
            takes.append(Take((), (), "quiet", _quiet(scenes.event(2 * RATE, rng), rng)))
    return takes


def _align(model: Model, transcribed: Sequence[tuple[str, Pcm]]) -> list[_Speech]:
    """The model finds the words itself, so no trainer's files are needed."""
    found = []
    for text, pcm in tqdm(transcribed, "aligning", disable=None):
        if phrase := phrase_of(text):
            recognizer = Recognizer(model, Commands.from_phrases([" ".join(phrase)]), threshold=0)
            heard = recognizer.feed(pcm) + recognizer.finish()
            if len(heard) == 1 and all(word.end > word.start for word in heard[0].words):
                particle = TimedWord("ครับ", heard[0].words[-1].end, heard[0].end)  # any will do: none is listed
                found.append((heard[0].confidence, _Speech(pcm, (*heard[0].words, particle))))
    found.sort(key=lambda pair: pair[0])
    return [speech for _, speech in found[int(_DOUBTFUL_SHARE * len(found)) :] if speech.phrase]


def _between(clip: _Speech, words: tuple[TimedWord, ...], margin: float) -> _Speech:
    start, end = max(0, int((words[0].start - margin) * RATE)), int((words[-1].end + margin) * RATE)
    return _Speech(clip.pcm[start:end], words)


def _whole(clip: _Speech) -> _Speech:
    return _between(clip, clip.words, 0.15)


def _cut(clip: _Speech, rng: np.random.Generator) -> _Speech | None:
    """One to three words. Most short commands are like these, and no corpus has enough of them."""
    for _ in range(6):
        first = rng.integers(len(clip.words) - 1)
        words = clip.words[:-1][first : first + rng.choice([1, 1, 1, 2, 2, 3])]
        cut = _between(clip, words, 0.01)
        if cut.phrase and words[-1].end - words[0].start >= _SHORTEST_CUT_SECONDS + 0.1 * (len(words) - 1):
            return cut
    return None


def _excerpt(talk: Sequence[Pcm], rng: np.random.Generator) -> Pcm:
    """From the length of a syllable to that of a sentence."""
    pcm = talk[int(rng.integers(len(talk)))]
    length = min(len(pcm), int(RATE * np.exp(rng.uniform(np.log(0.3), np.log(3)))))
    start = int((len(pcm) - length) * rng.uniform(0.25, 0.75))
    return pcm[start : start + length]


def _voiced(pcm: Pcm, rng: np.random.Generator) -> Sound:
    """In a somewhat higher or lower voice, at a power of 1, with soft edges."""
    speed = rng.uniform(0.88, 1.18)
    sound = resample(pcm, 0, speed, int(len(pcm) / speed))
    edge = np.arange(len(sound), dtype=np.float32)
    faded = np.asarray(sound * np.minimum(1, np.minimum(edge, edge[::-1]) / 160), np.float64)
    return np.asarray(faded / np.sqrt(speech_power(faded) + 1e-12), np.float32)


def _staged(pcm: Pcm, beside: Pcm | None, rng: np.random.Generator) -> Sound:
    parts = [_voiced(pcm, rng)]
    if beside is not None:
        parts += [np.zeros(int(0.3 * RATE), np.float32), _voiced(beside, rng)]
    return np.pad(np.concatenate(parts[:: rng.choice([1, -1])]), (int(0.3 * RATE), int(0.5 * RATE)))


def _quiet(sound: Sound, rng: np.random.Generator) -> Pcm:
    hiss = rng.standard_normal(len(sound)) * 10 ** (-rng.uniform(30, 55) / 20)
    return to_pcm((sound + hiss) / (np.abs(sound).max() + 1e-9) * 10 ** (-rng.uniform(1, 25) / 20))
