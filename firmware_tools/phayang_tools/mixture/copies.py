"""The corpus once more in other voices, and often in noise, so that the mixtures know more than its few speakers."""

from collections.abc import Sequence

import numpy as np

from phayang.audio.convert import to_pcm
from phayang.units import Units
from phayang_tools.alignment import SILENCE, Alignment
from phayang_tools.augment.scene import Scenes, read_noises
from phayang_tools.augment.speakers import Source, Voice, say, usual_f0
from phayang_tools.augment.voice import Recording
from phayang_tools.features import HOP, cepstra, log_mel
from phayang_tools.mixture.gaussians import LabelledFrames
from phayang_tools.workfolder import WorkFolder

_NOISY_SHARE = 0.5


def altered_copies(
    work: WorkFolder, alignments: Sequence[Alignment | None], units: Units, seed: int
) -> list[LabelledFrames]:
    rng = np.random.default_rng(seed)
    scenes = Scenes(work.sounds, read_noises(work.corpora), rng)
    copies = []
    for pcm, alignment, weight in zip(work.sounds, alignments, work.clip_weights, strict=True):
        if alignment is None:
            continue
        recording = Recording.of(pcm)
        first, last = alignment.bounds[[0, -1], [0, -1]]
        source = Source(recording, (first, last), alignment, usual_f0([recording]))
        take = say(source, max(0, first - 30), min(len(pcm) // HOP, last + 30), Voice.draw(source.usual_f0, rng))
        margin = int(rng.integers(20))  # of digital silence, which few recordings have
        sound = np.pad(take.sound, margin * HOP)
        frames = cepstra(log_mel(scenes.record(sound, rng) if rng.random() < _NOISY_SHARE else to_pcm(0.7 * sound)))
        labels = alignment.labels(len(pcm) // HOP + 1, units)[np.rint(take.frames).astype(int)]
        labels = np.pad(labels, margin, constant_values=SILENCE)[: len(frames)]
        copies.append(LabelledFrames(frames, labels, np.full(len(frames), weight, np.float32)))
    return copies
