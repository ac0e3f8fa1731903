"""Synthetic rooms, and the noises that a corpus seldom has: crockery, music, hum."""

import numpy as np
from scipy import fft

from phayang_tools.augment.voice import Sound
from phayang_tools.features import RATE


def unit_power(sound: Sound) -> Sound:
    scaled: Sound = (sound / np.sqrt(np.mean(sound**2) + 1e-12)).astype(np.float32)
    return scaled


def room_response(rng: np.random.Generator) -> Sound:
    """The direct sound, some early echoes, and a tail whose treble dies first. Its energy is 1."""
    seconds = np.arange(RATE) / RATE
    decay_seconds = np.exp(rng.uniform(np.log(0.15), np.log(1.1)))
    spectrum, hz = fft.rfft(rng.standard_normal(RATE)), np.arange(RATE // 2 + 1)
    tail = np.zeros(RATE)
    for band, (low, high) in enumerate([(0, 500), (500, 1500), (1500, 4000), (4000, 8001)]):
        lasting = decay_seconds * rng.uniform(0.85, 1.2) * 0.85**band
        tail += fft.irfft(spectrum * ((hz >= low) & (hz < high))) * 10 ** (-3 * seconds / lasting)
    tail *= np.minimum(1, seconds / rng.uniform(0.003, 0.02))
    tail[rng.integers(20, 600, 8)] += rng.normal(0, rng.uniform(0, 6), 8)
    response = tail / np.linalg.norm(tail)
    response[0] = 10 ** (rng.uniform(-10, 10) / 20)
    return np.asarray(response / np.linalg.norm(response), np.float32)


def _ring(hz: float, partials: Sound, levels: Sound, seconds: float, fade_seconds: float) -> Sound:
    time = np.arange(int(seconds * RATE), dtype=np.float32) / RATE
    audible = hz * partials < RATE / 2
    wave = levels[audible] @ np.sin(np.outer(2 * np.pi * hz * partials[audible], time).astype(np.float32))
    note: Sound = wave * np.exp(-time / fade_seconds) * np.minimum(1, (seconds - time) * 50)
    return note


def _add(sound: Sound, start: int, part: Sound) -> None:
    sound[start : start + len(part)] += part[: max(0, len(sound) - start)]


def clatter(length: int, rng: np.random.Generator) -> Sound:
    sound = 0.02 * rng.standard_normal(length, np.float32)
    for start in rng.integers(length, size=int(length / RATE * rng.uniform(1, 6)) + 1):
        partials, levels = rng.uniform(1, 5, 5).astype(np.float32), rng.random(5, np.float32)
        _add(
            sound,
            start,
            _ring(rng.uniform(500, 2200), partials, levels, 0.3, rng.uniform(0.005, 0.08)) * rng.lognormal(),
        )
    return unit_power(sound)


def music(length: int, rng: np.random.Generator) -> Sound:
    sound = np.zeros(length, np.float32)
    beat, key = int(rng.uniform(0.12, 0.4) * RATE), rng.uniform(55, 110)
    partials = np.arange(1, 13, dtype=np.float32)
    for octave in rng.integers(0, 4, rng.integers(1, 5)):
        levels, fade = partials ** -rng.uniform(0.5, 2) * rng.random(12, np.float32), rng.uniform(0.1, 2)
        beats = int(rng.choice([1, 2, 4]))
        for start in range(0, length, beat * beats):
            hz = key * 2 ** (octave + rng.choice([0, 2, 4, 5, 7, 9, 11]) / 12)
            _add(sound, start, _ring(hz, partials, levels, beat * beats / RATE, fade))
    drum = (
        rng.standard_normal(2000, np.float32) * np.exp(-np.arange(2000, dtype=np.float32) / 300) * rng.uniform(0, 0.6)
    )
    for start in range(0, length, 2 * beat):
        _add(sound, start, drum)
    return unit_power(sound)


def hum(length: int, rng: np.random.Generator) -> Sound:
    """Steady noise from white to brown, perhaps with the mains in it."""
    spectrum = fft.rfft(rng.standard_normal(length))
    sound = unit_power(fft.irfft(spectrum * (0.01 + np.linspace(0, 1, len(spectrum))) ** -rng.uniform(0, 1.2), length))
    partials = np.arange(1, 9, dtype=np.float32)
    _add(
        sound, 0, _ring(50, partials, rng.random(8, np.float32) / partials, length / RATE, 1e9) * rng.choice([0, 0, 1])
    )
    return unit_power(sound)
