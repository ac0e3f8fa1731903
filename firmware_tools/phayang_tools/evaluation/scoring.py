"""Whether a result is right. Text is compared without spaces and punctuation."""

import re
from collections.abc import Iterable

from phayang.thai.text import normalize, phrase_key
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.systems import Result

_SEXES = {"f": "women", "m": "men"}
_MARKS = r"""[-–—"'“”‘’«»()\[\].,:;?!…]"""
_PUNCTUATION = re.compile(rf"(?![-.,:]\d){_MARKS}")  # not that of -5, 1.5 or 8:30
_THAI_ONLY = re.compile("[ก-ฺเ-๎ ]+")
_HASH = re.compile(r"([0-9a-f]{10})[0-9a-f]{22,}$")


def spoken(text: str) -> str:
    """Without the punctuation, which nobody says."""
    return _PUNCTUATION.sub("", normalize(text)).strip()


def spoken_key(text: str) -> str:
    return phrase_key(_PUNCTUATION.sub("", text))


def is_thai_only(text: str) -> bool:
    """Digits, Latin letters and signs can be written in several ways, all of them right."""
    return bool(_THAI_ONLY.fullmatch(text))


def short_name(speaker: str) -> str:
    """Common Voice names a speaker by 128 digits."""
    return _HASH.sub(r"\1…", speaker)


def accepted_commands(result: Result) -> list[Result]:
    return [utterance for utterance in result["utterances"] if utterance["intent"] is not None]


def is_right(clip: Clip, result: Result) -> bool:
    """One command was accepted, and it is the true one."""
    accepted = accepted_commands(result)
    return len(accepted) == 1 and spoken_key(clip.text) in map(spoken_key, (accepted[0]["text"], accepted[0]["intent"]))


def is_accepted(_clip: Clip, result: Result) -> bool:
    return bool(accepted_commands(result))


def without_phrases(clips: Iterable[Clip], phrases: Iterable[str]) -> list[Clip]:
    """The clips in which no listed phrase is said, even inside a sentence."""
    keys = set(map(spoken_key, phrases)) - {""}
    return [clip for clip in clips if not any(map(spoken_key(clip.text).__contains__, keys))]


def groups(clips: Iterable[Clip]) -> dict[str, set[Clip]]:
    """The clips of each sex, then of each speaker."""
    by_sex: dict[str, set[Clip]] = {name: set() for name in (*_SEXES.values(), "sex not stated")}
    by_speaker: dict[str, set[Clip]] = {}
    for clip in clips:
        by_sex[_SEXES.get(clip.sex[:1].lower(), "sex not stated")].add(clip)
        by_speaker.setdefault(f"speaker {clip.speaker}", set()).add(clip)
    return {name: members for name, members in by_sex.items() if members} | dict(sorted(by_speaker.items()))
