"""The model of unknown words: every plausible syllable, how rare words string them together, and their spellings."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from phayang.dictation.tree import BOUNDARY, SOUNDLESS, Spelling
from phayang.thai.align import align
from phayang.thai.syllable import Syllable
from phayang_tools.language.ngrams import Floats, Ngrams, kneser_ney, pruned

_LEAST_SHARE = 2e-6  # of a syllable that no word has, unless it is the likeliest with its sounds
_UNSEEN_SHARE = 0.05
_BIGRAMS = 40_000


def syllable_model(rare: Sequence[Spelling]) -> tuple[list[Spelling], Ngrams]:
    """`rare` words stand in for unknown ones. A syllable that no word spells has no text: the rules spell it."""
    heard = [syllable for word in rare for syllable in word.readings[0]]
    shares = _plausible(heard)
    spellings = _commonest_spellings(rare)
    likeliest_tones = {syllable[:3]: syllable for syllable in sorted(shares, key=shares.__getitem__)}
    syllables = sorted(
        {*heard, *likeliest_tones.values(), *(syllable for syllable, share in shares.items() if share >= _LEAST_SHARE)}
    )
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
    for text, (reading, *_) in words:
        start = 0
        for end, said, _ in align(text, reading):
            if len(said) == 1 and end - start > 1:
                votes[said[0]][text[start:end]] += 1
            start = end
    return {syllable: counts.most_common(1)[0][0] for syllable, counts in votes.items()}
