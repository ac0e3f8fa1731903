"""Trains tone systems. The quantiser's threshold and the weights are fitted on the held-out speakers."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.model import Model
from phayang.thai.syllable import TONE_NAMES
from phayang.tones.classifier import TONES
from phayang.tones.pitch import Floats
from phayang_tools.corpus import is_held_out
from phayang_tools.tone_systems.contexts import best_by_tone
from phayang_tools.tone_systems.design import Design
from phayang_tools.tone_systems.file import VERSION, load_system, save_system
from phayang_tools.tone_systems.hmm import GAUSSIANS, train_hmms
from phayang_tools.tone_systems.observations import Emissions, Numbers, is_quantised, observations
from phayang_tools.tone_systems.places import PLACES
from phayang_tools.tone_systems.speech import Spoken, aligned_speech
from phayang_tools.tone_systems.system import ToneSystem
from phayang_tools.tones.calibration import likeliest_weights
from phayang_tools.workfolder import WorkFolder

_THRESHOLDS = (0.03, 0.06, 0.12, 0.24)  # semitones a frame
_HELD_OUT_CLIPS = 25  # of each speaker: a few of them have most of the speech
_LEAST_WEIGHT = 1e-3


class Trainer:
    """Keeps each system in the work folder, so it is trained once."""

    def __init__(self, work: WorkFolder, model: Model) -> None:
        speech, seen = aligned_speech(work, model), Counter[str]()
        self.taught = [each for each in speech if not is_held_out(each.clip)]
        self.held_out = []
        for each in (each for each in speech if is_held_out(each.clip)):
            seen[each.clip.speaker] += 1
            if seen[each.clip.speaker] <= _HELD_OUT_CLIPS:
                self.held_out.append(each)
        name = work.corpora[0]
        if not self.taught or not self.held_out:
            raise PhayangError(f"{name}: too few speakers have transcripts: one in seven is held out. Add more.")
        counts = np.bincount(_tones(self.taught), minlength=TONES)
        if not counts.all():
            raise PhayangError(f"{name}: no syllable has the {TONE_NAMES[counts.argmin()]} tone. Add more speech.")
        self.priors: Floats = np.log(counts / counts.sum())
        self._folder = work.stage(f"tone-systems-{model.name}", (VERSION, model.path.read_bytes()))

    def path(self, design: Design) -> Path:
        return self._folder / f"{design}.phy"

    def system(self, design: Design) -> ToneSystem:
        if not self.path(design).exists():
            report(f"training {design}")
            save_system(self.path(design), self._train(design, self.threshold if is_quantised(design.pitch) else 0.0))
        return load_system(self.path(design))

    @cached_property
    def threshold(self) -> float:
        """One for all systems, chosen with the smallest."""
        design = Design("context-independent", "quantised")
        if self.path(design).exists():
            return load_system(self.path(design)).hmms.threshold
        best = max((self._train(design, each) for each in _THRESHOLDS), key=lambda system: system.held_out_accuracy)
        save_system(self.path(design), best)
        return best.hmms.threshold

    def weigh(self, *experts: Callable[[Spoken], Floats]) -> tuple[list[float], float]:
        """The weight of each expert's [syllables, tones] beside the priors, and the held-out accuracy that results."""
        terms = np.dstack([np.vstack([expert(each) for each in self.held_out]) for expert in experts])
        tones = _tones(self.held_out)
        weights = np.maximum(likeliest_weights(terms, self.priors, tones, np.zeros(len(experts))), _LEAST_WEIGHT)
        return weights.tolist(), float(((terms @ weights + self.priors).argmax(axis=1) == tones).mean())

    def _train(self, design: Design, threshold: float) -> ToneSystem:
        hmms = train_hmms([each.example for each in self.taught], design, threshold)
        system = ToneSystem(hmms, self._joint(design.pitch, threshold), self.priors)

        def of_rhymes(each: Spoken) -> Floats:
            scores = system.frame_scores(each.example.pitch, each.places)
            return np.array([scores[span.rhyme : span.end].sum(axis=0) for span in each.example.spans])

        (weight,), accuracy = self.weigh(
            lambda each: best_by_tone(hmms.in_contexts(each.example.pitch, each.example.spans))
        )
        (joint_weight,), _ = self.weigh(of_rhymes)
        return replace(system, weight=weight, joint_weight=joint_weight, held_out_accuracy=accuracy)

    def _joint(self, form: str, threshold: float) -> Emissions:
        pieces, labels = [], []
        for each in self.taught:
            frames, tones = observations(each.example.pitch, form, threshold), np.full(len(each.places), -1)
            for span in each.example.spans:
                tones[span.rhyme : span.end] = span.syllable.tone
            pieces.append(frames[tones >= 0])
            labels.append((each.places * TONES + tones)[tones >= 0])
        frames, states = np.concatenate(pieces), np.concatenate(labels)
        emissions = Emissions.fit(frames, states, PLACES * TONES, 1, None)
        for gaussians in range(2, max(GAUSSIANS) + 1):
            emissions = Emissions.fit(frames, states, PLACES * TONES, gaussians, emissions)
        return emissions


def _tones(speech: Sequence[Spoken]) -> Numbers:
    return np.array([span.syllable.tone for each in speech for span in each.example.spans])
