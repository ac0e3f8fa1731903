"""Hears the tone of each syllable, with or without knowing the text."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phayang.audio.files import read_blocks
from phayang.errors import PhayangError
from phayang.languages import THAI
from phayang.model import Model
from phayang.results import TimedWord
from phayang.scores import score
from phayang.thai.spelling import spell
from phayang.thai.syllable import Syllable
from phayang.tones.align import Alignment, Rows, Span, align, free_syllables
from phayang.tones.classifier import Classifier
from phayang.tones.contours import stresses, voiced_extents
from phayang.tones.heard import Heard, HeardSyllable
from phayang.tones.pitch import FRAMES_A_SECOND, HOP, Pcm, Pitch, analyse
from phayang.tones.script import Script, ScriptWord
from phayang.tones.stretches import Stretch, stretches, trimmed
from phayang.tones.valleys import find_syllables
from phayang.tones.voice import Voice

MAX_SECONDS_WITH_TEXT = 120
DEFAULT_THRESHOLD = 0.2  # low, since a learner's sounds may be far from a native's
_RHYME_LEAD, _RHYME_LAG = 2, 10  # frames by which a rhyme may start before and after its valley


class _Costs(NamedTuple):
    """In a scorer's nats. Energy valleys propose the syllables, and the scorer may overrule them at a price."""

    at_a_valley: float  # to begin a syllable
    elsewhere: float
    ignoring_voice: float  # each row
    poor_fit: float  # each row, behind its best state: between the right text and a wrong one


_NETWORK_COSTS, _MIXTURE_COSTS = _Costs(3, 12, 1, 3.5), _Costs(30, 100, 2.5, 7.5)


class _Sound(NamedTuple):
    start: int  # frames into the stream
    rows: Rows
    pitch: Pitch


