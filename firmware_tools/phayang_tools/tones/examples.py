"""Recordings with their syllables placed and their pitch tracked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.model import Model
from phayang.scores import score
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.tones.align import Reading, Span, align
from phayang.tones.pitch import Pcm, Pitch, analyse
from phayang_tools.corpus import Clip, load_pcm

_WORST_SHARE = 0.04  # of the clips, by how well the text fits: mistyped or misread


@dataclass(frozen=True, slots=True)
class Example:
    """The syllables of the spans carry the true tones. Times are frames."""

    pitch: Pitch
    spans: Sequence[Span]


@dataclass(frozen=True, slots=True)
class Recording:
    clip: Clip
    pcm: Pcm
    example: Example

    @property
    def words(self) -> list[list[Reading]]:
        return [[(span.syllable,)] for span in self.example.spans]


def align_clips(clips: Sequence[Clip], model: Model) -> list[Recording]:
    """Clips that cannot be read, pronounced or aligned are left out."""
    pronouncer = Pronouncer()
    fitted: list[tuple[float, Recording]] = []
    for clip in tqdm(clips, "aligning", disable=None):
        try:
            with suppress(UnknownWordError):
                words = [word.readings for word in pronouncer.phrase(clip.text)]
                pcm = load_pcm(clip.audio)
                alignment = align(model.units, score(model, pcm), words) if words else None
                if alignment:
                    spans = [span.scaled(model.frame_step) for word in alignment.words for span in word]
                    fit = alignment.score / sum(span.end - span.start for span in spans)
                    fitted.append((fit, Recording(clip, pcm, Example(analyse(pcm), spans))))
        except PhayangError as error:
            report(f"left out: {error}")
    floor = np.quantile([fit for fit, _ in fitted], _WORST_SHARE) if fitted else 0
    return [recording for fit, recording in fitted if fit >= floor and recording.example.pitch.f0.any()]
