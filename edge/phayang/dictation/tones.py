"""Lets pitch choose between words that differ in tone alone, where the language model leaves it open."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from phayang.tones.judge import ToneJudge

if TYPE_CHECKING:
    from phayang.dictation.search import Heard

_REACH = 4.0  # nats by which a rival may be less likely, and still be worth listening for


def retoned(
    heard: "Sequence[Heard]",
    rivals: "Callable[[Sequence[Heard], int], list[tuple[Heard, float]]]",
    language_weight: float,
    judge: ToneJudge,
) -> "list[Heard]":
    """The judge's evidence is calibrated, so it meets the language model's costs without their weight."""
    words = list(heard)
    in_doubt = [index for index, word in enumerate(words) if _is_open(word, rivals(words, index), language_weight)]
    said = [(syllable, *times) for word in words for syllable, times in zip(word.reading, word.times, strict=True)]
    if not in_doubt or (evidence := judge.evidence(said)) is None:
        return words
    for index in in_doubt:
        own = evidence[sum(len(word.reading) for word in words[:index]) :]
        scores = {
            rival: sum(own[place, each.tone] for place, each in enumerate(rival.reading)) - cost / language_weight
            for rival, cost in rivals(words, index)
            if rival == words[index] or rival.reading != words[index].reading
        }
        words[index] = max(scores, key=scores.__getitem__)
    return words


def _is_open(word: "Heard", rivals: "Sequence[tuple[Heard, float]]", language_weight: float) -> bool:
    limit = min((cost for rival, cost in rivals if rival == word), default=0) + _REACH * language_weight
    return any(cost < limit and rival.text != word.text and rival.reading != word.reading for rival, cost in rivals)