class ToneListener:
    """One thread at a time. Within a stream it gets to know the speaker's voice; each stream starts afresh."""

    def __init__(self, model: Model, threshold: float | None = None) -> None:
        if model.units.language != THAI:
            raise PhayangError(
                f"{model.folder}: this model is Lao, and only Thai tones can be judged. Use a Thai model."
            )
        self._model = model
        self._threshold = threshold
        self._costs = _NETWORK_COSTS if model.is_network else _MIXTURE_COSTS
        self._classifier = Classifier(model)
        self._voice = Voice()

    def hear_file(self, path: str | os.PathLike[str], script: Script | None = None) -> Iterator[Heard]:
        blocks = read_blocks(path)
        return self.hear(blocks if script is None else _at_most(blocks, os.fspath(path)), script)

    def hear(self, blocks: Iterable[Pcm], script: Script | None = None) -> Iterator[Heard]:
        """With a script the stream is one utterance, unless it does not sound like the script."""
        self._voice = Voice()
        if script:
            blocks = [np.concatenate([np.zeros(0, np.int16), *blocks])]
            whole = trimmed(blocks[0])
            if whole and (heard := self._scripted(self._analyse(whole), script)):
                yield heard
                return
        for stretch in stretches(blocks):
            if heard := self._unscripted(self._analyse(stretch)):
                is_rejected = script or heard.confidence < (self._threshold or 0)
                yield replace(heard, text="", words=()) if is_rejected else heard

    def _analyse(self, stretch: Stretch) -> _Sound:
        rows = score(self._model, stretch.pcm)[: len(stretch.pcm) // (HOP * self._model.frame_step)]
        return _Sound(stretch.start, rows, analyse(stretch.pcm))

    def _scripted(self, sound: _Sound, script: Script) -> Heard | None:
        alignment = align(self._model.units, sound.rows, [word.readings for word in script.words])
        if alignment is None:
            return None
        confidence = self._confidence(alignment)
        if confidence < (DEFAULT_THRESHOLD if self._threshold is None else self._threshold):
            return None
        heard = iter(self._judge(sound, [span for word in alignment.words for span in word]))
        syllables: list[HeardSyllable] = []
        words = []
        for word, spans in zip(script.words, alignment.words, strict=True):
            own = _with_expectation(word, [next(heard) for _ in spans])
            syllables += own
            words.append(TimedWord(word.text or own[0].text, own[0].start, own[-1].end))
        text = script.text or "".join(word.text for word in words)
        return _utterance(sound, text, confidence, words, syllables)

    def _unscripted(self, sound: _Sound) -> Heard | None:
        step, costs = self._model.frame_step, self._costs
        entry_costs, pause_costs = np.full(len(sound.pitch.f0), costs.elsewhere, float), np.zeros(len(sound.pitch.f0))
        for first, end in find_syllables(sound.pitch):
            entry_costs[max(first - _RHYME_LEAD, 0) : first + _RHYME_LAG] = costs.at_a_valley
            pause_costs[first:end] = costs.ignoring_voice
        frames = step * np.arange(len(sound.rows))
        alignment = free_syllables(self._model.units, sound.rows, entry_costs[frames], pause_costs[frames])
        if not alignment.words[0]:
            return None
        syllables = self._judge(sound, alignment.words[0])
        words = [TimedWord(each.text, each.start, each.end) for each in syllables]
        return _utterance(sound, "".join(word.text for word in words), self._confidence(alignment), words, syllables)

    def _confidence(self, alignment: Alignment) -> float:
        """From how far the path falls behind each row's best state."""
        rows = sum(span.end - span.start for word in alignment.words for span in word)
        return round(math.exp(-((alignment.score / rows / self._costs.poor_fit) ** 2)), 3)

    def _judge(self, sound: _Sound, aligned: Sequence[Span]) -> list[HeardSyllable]:
        """The spans' own tones are never looked at."""
        spans = [span.scaled(self._model.frame_step) for span in aligned]
        self._voice = self._voice.having_heard(sound.pitch, spans)
        probabilities = self._classifier.evidence(sound.pitch, sound.rows, spans, self._voice).probabilities
        stress = stresses(sound.pitch, *voiced_extents(sound.pitch, spans))
        heard = []
        for span, shares, degree in zip(spans, probabilities, stress.tolist(), strict=True):
            syllable = span.syllable._replace(tone=int(shares.argmax()))
            start, end = ((sound.start + frame) / FRAMES_A_SECOND for frame in (span.start, span.end))
            sureness = round(float(shares.max()), 3)
            heard.append(HeardSyllable(syllable, spell(syllable), start, end, sureness, round(degree, 2), None))
        return heard


def _at_most(blocks: Iterable[Pcm], name: str) -> Iterator[Pcm]:
    samples = 0
    for block in blocks:
        samples += len(block)
        if samples > MAX_SECONDS_WITH_TEXT * FRAMES_A_SECOND * HOP:
            raise PhayangError(
                f"{name}: over {MAX_SECONDS_WITH_TEXT} s is too long to match to a text. Cut it in parts."
            )
        yield block


def _with_expectation(word: ScriptWord, heard: list[HeardSyllable]) -> list[HeardSyllable]:
    """A word with several right readings, as ไหม has, is held to the one nearest to what was said."""
    if not word.has_tones:
        return heard
    sounds = [each.sound for each in heard]

    def agreement(reading: Sequence[Syllable]) -> tuple[bool, int]:
        return [own[:3] for own in reading] == [own[:3] for own in sounds], sum(map(Syllable.__eq__, reading, sounds))

    reading = max(word.readings, key=agreement)
    texts = word.spellings(reading)
    return [replace(each, text=text, expected=own.tone) for each, text, own in zip(heard, texts, reading, strict=True)]


def _utterance(
    sound: _Sound, text: str, confidence: float, words: Sequence[TimedWord], syllables: Sequence[HeardSyllable]
) -> Heard:
    first, end = (round(time * FRAMES_A_SECOND) - sound.start for time in (syllables[0].start, syllables[-1].end))
    return Heard(text, confidence, tuple(words), tuple(syllables), sound.pitch.f0[first:end])
