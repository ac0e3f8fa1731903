"""Training batches: a row is one speaker's takes in one scene, with what the teacher said of the originals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from phayang.languages import THAI
from phayang.units import Units
from phayang_tools.alignment import SILENCE, Alignment
from phayang_tools.augment.scene import Scenes, read_noises
from phayang_tools.augment.speakers import Source, Take, Voice, say_alone, say_some, usual_f0
from phayang_tools.augment.voice import Recording, Sound
from phayang_tools.corpus import is_held_out
from phayang_tools.features import HOP, log_mel
from phayang_tools.neural.labels import UNKNOWN, log_prior, state_and_tone_labels
from phayang_tools.neural.listener import row_offsets
from phayang_tools.neural.network import TONES, network_input
from phayang_tools.neural.teacher import Lessons
from phayang_tools.workfolder import WorkFolder

FRAMES = 384  # of 10 ms in a row
_UNTRANSCRIBED_SHARE, _CITATION_SHARE, _EVENT_SHARE = 0.33, 0.12, 0.05
_LEAST_MARGIN = -7  # decibels of speech over noise
_LULL_SHARE = 0.16  # of the gaps last seconds, so that noise is known without speech to compare it with
_TEACHER_SHARE = 0.6  # of a target, where a transcript gives the rest


class Batch(NamedTuple):
    inputs: Tensor
    states: Tensor  # probabilities, a row every 20 ms
    tones: Tensor  # probabilities, scaled by how much the frame's tone matters
    hints: Tensor  # zeros where the teacher has none


@dataclass(frozen=True)
class _Taught:
    source: Source
    rows: range  # in the lessons
    labels: NDArray[np.int64] | None


class _Pool:
    """Clips to draw from, and each one's fellows by the same speaker."""

    def __init__(self) -> None:
        self.clips: list[_Taught] = []
        self.fellows: list[list[_Taught]] = []
        self.chances: list[float] = []

    @cached_property
    def _totals(self) -> NDArray[np.float64]:
        return np.cumsum(self.chances)

    def draw_speaker(self, rng: np.random.Generator) -> list[_Taught]:
        return self.fellows[np.searchsorted(self._totals, rng.random() * self._totals[-1])]


def _gap(rng: np.random.Generator, unhurried: bool) -> int:
    """Frames between two takes: a whole number of rows."""
    longest = 130 if rng.random() < _LULL_SHARE else 35 if unhurried or rng.random() < 0.3 else 8
    return 2 * int(rng.integers(longest))


