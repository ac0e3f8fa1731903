"""Puts clean speech in a room, among noises and other talk, before a cheap microphone."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from phayang.audio.convert import Pcm, to_pcm
from phayang_tools.augment.synthetic import clatter, hum, music, room_response, unit_power
from phayang_tools.augment.voice import Sound, resample
from phayang_tools.corpus import load_pcm
from phayang_tools.evaluation.degrade import speech_power
from phayang_tools.features import RATE

_BANK_SAMPLES = 8 * RATE
_AUDIO_SUFFIXES = {".flac", ".mp3", ".ogg", ".opus", ".wav"}


def noise_paths(corpora: Sequence[Path]) -> list[Path]:
    """The recordings in each corpus's `noise` folder."""
    paths = [path for corpus in corpora for path in sorted(corpus.glob("noise/*"))]
    return [path for path in paths if path.suffix.lower() in _AUDIO_SUFFIXES and not path.name.startswith(".")]


def read_noises(corpora: Sequence[Path]) -> list[Pcm]:
    return [load_pcm(path) for path in noise_paths(corpora)]


def _stretch(sound: Sound, length: int, rng: np.random.Generator) -> Sound:
    start = int(rng.integers(len(sound)))
    return np.resize(np.concatenate([sound[start : start + length], sound[: min(start, length)]]), length)


class Scenes:
    """Banks of rooms and noises. `talk` is the speech that babble and bystanders are made of.

    At its loudest the noise is `least_margin` decibels under the speech.
    """

    def __init__(
        self, talk: Sequence[Pcm], noises: Sequence[Pcm], rng: np.random.Generator, least_margin: float = 1
    ) -> None:
        self._least_margin = least_margin
        self._talk = [pcm for pcm in talk if len(pcm) > RATE // 2]
        self._rooms = [_coloured(room_response(rng), rng) for _ in range(300)]
        self._babble = [self._crowd(int(rng.integers(4, 20)), rng) for _ in range(100)]
        self._bystanders = [self._crowd(1, rng) for _ in range(100)]
        self._clatter = [self._in_room(clatter(_BANK_SAMPLES, rng), rng) for _ in range(30)]
        self._music = [self._in_room(music(_BANK_SAMPLES, rng), rng) for _ in range(50)]
        self._hum = [hum(_BANK_SAMPLES, rng) for _ in range(20)]
        recorded = [(pcm, speed) for pcm in noises if len(pcm) > RATE for speed in (0.8, 1.0, 1.25)]
        self._recorded = [unit_power(resample(pcm, 0, speed, int(len(pcm) / speed))) for pcm, speed in recorded]
        self._recorded = self._recorded or self._clatter

    def _in_room(self, sound: Sound, rng: np.random.Generator) -> Sound:
        return unit_power(signal.fftconvolve(sound, self._rooms[rng.integers(len(self._rooms))])[: len(sound)])

    def _crowd(self, talkers: int, rng: np.random.Generator) -> Sound:
        sound = np.zeros(_BANK_SAMPLES, np.float32)
        for _ in range(talkers):
            voice = np.concatenate(
                [unit_power(self._talk[i].astype(np.float32)) for i in rng.integers(len(self._talk), size=3)]
            )
            sound += _stretch(voice, _BANK_SAMPLES, rng) * rng.uniform(0.5, 1)
        return self._in_room(sound, rng) if talkers > 1 or rng.random() < 0.5 else sound

    @staticmethod
    def _draw(bank: list[Sound], length: int, rng: np.random.Generator) -> Sound:
        return _stretch(bank[rng.integers(len(bank))], length, rng)

    def event(self, length: int, rng: np.random.Generator) -> Sound:
        """Something that is heard and is not speech, at a power of about 1."""
        return self._draw([self._recorded, self._recorded, self._music, self._clatter][rng.integers(4)], length, rng)

    def _background(self, length: int, rng: np.random.Generator) -> Sound:
        """Noise for speech whose louder half has a power of 1."""
        noise = np.zeros(length, np.float32)
        if rng.random() < 0.78:
            banks = [self._babble, self._recorded, self._clatter, self._music, self._hum]
            for index in rng.choice(len(banks), rng.integers(1, 4), p=[0.36, 0.34, 0.1, 0.08, 0.12]):
                noise += self._draw(banks[index], length, rng) * rng.uniform(0.3, 1)
            decibels_under = rng.uniform(self._least_margin, 15) if rng.random() < 0.72 else rng.uniform(15, 45)
            noise = unit_power(noise) * np.float32(10 ** (-decibels_under / 20))
        if rng.random() < 0.15:
            talker = self._draw(self._bystanders, length, rng)
            noise += talker * float(10 ** (-rng.uniform(8, 20) / 20) / np.sqrt(speech_power(talker) + 1e-3))
        return noise

    def record(self, speech: Sound, rng: np.random.Generator) -> Pcm:
        """What a device would hear of `speech`, sample for sample, at some level."""
        length, size = len(speech), fft.next_fast_len(len(speech) + RATE // 2, real=True)
        sound = speech
        if rng.random() < 0.45:
            room = self._rooms[rng.integers(len(self._rooms))]
            sound = fft.irfft(fft.rfft(sound, size) * fft.rfft(room, size), size)[:length]
        sound = sound / float(np.sqrt(speech_power(sound) + 1e-12)) + self._background(length, rng)
        if rng.random() < 0.7:
            sound = fft.irfft(fft.rfft(sound, size) * _microphone(size // 2 + 1, rng), size)[:length]
        overdrive = rng.uniform(1, 4) if rng.random() < 0.08 else 1
        sound = np.clip(sound * (overdrive / (np.abs(sound).max() + 1e-9)), -1, 1)
        decibels_under = rng.uniform(0, 22) if rng.random() < 0.75 else rng.uniform(22, 46)
        return to_pcm(sound * 10 ** (-decibels_under / 20))


def _coloured(response: Sound, rng: np.random.Generator) -> Sound:
    """Where the speaker stands shapes the speech, and not the noise. The filter is minimum-phase: it adds no delay."""
    cepstrum = fft.irfft(np.log(np.maximum(_microphone(257, rng), 0.03)))
    cepstrum[1:256] *= 2
    cepstrum[257:] = 0
    coloured: Sound = signal.fftconvolve(response, fft.irfft(np.exp(fft.rfft(cepstrum))))[: len(response)]
    return coloured.astype(np.float32)


def _microphone(bins: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """A frequency response: bumps, a tilt, thin bass, and sometimes no more treble than a telephone has."""
    hz = np.linspace(1, RATE / 2, 257)
    decibels = np.interp(
        np.sqrt(hz), np.linspace(0, 90, 10), rng.normal(0, 3.5, 10) + np.linspace(-1, 1, 10) * rng.normal(0, 4)
    )
    gain = 10 ** (decibels / 20) / np.sqrt(1 + (np.exp(rng.uniform(np.log(30), np.log(400))) / hz) ** 4)
    if rng.random() < 0.3:
        gain /= np.sqrt(1 + (hz / rng.uniform(3300, 7500)) ** rng.uniform(10, 100))
    return np.asarray(np.interp(np.linspace(0, RATE / 2, bins), hz, gain), np.float32)
