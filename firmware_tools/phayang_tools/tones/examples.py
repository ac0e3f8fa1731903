"""Recordings with their syllables placed and their pitch tracked."""

from collections.abc import Sequence
from dataclasses import dataclass

from phayang.tones.align import Reading, Span
from phayang.tones.pitch import Pcm, Pitch, analyse
from phayang_tools.alignment import Alignment
from phayang_tools.corpus import Clip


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


def recordings_of(
    clips: Sequence[Clip], sounds: Sequence[Pcm], alignments: Sequence[Alignment | None]
) -> list[Recording]:
    """Those that are aligned and voiced."""
    recordings = []
    for clip, pcm, alignment in zip(clips, sounds, alignments, strict=True):
        if alignment and (pitch := analyse(pcm)).f0.any():
            edges = alignment.bounds[:, [0, alignment.onset_states, -1]].tolist()
            spans = [Span(syllable, *times) for syllable, times in zip(alignment.syllables, edges, strict=True)]
            recordings.append(Recording(clip, pcm, Example(pitch, spans)))
    return recordings
