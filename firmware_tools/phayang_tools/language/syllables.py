"""The model of unknown words: every plausible syllable, how rare words string them together, and their spellings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from phayang.dictation.tree import BOUNDARY, SOUNDLESS, Spelling
from phayang.thai.lexicon import Reading
from phayang.thai.rules import read_by_rule
from phayang.thai.syllable import Syllable
from phayang.thai.text import cluster_ends
from phayang_tools.language.ngrams import Floats, Ngrams, kneser_ney, pruned

_LEAST_SHARE = 2e-6  # of a syllable that no word has
_UNSEEN_SHARE = 0.05
_BIGRAMS = 40_000


def syllable_model(rare: Sequence[Spelling], known: Sequence[Spelling]) -> tuple[list[Spelling], Ngrams]:
    """`rare` words stand in for unknown ones. A syllable that no word spells has no text: the rules spell it."""
    heard = [syllable for word in rare for syllable in word.readings[0]]
    shares = _plausible(heard)
    spellings = _commonest_spellings([*rare, *known])
    syllables = sorted({*heard, *(syllable for syllable, share in shares.items() if share >= _LEAST_SHARE)})
    numbers = {syllable: number for number, syllable in enumerate(syllables, len(SOUNDLESS))}

    text = [BOUNDARY]
    for word in rare:
        text += [*(numbers[syllable] for syllable in word.readings[0]), BOUNDARY]
    prior: Floats = np.array([0, 0, *(shares[syllable] for syllable in syllables)])
    model = pruned(kneser_ney(np.array(text), prior, _UNSEEN_SHARE, order=2), {2: _BIGRAMS})
    return [*SOUNDLESS, *(Spelling(spellings.get(s, ""), ((s,),)) for s in syllables)], model


def _plausible(heard: Sequence[Syllable]) -> dict[Syllable, float]:
    """Each initial with each toned rhyme, as if the two were independent."""
    initials = Counter(syllable.initial for syllable in heard)
    rhymes = Counter(syllable[1:] for syllable in heard)
    return {
        Syllable(initial, *rhyme): initial_count * rhyme_count / len(heard) ** 2
        for initial, initial_count in initials.items()
        for rhyme, rhyme_count in rhymes.items()
    }


def _commonest_spellings(words: Sequence[Spelling]) -> dict[Syllable, str]:
    votes: defaultdict[Syllable, Counter[str]] = defaultdict(Counter)
    for text, readings in words:
        for syllable, letters in _spelled_syllables(text, readings[0]):
            votes[syllable][letters] += 1
    return {syllable: counts.most_common(1)[0][0] for syllable, counts in votes.items()}


def _spelled_syllables(text: str, reading: Reading) -> list[tuple[Syllable, str]]:
    """Peels off the letters of each syllable in turn, as far as the rules agree with the reading."""
    found = []
    for syllable in reading[:-1]:
        ends = [end for end in cluster_ends(text)[:4] if _reads_as(text[:end], syllable)]
        if len(ends) != 1:
            return found
        found.append((syllable, text[: ends[0]]))
        text = text[ends[0] :]
    return [*found, (reading[-1], text)] if len(reading) == 1 or _reads_as(text, reading[-1]) else found


@cache
def _rule_sounds(letters: str) -> list[tuple[str, str, str]]:
    return [_rough_sound(syllable) for syllable in read_by_rule(letters) or ()]


def _reads_as(letters: str, syllable: Syllable) -> bool:
    return len(letters) > 1 and _rule_sounds(letters) == [_rough_sound(syllable)]


def _rough_sound(syllable: Syllable) -> tuple[str, str, str]:
    """Without tone and length, which the spelling of a loan word does not show."""
    return syllable.initial, syllable.vowel[0] + syllable.vowel[-1], syllable.final
