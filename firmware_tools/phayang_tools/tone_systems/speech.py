"""A corpus as the tone HMMs learn from it: aligned by an acoustic model, with its pitch tracked. It is kept on disk."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from phayang.errors import PhayangError
from phayang.languages import THAI
from phayang.model import Model
from phayang.thai.syllable import Syllable
from phayang.tones.align import Span, align
from phayang.tones.listener import MAX_SECONDS_WITH_TEXT
from phayang.tones.pitch import FRAMES_A_SECOND, HOP, Pitch, analyse
from phayang_tools.corpus import Clip, read_samples
from phayang_tools.storage import load_arrays, save_arrays
from phayang_tools.tone_systems.places import rhyme_places, whole_rows
from phayang_tools.tones.examples import Example
from phayang_tools.workfolder import MISFIT, WorkFolder


@dataclass(frozen=True, slots=True)
class Spoken:
    clip: Clip
    example: Example
    places: NDArray[np.int8]  # for each frame, as `rhyme_places` gives them


def aligned_speech(work: WorkFolder, model: Model) -> list[Spoken]:
    if work.language != THAI or model.units.language != THAI:
        raise PhayangError(f"{work.corpora[0]}: the tone systems are for Thai. Give a Thai corpus and a Thai model.")
    path = work.stage(f"tone-speech-{model.name}", model.path.read_bytes()) / "speech.npz"
    if not path.exists():
        parts = list(_aligned(work, model))
        if not parts:
            raise PhayangError(f"{work.corpora[0]}: no clip has voiced sound that fits its text. Check the corpus.")
        save_arrays(path, **{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    saved = load_arrays(path)
    numbers, frames, syllables = saved["clips"].T
    tracks, places = (np.split(saved[name], frames.cumsum()[:-1]) for name in ("pitch", "places"))
    sounds, times = (np.split(saved[name], syllables.cumsum()[:-1]) for name in ("sounds", "times"))
    speech = []
    for index, number in enumerate(numbers):
        edges = zip(sounds[index].tolist(), times[index].tolist(), strict=True)
        spans = [Span(Syllable.parse(sound), *own) for sound, own in edges]
        speech.append(Spoken(work.clips[number], Example(Pitch(*tracks[index].T), spans), places[index]))
    return speech


def _aligned(work: WorkFolder, model: Model) -> Iterator[dict[str, NDArray[Any]]]:
    sounds = tqdm(read_samples(work.clips, work.dropped), "aligning", len(work.clips), disable=None)
    for number, (clip, words, pcm) in enumerate(zip(work.clips, work.words, sounds, strict=True)):
        if not words or not len(pcm):
            continue
        if len(pcm) > MAX_SECONDS_WITH_TEXT * FRAMES_A_SECOND * HOP:
            work.dropped.add(clip, f"it is longer than {MAX_SECONDS_WITH_TEXT} s", "Cut it into sentences.")
            continue
        rows, pitch = whole_rows(model, pcm), analyse(pcm)
        alignment = align(model.units, rows, [word.readings for word in words])
        if not alignment or not pitch.f0.any():
            work.dropped.add(clip, MISFIT)
            continue
        spans = [span.scaled(model.frame_step) for word in alignment.words for span in word]
        yield {
            "clips": np.array([[number, len(pitch.f0), len(spans)]]),
            "pitch": np.column_stack([pitch.f0, pitch.periodicity, pitch.energy]),
            "places": rhyme_places(model, rows, len(pitch.f0)),
            "sounds": np.array([str(span.syllable) for span in spans]),
            "times": np.array([span[1:] for span in spans]),
        }
