"""Recordings to examples: stretches of speech in which every frame has its state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from phayang import Model, PhayangError, Recognizer, load_model
from phayang.audio.convert import Pcm
from phayang.cli.output import report
from phayang.languages import THAI
from phayang.scores import score_frames
from phayang.thai.pronounce import Pronouncer, Word
from phayang.thai.syllable import Syllable
from phayang_tools.alignment import SILENCE, Transcript
from phayang_tools.corpus import Clip, Dropped, readable_samples
from phayang_tools.evaluation.hearing import utterances_in
from phayang_tools.features import HOP, RATE, log_mel

MAX_MINUTES = 20  # of examples; more would be past what so few numbers can learn
MAX_CLIP_SECONDS = 60  # with a transcript: aligning takes memory by the square
_LEAST_CONFIDENCE = 0.5  # of a model-labelled utterance
_MARGIN = 40  # frames kept on each side of the speech
_LEAST_FRAMES = 20
_WORST_MISFIT = 0.7  # as a share of the same text's on the sound played backward

Shorts = NDArray[np.int16]


@dataclass(frozen=True)
class Example:
    mel_q10: Shorts
    states: NDArray[np.int32]  # of each frame
    is_transcribed: bool  # or else model-labelled

    @property
    def seconds(self) -> float:
        return len(self.states) * HOP / RATE


def teacher_of(model: Model) -> Model:
    """`accurate` where it scores the same states, since it hears them best; else the model itself."""
    accurate = load_model("accurate")
    return accurate if accurate.state_table_id == model.state_table_id else model


def make_examples(model: Model, clips: Sequence[Clip], dropped: Dropped) -> list[Example]:
    labeller, examples, seconds = _Labeller(teacher_of(model), dropped), [], 0.0
    for done, (clip, pcm) in enumerate(tqdm(readable_samples(clips, dropped), "aligning", len(clips), disable=None)):
        for example in labeller.transcribed(clip, pcm) if clip.text else labeller.untranscribed(clip, pcm):
            examples.append(example)
            if (seconds := seconds + example.seconds) >= 60 * MAX_MINUTES:
                report(f"{MAX_MINUTES} minutes of speech are enough: {len(clips) - done - 1:,} clips are left unread")
                return examples
    return examples


class _Labeller:
    def __init__(self, teacher: Model, dropped: Dropped) -> None:
        self._teacher, self._dropped = teacher, dropped
        self._pronouncer = Pronouncer(language=teacher.units.language)

    def transcribed(self, clip: Clip, pcm: Pcm) -> Iterator[Example]:
        if len(pcm) > MAX_CLIP_SECONDS * RATE:
            remedy = "Cut it into sentences, or leave its text empty."
            self._dropped.add(clip, f"it has a transcript, and is over {MAX_CLIP_SECONDS} s long", remedy)
            return
        try:
            words = self._pronouncer.phrase(clip.text)
        except PhayangError as error:
            self._dropped.add(clip, "its text cannot be pronounced", error)
            return
        if example := self._aligned(pcm, words, is_transcribed=True):
            yield example
        else:
            self._dropped.add(clip, "its text does not fit its sound", clip.text)

    def untranscribed(self, clip: Clip, pcm: Pcm) -> Iterator[Example]:
        """Dictation supplies the text, so a recording may be of any length."""
        if self._teacher.units.language != THAI:
            self._dropped.add(clip, "it has no transcript, and only Thai can be dictated")
            return
        found = False
        for heard in utterances_in(self._dictation, pcm):
            words = [Word("", ((Syllable.parse(syllable.sound),),), "own") for syllable in heard.syllables]
            start, end = round(heard.start * RATE) - _MARGIN * HOP // 2, round(heard.end * RATE) + _MARGIN * HOP // 2
            if example := self._aligned(pcm[max(start, 0) : end], words, is_transcribed=False):
                found = True
                yield example
        if not found:
            self._dropped.add(clip, "it has no transcript, and no clear Thai was heard in it")

    @cached_property
    def _dictation(self) -> Recognizer:
        return Recognizer("accurate", threshold=_LEAST_CONFIDENCE)

    def _aligned(self, pcm: Pcm, words: Sequence[Word], *, is_transcribed: bool) -> Example | None:
        mel_q10, units = log_mel(pcm), self._teacher.units
        if not words or len(mel_q10) < max(_LEAST_FRAMES, sum(min(map(len, word.readings)) for word in words)):
            return None
        rows = score_frames(self._teacher, mel_q10)[:, : units.state_count] / np.float32(256)
        places = np.minimum(np.arange(len(mel_q10)) / self._teacher.frame_step, len(rows) - 1)
        scores = (rows[np.floor(places).astype(int)] + rows[np.ceil(places).astype(int)]) / 2
        transcript = Transcript(words, units)

        def best_path(scores: NDArray[np.float32]) -> tuple[NDArray[np.int32], float]:
            alignment = transcript.align(scores, transcript.states)
            states = alignment.labels(len(scores), units) if alignment else np.full(len(scores), SILENCE, np.int32)
            return states, -float(scores[np.arange(len(scores)), states].sum())

        # Played backward, the sound shows how badly a wrong text fits, for this scorer and in this noise.
        (states, misfit), (_, chance) = best_path(scores), best_path(scores[::-1].copy())
        if misfit >= _WORST_MISFIT * chance:
            return None
        spoken = np.flatnonzero(states != SILENCE)
        kept = slice(max(spoken[0] - _MARGIN, 0), spoken[-1] + _MARGIN)
        return Example(mel_q10[kept].copy(), states[kept].copy(), is_transcribed)
