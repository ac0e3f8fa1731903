"""The segment models, from speech whose phonemes have been placed."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from phayang.second_pass.models import Detectors, SegmentModels
from phayang.second_pass.phones import BROAD_CLASS_OF, PHONES, SILENCE
from phayang.second_pass.sound import Features, Places, Sound
from phayang.second_pass.voice import equalised, loud_spectrum, warped
from phayang_tools.second_pass.estimation import fit_classifiers, fit_gaussians
from phayang_tools.second_pass.examples import Example

_WARPS = (1.0, 0.93)  # most of the corpus is men's speech
_TOLERANCE = 2  # frames by which a boundary may be off, and still be the same one
_MANNER_EVERY = 4  # clips
_PRIOR_DURATIONS = 10
# By broad class: is it speech, sonorant, syllabic, continuant? -1 where the question does not apply.
_MANNERS = np.array([[0, -1, -1, -1], [1, 1, 1, -1], [1, 1, 0, -1], [1, 0, -1, 1], [1, 0, -1, 0]])

Labelled = tuple[Features, NDArray[np.int64]]


def train_models(examples: Sequence[Example], seed: int = 0) -> SegmentModels:
    rng = np.random.default_rng(seed)
    usual = np.mean([loud_spectrum(example.mel)[0] for example in examples], axis=0)
    found: defaultdict[str, list[Labelled]] = defaultdict(list)
    for number, example in enumerate(examples):
        segments = np.array(example.segments)
        for warp in _WARPS:
            sound = Sound(example.pcm, equalised(warped(example.mel, warp), usual), 1)
            found["segment"].append(_segments(sound, segments, rng))
            edges, inside = _edges_and_insides(segments, rng)
            places = np.concatenate([segments[:, 0], segments[:, 1], inside])
            labels = [segments[:, 2], len(PHONES) + segments[:, 2], np.full(len(inside), 2 * len(PHONES))]
            found["boundary"].append((sound.boundaries(places), np.concatenate(labels)))
            steps = sound.discontinuities(np.concatenate([edges, inside]))
            found["discontinuity"].append((steps, np.repeat([0, 1], [len(edges), len(inside)])))
        if number % _MANNER_EVERY == 0:
            found["manner"].append(_manners(sound, segments))

    def gathered(name: str) -> Labelled:
        features, labels = zip(*found.pop(name), strict=True)
        return np.concatenate(features), np.concatenate(labels)

    return SegmentModels(
        usual,
        _durations(np.concatenate([example.segments for example in examples])),
        fit_gaussians(*gathered("segment"), len(PHONES) + 1),
        fit_gaussians(*gathered("boundary"), 2 * len(PHONES) + 1),
        Detectors(fit_gaussians(*gathered("discontinuity"), 2, 0), fit_classifiers(*gathered("manner"), rng)),
    )


def _segments(sound: Sound, segments: Places, rng: np.random.Generator) -> Labelled:
    """Anti-phones are what a graph's wrong segments are like: parts of a phoneme, pairs, and halves of two."""
    starts, ends, phones = segments.T
    middles = rng.integers(starts, ends)
    pairs = [(starts, middles), (middles, ends), (starts[:-1], ends[1:]), (middles[:-1], middles[1:])]
    false = np.concatenate([np.column_stack(pair) for pair in pairs])
    is_true = (np.abs(false[:, None] - segments[:, :2]).max(2) <= _TOLERANCE).any(1)
    false = rng.permutation(false[~is_true & (false[:, 1] > false[:, 0])])[: len(segments)]
    labels = np.concatenate([phones, np.full(len(false), len(PHONES))])
    return sound.segments(np.concatenate([segments[:, :2], false])), labels


def _edges_and_insides(segments: Places, rng: np.random.Generator) -> tuple[Places, Places]:
    edges = np.unique(segments[:, :2])
    frames = np.arange(edges[0], edges[-1])
    return edges, rng.permutation(frames[np.abs(frames[:, None] - edges).min(1) > _TOLERANCE])[: len(edges)]


def _manners(sound: Sound, segments: Places) -> Labelled:
    """Every second frame of the speech, and of a little silence around it."""
    phones = np.full(len(sound.manners) + 2, SILENCE)
    for start, end, phone in segments:
        phones[start:end] = phone
    frames = np.arange(max(segments[0, 0] - 20, 0), min(segments[-1, 1] + 20, len(sound.manners)), 2)
    return sound.manners[frames], _MANNERS[BROAD_CLASS_OF[phones[frames]]]


def _durations(segments: Places) -> Features:
    logs, phones = np.log(segments[:, 1] - segments[:, 0]), segments[:, 2]
    counts = np.bincount(phones, minlength=len(PHONES)) + _PRIOR_DURATIONS
    means = (np.bincount(phones, logs, len(PHONES)) + _PRIOR_DURATIONS * logs.mean()) / counts
    squares = np.bincount(phones, (logs - means[phones]) ** 2, len(PHONES)) + _PRIOR_DURATIONS * (logs.var() + 0.01)
    return np.array([means, np.sqrt(squares / counts) + 0.01], np.float32)
