"""The pitch contour over the syllables, labelled in Thai."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from phayang.tones.drawing import Box, Drawing, Line, Text
from phayang.tones.heard import THAI_TONE_NAMES, Heard, HeardSyllable
from phayang.tones.pitch import FRAMES_A_SECOND, Floats

MAX_PANELS = 20

_WIDTH, _LEFT, _RIGHT = 1100, 84, 1080
_PANEL, _TOP, _BOTTOM = 320, 44, 210  # a panel's height, and where its graph lies within it
_PANEL_SECONDS, _LEAST_SECONDS = 3.2, 1.2
_LEAST_OCTAVES = 1.0  # so that a level tone looks level
_INK, _FAINT, _GRID, _CONTOUR, _WRONG = "#1c2330", "#667085", "#d5dae3", "#1558c0", "#c0261b"
_BANDS, _WRONG_BAND = ("#eef3fb", "#e1eaf8"), "#fde7e4"


class Panel(NamedTuple):
    title: str
    syllables: Sequence[HeardSyllable]
    f0: Floats  # from the first syllable's start
    hertz: tuple[float, float]  # the range of the axis


def panels(name: str, heard: Heard) -> Iterator[Panel]:
    """An utterance in parts short enough for their labels to fit, all on one scale of pitch."""
    voiced = heard.f0[heard.f0 > 0]
    low, high = np.log2(np.quantile(voiced, [0.01, 0.99]) if len(voiced) else [100, 200])
    margin = max(0.12, (_LEAST_OCTAVES - (high - low)) / 2)
    start, length = heard.syllables[0].start, heard.syllables[-1].end - heard.syllables[0].start
    seconds = length / math.ceil(length / _PANEL_SECONDS)
    for _, group in groupby(heard.syllables, lambda each: ((each.start + each.end) / 2 - start) // seconds):
        part = list(group)
        first, last = (round((time - start) * FRAMES_A_SECOND) for time in (part[0].start, part[-1].end))
        yield Panel(name, part, heard.f0[first:last], (2 ** (low - margin), 2 ** (high + margin)))


def draw(parts: Sequence[Panel]) -> Drawing:
    drawing = Drawing(_WIDTH, _PANEL * max(len(parts), 1))
    for index, panel in enumerate(parts):
        drawing.shapes += _Frame(panel, index * _PANEL).shapes()
    if not parts:
        drawing.shapes.append(Text((_WIDTH / 2, _PANEL / 2), "ไม่พบเสียงพูด", 24, _FAINT))
    return drawing


class _Frame:
    """One panel at its place on the page."""

    def __init__(self, panel: Panel, top: int) -> None:
        self._panel = panel
        self._top, self._bottom = top + _TOP, top + _BOTTOM
        start, end = panel.syllables[0].start, panel.syllables[-1].end
        self._seconds = max(end - start + 0.1, _LEAST_SECONDS)
        self._start = (start + end - self._seconds) / 2

    def _x(self, time: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (time - self._start) / self._seconds

    def _y(self, hertz: float) -> float:
        low, high = self._panel.hertz
        return self._bottom - (self._bottom - self._top) * math.log(hertz / low) / math.log(high / low)

    def shapes(self) -> Iterator[Box | Line | Text]:
        yield Text((_RIGHT, self._top - 14), self._panel.title[-100:], 13, _FAINT, "end")
        yield Text((8, self._top - 14), "ระดับเสียง (เฮิรตซ์)", 14, _FAINT, "start")
        for index, syllable in enumerate(self._panel.syllables):
            yield from self._syllable(syllable, _BANDS[index % 2])
        yield from self._axes()
        yield from self._contour()

    def _syllable(self, syllable: HeardSyllable, band: str) -> Iterator[Box | Text]:
        left, right = self._x(syllable.start), self._x(syllable.end)
        middle, ink = (left + right) / 2, _WRONG if syllable.is_wrong else _INK
        yield Box(left + 0.5, self._top, right - 0.5, self._bottom, _WRONG_BAND if syllable.is_wrong else band)
        yield Text((middle, self._bottom + 48), syllable.text, 20, _INK)
        yield Text((middle, self._bottom + 72), THAI_TONE_NAMES[syllable.sound.tone], 14, ink)
        if syllable.expected is not None:
            yield Text((middle, self._bottom + 93), THAI_TONE_NAMES[syllable.expected], 14, _FAINT)

    def _axes(self) -> Iterator[Line | Text]:
        low, high = self._panel.hertz
        step = next(step for step in (20, 50, 100, 200) if (high - low) / step <= 6)
        for hertz in range(math.ceil(low / step) * step, math.ceil(high), step):
            yield Line([(_LEFT, self._y(hertz)), (_RIGHT, self._y(hertz))], 1, _GRID)
            yield Text((_LEFT - 8, self._y(hertz) + 4), str(hertz), 12, _FAINT, "end")
        for half in range(max(math.ceil(2 * self._start), 0), math.ceil(2 * (self._start + self._seconds))):
            yield Text((self._x(half / 2), self._bottom + 15), f"{half / 2:.1f}", 12, _FAINT)
        yield Line([(_LEFT, self._bottom), (_RIGHT, self._bottom)], 1, _FAINT)
        rows = {"วินาที": 15, "พยางค์": 48, "ได้ยินเป็น": 72}
        if any(syllable.expected is not None for syllable in self._panel.syllables):
            rows["ควรเป็น"] = 93
        for label, depth in rows.items():
            yield Text((8, self._bottom + depth), label, 14, _FAINT, "start")

    def _contour(self) -> Iterator[Line]:
        low, high = self._panel.hertz
        start = self._panel.syllables[0].start
        for shown, run in groupby(enumerate(self._panel.f0.tolist()), lambda frame: low <= frame[1] <= high):
            if shown:
                yield Line([(self._x(start + at / FRAMES_A_SECOND), self._y(hertz)) for at, hertz in run], 3, _CONTOUR)
