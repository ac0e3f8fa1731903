"""Speech with the true place of every phoneme. Places are model-labelled, by forced alignment."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from phayang.audio.convert import Pcm
from phayang.errors import PhayangError
from phayang.features import RATE, Mel, log_mel
from phayang.model import Model
from phayang.scores import score_frames
from phayang.second_pass.lattice import NAT
from phayang.second_pass.phones import SILENCE, Segment, phones_of
from phayang.thai.pronounce import Pronouncer, Word
from phayang_tools.alignment import Transcript
from phayang_tools.corpus import Clip, Dropped, is_held_out, read_corpora, readable_samples

_CLIPS_A_SPEAKER, _MOST_CLIPS = 150, 3000
_MOST_SAMPLES = 4 * 3600 * RATE  # one Gaussian a phoneme learns no more from more, and all is in memory


class Example(NamedTuple):
    pcm: Pcm
    mel: Mel
    segments: list[Segment]  # in 10 ms frames, pauses included


def aligned_examples(model: Model, recordings: Path) -> list[Example]:
    """Of the speakers that are not held out, so that weights can be fitted on the others."""
    pronouncer, examples, samples = Pronouncer(), [], 0
    with Dropped() as dropped:
        clips = _fair_share(
            [clip for clip in read_corpora([recordings], dropped) if clip.text and not is_held_out(clip)]
        )
        for clip, pcm in tqdm(readable_samples(clips, dropped), "aligning", len(clips), disable=None):
            try:
                words = pronouncer.phrase(clip.text)
            except PhayangError as error:
                dropped.add(clip, "cannot be pronounced", str(error))
                continue
            mel = log_mel(pcm)
            if segments := true_segments(model, score_frames(model, mel), words):
                examples.append(Example(pcm, mel, segments))
            else:
                dropped.add(clip, "does not fit its text")
            if (samples := samples + len(pcm)) > _MOST_SAMPLES:
                break
    if not examples:
        raise PhayangError(f"{recordings}: no clip could be aligned with its text. Check the transcripts.")
    return examples


def _fair_share(clips: Sequence[Clip]) -> list[Clip]:
    """The first few of each speaker: fewer, the more speakers there are."""
    seen, ranks = Counter[str](), []
    for clip in clips:
        seen[clip.speaker] += 1
        ranks.append(seen[clip.speaker])
    most = min([_CLIPS_A_SPEAKER, *sorted(ranks)[_MOST_CLIPS : _MOST_CLIPS + 1]])
    return [clip for clip, rank in zip(clips, ranks, strict=True) if rank <= most]


def true_segments(model: Model, rows: NDArray[np.int16], words: Sequence[Word]) -> list[Segment]:
    """In 10 ms frames, from the first syllable to the last. Empty when the rows are too few for the words."""
    if not words or not len(rows):
        return []
    transcript = Transcript(words, model.units)
    scores = np.repeat(np.divide(rows[:, transcript.states], NAT, dtype=np.float32), model.frame_step, axis=0)
    alignment = transcript.align(scores, np.arange(len(transcript.states)))
    if alignment is None:
        return []
    segments: list[Segment] = []
    rhyme = alignment.onset_states
    for syllable, bounds in zip(alignment.syllables, alignment.bounds.tolist(), strict=True):
        if segments and segments[-1].end < bounds[0]:
            segments.append(Segment(segments[-1].end, bounds[0], SILENCE))
        phones = phones_of(syllable)
        starts = [bounds[0], bounds[rhyme], bounds[rhyme + len(model.units.rhyme(syllable)) // 2]][: len(phones)]
        segments += map(Segment, starts, [*starts[1:], bounds[-1]], phones)
    return [segment for segment in segments if segment.start < segment.end]
