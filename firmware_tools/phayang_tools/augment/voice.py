"""Pitch-synchronous overlap-add: a recording said again with another pitch, vocal tract and timing."""

from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from phayang.audio.convert import Pcm
from phayang.tones.pitch import track
from phayang_tools.features import HOP, RATE

Sound = NDArray[np.float32]  # full scale is 1.0
_UNVOICED_STEP = 80

# Semitones from the speaker's usual pitch, at five even points of the rhyme, as the tones are said in isolation.
_CITATION_CONTOURS = np.array(
    [
        [0.2, 0.1, -0.2, -0.7, -1.6],
        [-0.8, -2.0, -3.0, -3.8, -4.6],
        [2.8, 4.0, 3.8, 1.0, -3.5],
        [0.8, 0.8, 1.5, 3.0, 4.0],
        [-1.0, -2.8, -3.0, -0.5, 4.0],
    ]
)


@dataclass(frozen=True)
class Recording:
    pcm: Pcm
    f0: NDArray[np.float32]  # Hz every 10 ms, 0 when unvoiced
    pulses: NDArray[np.int64]  # the sample of each glottal pulse

    @classmethod
    def of(cls, pcm: Pcm) -> "Recording":
        f0 = track(pcm).astype(np.float32)
        smooth = np.convolve(np.append(pcm, 0).astype(np.float32), np.hanning(11).astype(np.float32), "same")
        upright = smooth if (smooth.astype(np.float64) ** 3).sum() > 0 else -smooth
        return cls(pcm, f0, _find_pulses(upright[: len(pcm)], f0))


@numba.njit(nogil=True, cache=True)
def _find_pulses(wave: Sound, f0: NDArray[np.float32]) -> NDArray[np.int64]:
    pulses, at, locked = [0], 0, False
    while at // HOP < len(f0) - 3:
        hz = f0[(at + HOP // 2) // HOP]
        if hz == 0:
            at, locked = at + HOP // 2, False
            continue
        period = RATE / hz
        first, last = (at + int(0.85 * period), at + int(1.15 * period)) if locked else (at + 1, at + int(period))
        at, locked = first + int(np.argmax(wave[first : last + 1])), True
        pulses.append(at)
    return np.array(pulses)


@numba.njit(cache=True, fastmath=True, inline="always")
def _sample(pcm: Pcm, position: float) -> float:
    """Cubic interpolation; silence outside the recording."""
    index = int(position)
    if index < 1 or index > len(pcm) - 3:
        return 0.0
    a, b, c, d, x = (
        float(pcm[index - 1]),
        float(pcm[index]),
        float(pcm[index + 1]),
        float(pcm[index + 2]),
        position - index,
    )
    return (b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))) / 32768


@numba.njit(nogil=True, cache=True, fastmath=True)
def resample(pcm: Pcm, start: float, speed: float, length: int) -> Sound:
    """As a tape played at `speed`: pitch, formants and tempo move together, and nothing else is harmed."""
    sound = np.empty(length, np.float32)
    for index in range(length):
        sound[index] = _sample(pcm, start + index * speed)
    return sound


def resynthesise(recording: Recording, source: NDArray[np.float64], f0: NDArray[np.floating], formants: float) -> Sound:
    """Output frame t (10 ms) says what the recording says at sample `source[t]`, at `f0[t]` Hz where that is voiced.

    Its formants lie `formants` times higher.
    """
    return _overlap_add(recording.pcm, recording.f0, recording.pulses, source, f0.astype(np.float64), formants)


@numba.njit(nogil=True, cache=True, fastmath=True)
def _overlap_add(
    pcm: Pcm,
    old_f0: NDArray[np.float32],
    pulses: NDArray[np.int64],
    source: NDArray[np.float64],
    f0: NDArray[np.float64],
    formants: float,
) -> Sound:
    sound = np.zeros((len(source) - 1) * HOP, np.float32)
    at, scatter = 0.0, 1
    while at < len(sound):
        frame, within = int(at) // HOP, at % HOP / HOP
        centre = source[frame] + within * (source[frame + 1] - source[frame])
        old_hz = old_f0[min(int(centre / HOP + 0.5), len(old_f0) - 1)]
        later = min(np.searchsorted(pulses, centre), len(pulses) - 1)
        pulse = (
            pulses[later] if pulses[later] - centre < centre - pulses[max(later - 1, 0)] else pulses[max(later - 1, 0)]
        )
        if old_hz > 0 and abs(pulse - centre) < RATE / old_hz:
            step = RATE / (f0[frame] + within * (f0[frame + 1] - f0[frame]))
            centre, reach = pulse, min(RATE / old_hz / formants, 1.5 * step)
        else:  # grains of noise are scattered a little, or their repeats would buzz
            scatter = (scatter * 75 + 74) % 65537
            centre, reach, step = centre + scatter % 61 - 30, float(_UNVOICED_STEP), float(_UNVOICED_STEP)
        gain = np.sqrt(step / reach)
        for index in range(max(0, int(at - reach) + 1), min(len(sound), int(at + reach) + 1)):
            near = 1 - abs(index - at) / reach
            sound[index] += gain * near * near * (3 - 2 * near) * _sample(pcm, centre + (index - at) * formants)
        at += step
    return sound


def formants_for(pitch_ratio: float, rng: np.random.Generator) -> float:
    """A woman's pitch is about 1.8 times a man's and her formants 1.17 times his; children carry the line on."""
    return float(pitch_ratio**0.27 * rng.uniform(0.93, 1.07))


def citation_contour(
    tone: int, checked: bool, progress: NDArray[np.floating], rng: np.random.Generator
) -> NDArray[np.float64]:
    """Pitch over the speaker's usual one, at `progress` (0 to 1) through the voiced part of a rhyme said alone."""
    semitones = _CITATION_CONTOURS[tone] * rng.uniform(0.65, 1.5) + rng.normal(0, 0.3, 5) + rng.normal(0, 0.5)
    if tone == 3 and not checked and rng.random() < 0.3:
        semitones[3:] = semitones[4], semitones[4] - rng.uniform(0, 2.5)  # the high tone often drops at its very end
    reached = rng.uniform(0.6, 0.9) if checked and tone == 2 else 1.0  # a final stop cuts the fall short
    points = np.interp(np.linspace(0, 1, 21), np.linspace(0, 1, 5), semitones)
    rounded = np.convolve(np.pad(points, 2, "edge"), np.full(5, 0.2), "valid")
    ratio: NDArray[np.float64] = 2 ** (
        np.interp(progress ** rng.uniform(0.8, 1.25) * reached, np.linspace(0, 1, 21), rounded) / 12
    )
    return ratio
