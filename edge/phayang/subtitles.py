"""Utterances as SRT or WebVTT cues that can be read in the time they are shown."""

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from phayang.dictation.text import REPEAT, text_of
from phayang.results import TimedWord, Utterance
from phayang.thai.text import width

LINE_WIDTH = 35  # in columns: marks above and below a letter take none
MAX_SECONDS = 6.0
MIN_SECONDS = 1.0

_CUE_WIDTH = 2 * LINE_WIDTH - 10  # so that two lines can hold it, wherever its words end
_PAUSE_WORTH = 2.0  # a second of pause against a cut that is a whole cue off the even share
_SRT_LOOK_ALIKES = str.maketrans("<>{}\\", "＜＞｛｝＼")  # SRT has tags but no escapes


class Cue(NamedTuple):
    start: float
    end: float
    lines: tuple[str, ...]


def srt(utterances: Iterable[Utterance]) -> Iterator[str]:
    for number, cue in enumerate(cues(utterances), 1):
        text = "\n".join(cue.lines).translate(_SRT_LOOK_ALIKES)
        yield f"{number}\n{_time(cue.start, ',')} --> {_time(cue.end, ',')}\n{text}\n\n"


def vtt(utterances: Iterable[Utterance]) -> Iterator[str]:
    yield "WEBVTT\n\n"
    for cue in cues(utterances):
        text = html.escape("\n".join(cue.lines), quote=False)
        yield f"{_time(cue.start, '.')} --> {_time(cue.end, '.')}\n{text}\n\n"


def cues(utterances: Iterable[Utterance]) -> Iterator[Cue]:
    """A short cue stays up a little longer, as far as the next one allows."""
    held = None
    for words in (part for u in utterances for paragraph in _paragraphs(u) for part in _split(paragraph)):
        if held:
            yield held._replace(end=min(held.end, words[0].start))
        held = Cue(words[0].start, max(words[-1].end, words[0].start + MIN_SECONDS), _lines(words))
    if held:
        yield held


def _paragraphs(utterance: Utterance) -> Iterator[list[TimedWord]]:
    """A spoken new line starts a cue. A command is shown whole, since its words may leave out a part of its text."""
    whole = [TimedWord(utterance.text, utterance.start, utterance.end)]
    words: list[TimedWord] = []
    for word in utterance.words if utterance.intent is None and utterance.words else whole:
        if word.text.strip() or (word.text == " " and words):
            words.append(word)
        elif words:
            yield words
            words = []
    if words:
        yield words


def _split(words: list[TimedWord]) -> Iterator[list[TimedWord]]:
    """Into the fewest cues that fit, of about one size, and at pauses where there are some."""
    while (load := _load(words)) > 1 and (breaks := _breaks(words)):
        share = load / math.ceil(load)
        fitting = [at for at in breaks if _load(words[:at]) <= 1] or breaks[:1]
        cut = max(fitting, key=lambda at: _PAUSE_WORTH * _pause(words, at) - abs(_load(words[:at]) - share))
        yield words[:cut]
        words = words[cut:]
    yield words


def _lines(words: Sequence[TimedWord]) -> tuple[str, ...]:
    whole = _text(words)
    halves = [(_text(words[:at]), _text(words[at:]), _pause(words, at)) for at in _breaks(words)]
    if width(whole) <= LINE_WIDTH or not halves:
        return (whole,)

    def awkwardness(option: tuple[str, str, float]) -> tuple[int, float]:
        longer = max(width(option[0]), width(option[1]))
        return max(longer, LINE_WIDTH), longer / LINE_WIDTH - _PAUSE_WORTH * option[2]

    return min(halves, key=awkwardness)[:2]


def _text(words: Sequence[TimedWord]) -> str:
    return " ".join(text_of(words).split())


def _load(words: Sequence[TimedWord]) -> float:
    """How many cues' worth of text or time."""
    return max(width(text_of(words)) / _CUE_WIDTH, (words[-1].end - words[0].start) / MAX_SECONDS)


def _breaks(words: Sequence[TimedWord]) -> list[int]:
    return [at for at in range(1, len(words)) if words[at].text not in (REPEAT, " ")]


def _pause(words: Sequence[TimedWord], at: int) -> float:
    return 0.5 if words[at - 1].text == " " else min(words[at].start - words[at - 1].end, 0.5)


def _time(seconds: float, point: str) -> str:
    whole, milliseconds = divmod(round(1000 * seconds), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{milliseconds:03}"
