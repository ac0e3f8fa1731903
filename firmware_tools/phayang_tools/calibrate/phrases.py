"""Phrases to list: real ones, and ones that nearly match what was said."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from phayang.errors import PhayangError
from phayang.grammar.habits import habits_of
from phayang.languages import NAMES
from phayang.lao import spelling as lao
from phayang.thai.everyday import variants
from phayang.thai.pronounce import Pronouncer
from phayang.thai.spelling import spell
from phayang.thai.syllable import SINGLE_INITIALS, SONORANT_FINALS, STOP_FINALS, Syllable, is_lao

Phrase = tuple[str, ...]  # words

_PARTICLES = {word for language in NAMES for group in habits_of(language).particle_groups for word in group}
_LONG_VOWELS = ("ii", "ee", "xx", "vv", "qq", "aa", "uu", "oo", "@@", "iia", "vva", "uua")


@cache
def _pronouncer() -> Pronouncer:
    return Pronouncer()


@cache
def syllables_of(word: str) -> tuple[Syllable, ...]:
    """Empty for a word that cannot be said alone."""
    try:
        return tuple(syllable for part in _pronouncer().phrase(word) for syllable in part.readings[0])
    except PhayangError:
        return ()


def phrase_of(text: str) -> Phrase:
    try:
        return listable(word.text for word in _pronouncer().phrase(text))
    except PhayangError:
        return ()


def listable(words: Iterable[str]) -> Phrase:
    """Without the particles that any command may end in. Empty if a word cannot be said."""
    kept = list(words)
    while kept and kept[-1] in _PARTICLES:
        kept.pop()
    return tuple(kept) if all(map(syllables_of, kept)) else ()


def length_of(phrase: Phrase) -> int:
    return sum(len(syllables_of(word)) for word in phrase)


@cache
def sound_of(phrase: Phrase) -> str:
    """Equal for phrases that casual speech, tone or vowel length alone tell apart. A part is a substring."""
    plain = (min([syllable, *variants(syllable)]) for word in phrase for syllable in syllables_of(word))
    return "".join(f"<{initial}-{''.join(dict.fromkeys(vowel))}-{final}>" for initial, vowel, final, _ in plain)


def distinct(phrases: Iterable[Phrase]) -> list[Phrase]:
    return list({sound_of(phrase): phrase for phrase in phrases if phrase}.values())


def runs_of_words(phrases: Iterable[Phrase]) -> list[Phrase]:
    """The phrases, and their runs of up to four words."""
    runs = []
    for phrase in phrases:
        spans = ((first, first + count) for count in range(1, 5) for first in range(len(phrase) - count + 1))
        runs += [phrase, *(listable(phrase[first:last]) for first, last in spans)]
    return distinct(runs)


def with_another_word(phrase: Phrase, pool: Sequence[Phrase], rng: np.random.Generator) -> Phrase:
    place = rng.integers(len(phrase))
    return listable((*phrase[:place], pool[int(rng.integers(len(pool)))][0], *phrase[place + 1 :]))


def with_another_sound(phrase: Phrase, rng: np.random.Generator) -> Phrase:
    """One initial, vowel or final is changed."""
    place = rng.integers(len(phrase))
    syllables = list(syllables_of(phrase[place]))
    index = rng.integers(len(syllables))
    initial, vowel, final, tone = syllables[index]
    part = rng.random()
    if part < 0.3:
        initial = str(rng.choice(SINGLE_INITIALS))
    elif part < 0.85:
        vowel = str(rng.choice(_LONG_VOWELS))
    else:
        final = str(rng.choice(STOP_FINALS + SONORANT_FINALS[:3]))
    speller = lao.spell if is_lao(tuple(syllables)) else spell
    syllables[index] = Syllable(initial, vowel, final, tone)
    return listable((*phrase[:place], *map(speller, syllables), *phrase[place + 1 :]))


def with_more_words(phrase: Phrase, pool: Sequence[Phrase], rng: np.random.Generator) -> Phrase:
    more = pool[int(rng.integers(len(pool)))][: rng.integers(1, 4)]
    return listable(phrase + more if rng.random() < 0.7 else more + phrase)
