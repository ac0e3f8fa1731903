"""The inputs of the tone network: pitch, loudness and timing of a syllable and its neighbours.

They are scaled to lie mostly within INPUT_LIMIT. Nothing here reads the tone of a span's syllable.
"""

from collections.abc import Sequence

import numpy as np

from phayang.thai.syllable import NO_CONSONANT, Syllable
from phayang.thai.tone_rules import is_live, is_long
from phayang.tones.align import Span
from phayang.tones.contours import sample, stresses, unbroken_semitones, voiced_extents
from phayang.tones.pitch import Floats, Pitch
from phayang.tones.voice import Voice

VERSION = 1  # a network is good only for the features that it learnt from
INPUT_LIMIT = 4.0
KINDS = 12

_POINTS = np.linspace(0, 1, 11)
_COARSE = np.linspace(0.05, 0.95, 5)
_NEARBY = 3  # syllables either side, which follow the drift of pitch through a sentence

_SONORANT_INITIALS = ("m", "n", "ng", "r", "l", "w", "j")
_BREATHY_INITIALS = ("ph", "th", "ch", "kh", "f", "s", "h")


def kind(syllable: Syllable) -> int:
    """Syllables of a kind bend pitch alike, and favour the same tones: four shapes times three classes of initial."""
    if is_live(syllable.vowel, syllable.final):
        shape = 0
    else:
        shape = 1 if is_long(syllable.vowel) else 2 if syllable.final == NO_CONSONANT else 3
    initial = 0 if syllable.initial in _SONORANT_INITIALS else 1 if syllable.initial[:2] in _BREATHY_INITIALS else 2
    return 3 * shape + initial


def features(pitch: Pitch, spans: Sequence[Span], voice: Voice) -> Floats:
    """[syllables, inputs]. The spans are one utterance, in frames; the voice has heard it already."""
    starts, rhymes, ends = np.array([span[1:] for span in spans], np.float64).T
    firsts, lasts = voiced_extents(pitch, spans)
    track = unbroken_semitones(pitch, voice.level) - voice.level
    voicing = (pitch.f0 > 0).astype(np.float64)

    contour = sample(track, firsts, lasts, _POINTS)
    level = np.median(contour, axis=1, keepdims=True)
    shape = contour - level
    energy = sample(pitch.energy, rhymes, np.maximum(ends, lasts), _POINTS[::2])
    peak = energy.max(axis=1, keepdims=True)
    length = np.log((lasts - firsts) / 16)[:, None]
    stress = 3 * (stresses(pitch, firsts, lasts)[:, None] - 0.5)
    kinds = np.array([kind(span.syllable) for span in spans])
    shapes = np.eye(4)[kinds // 3]
    gaps = np.log1p((starts[1:] - ends[:-1]) / 10)[:, None]

    def relative(values: Floats, offset: int) -> Floats:
        """A neighbour's pitch above this syllable's."""
        return (_shifted(values, offset) - level) * _shifted(np.ones_like(level), offset) / 3

    coarse = sample(track, firsts, lasts, _COARSE)
    traits = np.hstack([np.ones_like(level), length, stress, shapes[:, 1:], (peak - _nearby_mean(peak)) / 6])
    columns = [
        shape / 2,
        np.diff(shape, axis=1) / 1.2,
        (sample(track, starts, rhymes, _COARSE[::2]) - level) / 3,
        sample(voicing, starts, rhymes, _COARSE[::2]),
        sample(voicing, rhymes, ends, _COARSE),
        (sample(pitch.periodicity, rhymes, ends, _COARSE) - 0.8) * 4,
        (energy - peak) / 10,
        level / 2.5,
        level / voice.spread,
        (level - _nearby_mean(level)) / 2,
        traits[:, 1:],
        length - _nearby_mean(length),
        np.log((ends - rhymes) / 16)[:, None],
        np.log1p((rhymes - starts) / 8)[:, None],
        np.eye(3)[kinds % 3],
        np.array([[span.syllable.vowel[0] in "ivu"] for span in spans]),  # a high vowel raises pitch
        *(relative(coarse, offset) for offset in (-1, 1)),
        *(relative(level, offset) for offset in (-2, 2)),
        *(_shifted(traits, offset) for offset in (-1, 1)),
        np.vstack([[0], gaps]),
        np.vstack([gaps, [0]]),
        np.log1p(np.minimum([starts - starts[0], ends[-1] - ends], 300).T / 40),
        np.tile([voice.level / 6, np.log(voice.spread / 2.5) * 2, np.log(voice.frames / 200 + 0.1)], (len(spans), 1)),
    ]
    inputs: Floats = np.clip(np.hstack(columns), -INPUT_LIMIT, INPUT_LIMIT)
    return inputs


def with_neighbours(inputs: Floats, beliefs: Floats) -> Floats:
    """The inputs of the context network: also the probability of each tone in the syllables before and after."""
    return np.hstack([inputs, 2 * _shifted(beliefs, -1), 2 * _shifted(beliefs, 1)])


def _shifted(values: Floats, offset: int) -> Floats:
    """Row i becomes row i + offset, or zeros beyond the ends."""
    margin = np.zeros((abs(offset), values.shape[1]))
    return np.vstack([margin, values, margin])[abs(offset) + offset :][: len(values)]


def _nearby_mean(column: Floats) -> Floats:
    window = np.ones(2 * _NEARBY + 1)
    means: Floats = np.convolve(column[:, 0], window) / np.convolve(np.ones(len(column)), window)
    return means[_NEARBY:-_NEARBY, None]
