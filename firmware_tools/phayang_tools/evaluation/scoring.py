"""Whether a result is right. Text is compared without spaces."""

from collections.abc import Iterable

from phayang.thai.text import phrase_key
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.systems import Result

_SEXES = {"f": "women", "m": "men"}


def accepted_commands(result: Result) -> list[Result]:
    return [utterance for utterance in result["utterances"] if utterance["intent"] is not None]


def is_right(clip: Clip, result: Result) -> bool:
    """One command was accepted, and it is the true one."""
    accepted = accepted_commands(result)
    return len(accepted) == 1 and phrase_key(clip.text) in map(phrase_key, (accepted[0]["text"], accepted[0]["intent"]))


def is_accepted(_clip: Clip, result: Result) -> bool:
    return bool(accepted_commands(result))


def without_phrases(clips: Iterable[Clip], phrases: Iterable[str]) -> list[Clip]:
    """The clips in which no listed phrase is said, even inside a sentence."""
    keys = set(map(phrase_key, phrases))
    return [clip for clip in clips if not any(map(phrase_key(clip.text).__contains__, keys))]


def groups(clips: Iterable[Clip]) -> dict[str, set[Clip]]:
    """The clips of each sex, then of each speaker."""
    by_sex: dict[str, set[Clip]] = {name: set() for name in (*_SEXES.values(), "sex not stated")}
    by_speaker: dict[str, set[Clip]] = {}
    for clip in clips:
        by_sex[_SEXES.get(clip.sex[:1].lower(), "sex not stated")].add(clip)
        by_speaker.setdefault(f"speaker {clip.speaker}", set()).add(clip)
    return {name: members for name, members in by_sex.items() if members} | dict(sorted(by_speaker.items()))
