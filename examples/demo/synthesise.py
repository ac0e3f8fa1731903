"""Makes synthetic.flac, the clip that a bare `make run` recognises: เปิดไฟห้องนอน, "turn on the bedroom light".

It is a formant synthesiser driven by the table below. No recording and no trained model goes into it.
Usage: python synthesise.py [OUT.flac]
"""

import sys
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Signal = NDArray[np.float64]

RATE = 16000
OPEN_SHARE = 0.62  # of each pitch period, the glottis is open
UPPER_FORMANTS = ((3500, 200), (4400, 300), (5500, 450), (6500, 600), (7500, 700))  # Hz, bandwidth

# Values move in straight lines from one row to the next. The last four run from 0 to 1.
COLUMNS = ("ms", "pitch", "f1", "f2", "f3", "voice", "breath", "hiss", "nasal")
SCORE = (
    (0, 122, 350, 950, 2300, 0, 0, 0, 0),
    # เปิด p-qq-t, low tone
    (398, 122, 350, 950, 2300, 0, 0, 0, 0),
    (400, 122, 350, 950, 2300, 0, 0.8, 0.5, 0),
    (410, 122, 400, 1030, 2350, 0.7, 0.1, 0, 0),
    (445, 114, 500, 1250, 2500, 1, 0.03, 0, 0),
    (540, 103, 500, 1350, 2550, 0.9, 0.03, 0, 0),
    (580, 99, 400, 1550, 2600, 0.6, 0.03, 0, 0),
    (600, 98, 280, 1600, 2600, 0, 0, 0, 0),
    # ไฟ f-a-j, mid tone
    (650, 125, 350, 1100, 2300, 0, 0, 0, 0),
    (680, 125, 350, 1100, 2300, 0, 0, 0.3, 0),
    (740, 128, 420, 1100, 2300, 0, 0, 0.35, 0),
    (755, 127, 560, 1180, 2350, 0.8, 0.05, 0, 0),
    (800, 121, 740, 1400, 2450, 1, 0.03, 0, 0),
    (860, 119, 620, 1780, 2520, 0.95, 0.03, 0, 0),
    (930, 117, 430, 2020, 2620, 0.75, 0.05, 0, 0),
    # ห้อง h-@-ng, falling tone
    (965, 120, 520, 1500, 2550, 0.1, 0.45, 0, 0),
    (1015, 140, 620, 1020, 2550, 0.05, 0.5, 0, 0),
    (1045, 146, 640, 960, 2550, 0.9, 0.1, 0, 0),
    (1115, 150, 610, 900, 2550, 0.9, 0.03, 0, 0.3),
    (1145, 147, 300, 880, 2500, 0.7, 0, 0, 1),
    (1215, 132, 270, 950, 2500, 0.65, 0, 0, 1),
    # นอน n-@@-n, mid tone
    (1240, 124, 270, 1350, 2600, 0.65, 0, 0, 1),
    (1285, 119, 280, 1400, 2600, 0.65, 0, 0, 1),
    (1300, 118, 520, 1300, 2600, 0.9, 0.03, 0, 0.3),
    (1355, 116, 620, 980, 2600, 1, 0.03, 0, 0.15),
    (1490, 112, 620, 960, 2600, 0.9, 0.03, 0, 0.15),
    (1550, 109, 540, 1280, 2600, 0.75, 0.03, 0, 0.4),
    (1570, 108, 280, 1400, 2600, 0.55, 0, 0, 1),
    (1670, 102, 260, 1400, 2600, 0.35, 0, 0, 1),
    (1720, 100, 260, 1400, 2600, 0, 0, 0, 1),
    (2100, 100, 260, 1400, 2600, 0, 0, 0, 1),
)


def resonate(signal: Signal, hertz: Signal | float, bandwidth: Signal | float) -> Signal:
    """A two-pole filter with a gain of 1 at 0 Hz, whose settings may change with each sample."""
    radius = np.exp(-np.pi * bandwidth / RATE) * np.ones_like(signal)
    feedback = zip(2 * radius * np.cos(2 * np.pi * hertz / RATE), -(radius**2), strict=True)
    output = [0.0, 0.0]
    for sample, (first, second) in zip(signal, feedback, strict=True):
        output.append((1 - first - second) * sample + first * output[-1] + second * output[-2])
    return np.array(output[2:])


def glottal_pulses(pitch: Signal) -> Signal:
    """The slope of the air flow, summed from harmonics so that nothing folds over."""
    opening = np.linspace(0, 1 / OPEN_SHARE, 4096, endpoint=False)
    harmonics = np.fft.rfft(np.where(opening < 1, 2 * opening - 3 * opening**2, 0)) / 2048
    phase = 2 * np.pi * np.cumsum(pitch) / RATE
    pulses = np.zeros_like(pitch)
    for number in range(1, int(RATE / 2 / pitch.min())):
        pulses += (number * pitch < RATE / 2) * (harmonics[number] * np.exp(1j * number * phase)).real
    return pulses


def synthesise() -> Signal:
    random = np.random.default_rng(0)
    table = np.array(SCORE, float).T
    times = np.arange(0, table[0, -1], 1000 / RATE)
    track = {name: np.interp(times, table[0], column) for name, column in zip(COLUMNS, table, strict=True)}

    def noise() -> Signal:
        return random.normal(size=len(times))

    waver = 1 + 0.008 * np.interp(times, times[::160], noise()[::160])
    sound = track["voice"] * glottal_pulses(track["pitch"] * waver) + 0.05 * track["breath"] * noise()
    sound = resonate(sound, track["f1"], 80 + 40 * track["nasal"] + 400 * track["breath"])
    sound = resonate(sound, track["f2"], 95 + 250 * track["nasal"])
    sound = resonate(sound, track["f3"], 140 + 150 * track["nasal"])
    for hertz, bandwidth in UPPER_FORMANTS:
        sound = resonate(sound, hertz, bandwidth)
    sound = 0.5 * sound / np.abs(sound).max()
    return sound + 0.02 * track["hiss"] * noise() + 0.0003 * noise()


if __name__ == "__main__":
    soundfile.write(
        sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("synthetic.flac"), synthesise(), RATE
    )