class Batches:
    def __init__(
        self, work: WorkFolder, units: Units, alignments: Sequence[Alignment | None], lessons: Lessons, seed: int
    ) -> None:
        self._lessons = lessons
        self._citation_share = _CITATION_SHARE if units.language == THAI else 0.0  # its contours are Thai
        clips, sounds = work.clips + work.untranscribed, work.sounds + work.untranscribed_sounds
        offsets = row_offsets(sounds)
        speakers = defaultdict(list)
        for index, clip in enumerate(clips):
            if len(sounds[index]) > 20 * HOP:
                speakers[clip.speaker, bool(clip.text)].append(index)

        self._transcribed, self._untranscribed, self._held_out = _Pool(), _Pool(), _Pool()
        talk = []
        for (_, has_text), indices in speakers.items():
            recordings = [Recording.of(sounds[index]) for index in indices]
            f0, fellows = usual_f0(recordings), []
            for index, recording in zip(indices, recordings, strict=True):
                rows, alignment = range(*offsets[index : index + 2]), alignments[index] if has_text else None
                spoken = 2 * np.flatnonzero(lessons.states[rows.start : rows.stop, SILENCE] < 0.5)
                if (has_text and not alignment) or len(spoken) < 2:
                    continue
                held_out = is_held_out(clips[index])
                if held_out and not has_text:
                    continue
                first, last = alignment.bounds[[0, -1], [0, -1]] if alignment else spoken[[0, -1]]
                labels = state_and_tone_labels(alignment, len(recording.pcm), units) if alignment else None
                fellows.append(_Taught(Source(recording, (first, last), alignment, f0), rows, labels))
                pool = self._held_out if held_out else self._transcribed if has_text else self._untranscribed
                pool.clips.append(fellows[-1])
                pool.fellows.append(fellows)
                pool.chances.append(len(spoken) * (work.clip_weights[index] ** 0.7 if has_text else 1))
                talk += [] if held_out else [recording.pcm[first * HOP : last * HOP]]
        self._scenes = Scenes(talk, read_noises(work.corpora), np.random.default_rng(seed), _LEAST_MARGIN)
        labelled = [taught.labels[:, 0] for taught in self._transcribed.clips if taught.labels is not None]
        self.log_prior = log_prior(np.concatenate(labelled), units.state_count)
        self.has_held_out = bool(self._held_out.clips)

    def draw(self, rows: int, rng: np.random.Generator, held_out: bool = False) -> Batch:
        lessons = self._lessons
        states, tones, hints = (
            np.zeros((rows, FRAMES // 2, width), np.float32)
            for width in (lessons.states.shape[1], TONES, lessons.hints.shape[1])
        )
        states[..., SILENCE] = 1
        mels = []
        for row in range(rows):
            untranscribed = self._untranscribed.clips and rng.random() < _UNTRANSCRIBED_SHARE
            pool = self._held_out if held_out else self._untranscribed if untranscribed else self._transcribed
            sound = self._fill_row(pool.draw_speaker(rng), states[row], tones[row], hints[row], rng)
            mels.append(log_mel(self._scenes.record(sound, rng))[:FRAMES])
        return Batch(network_input(np.stack(mels)), *map(torch.from_numpy, (states, tones, hints)))

    def _fill_row(
        self, clips: list[_Taught], states: Sound, tones: Sound, hints: Sound, rng: np.random.Generator
    ) -> Sound:
        sound = np.zeros((FRAMES + 1) * HOP, np.float32)
        voice = Voice.draw(clips[0].source.usual_f0, rng)
        citing = clips[0].labels is not None and rng.random() < self._citation_share
        at = _gap(rng, False)
        while at < FRAMES - 20:
            if rng.random() < _EVENT_SHARE:
                part = self._scenes.event(2 * HOP * int(rng.integers(10, 100)), rng)
            else:
                taught = clips[rng.integers(len(clips))]
                take = (
                    say_alone(taught.source, voice, rng) if citing else say_some(taught.source, voice, FRAMES - at, rng)
                )
                self._teach(taught, take, states[at // 2 :], tones[at // 2 :], hints[at // 2 :])
                part = take.sound / (np.sqrt(np.mean(take.sound**2)) + 1e-6)
            part = part[: len(sound) - at * HOP]
            sound[at * HOP : at * HOP + len(part)] = part * rng.uniform(0.75, 1.3)
            at += 2 * (len(part) // (2 * HOP) + 1) + _gap(rng, citing)
        return sound

    def _teach(self, taught: _Taught, take: Take, states: Sound, tones: Sound, hints: Sound) -> None:
        frames = take.frames[::2][: len(states)]
        count, every = len(frames), np.arange(len(frames))
        earlier = np.minimum((frames // 2).astype(int), len(taught.rows) - 2)
        later_share = torch.from_numpy(np.minimum(frames / 2 - earlier, 1).astype(np.float32))[:, None]

        def between(table: NDArray[np.float16]) -> Sound:
            rows = torch.from_numpy(table[taught.rows.start : taught.rows.stop])
            return torch.lerp(rows[earlier].float(), rows[earlier + 1].float(), later_share).numpy()

        states[:count], tones[:count] = between(self._lessons.states), between(self._lessons.tones)
        if take.tone is None:
            hints[:count] = between(self._lessons.hints)
        if taught.labels is None:
            tones[:count] *= 0.4 * (1 - states[:count, SILENCE, None])
            return
        state, tone = taught.labels[np.rint(frames).astype(int)].T
        states[:count] *= _TEACHER_SHARE
        states[every, state] += 1 - _TEACHER_SHARE
        from_teacher = 0.5 * _TEACHER_SHARE if take.tone is None else 0.0
        tones[:count] *= from_teacher
        tones[every, tone if take.tone is None else take.tone] += 1 - from_teacher
        tones[:count][tone == UNKNOWN] = 0
