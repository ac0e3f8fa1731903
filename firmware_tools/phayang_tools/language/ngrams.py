"""Back-off trigram models as sorted arrays: estimating, mixing and pruning them.

An n-gram is one integer, with WORD_BITS for each word and its last word lowest.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phayang.dictation.tree import BOUNDARY

Keys = NDArray[np.int64]
Floats = NDArray[np.float64]

WORD_BITS = 20
_FEW_COUNTS_DISCOUNTS = np.array([0.0, 0.7, 1.1, 1.4])


def last_words(keys: Keys, count: int) -> Keys:
    return keys & ((1 << WORD_BITS * count) - 1)


@dataclass(frozen=True)
class Table:
    keys: Keys  # sorted
    values: Floats

    def get(self, keys: Keys, default: Floats | float) -> Floats:
        if not len(self.keys):
            return np.full(len(keys), default, np.float64)
        at = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[at] == keys, self.values[at], default)


class Ngrams:
    """Built one order at a time, from the unigrams up."""

    def __init__(self, unigrams: Floats) -> None:
        self.unigrams: Floats = unigrams / unigrams.sum()
        self.listed: dict[int, Table] = {}  # by order: the probability of an n-gram's last word
        self.back_offs: dict[int, Table] = {}  # by order: the weight of a history's unlisted words

    def probabilities(self, keys: Keys, order: int) -> Floats:
        if order == 1:
            return self.unigrams[keys]
        lower = self.probabilities(last_words(keys, order - 1), order - 1)
        if order not in self.listed:
            return lower
        return self.listed[order].get(keys, lower * self.back_offs[order].get(keys >> WORD_BITS, 1.0))

    def add_order(self, order: int, keys: Keys, probabilities: Floats) -> None:
        """List these n-grams, and give what is left of each history's probability to its other words."""
        histories, group = np.unique(keys >> WORD_BITS, return_inverse=True)
        left = 1 - np.bincount(group, probabilities)
        left_below = 1 - np.bincount(group, self.probabilities(last_words(keys, order - 1), order - 1))
        self.listed[order] = Table(keys, probabilities)
        self.back_offs[order] = Table(histories, np.maximum(left, 1e-6) / np.maximum(left_below, 1e-6))


def ngrams_of(text: Keys) -> tuple[Keys, Keys]:
    """The bigrams and trigrams of word numbers, which have BOUNDARY before and after each sentence."""
    bigrams = text[:-1] << WORD_BITS | text[1:]
    return bigrams, (bigrams[:-1] << WORD_BITS | text[2:])[text[1:-1] != BOUNDARY]


def kneser_ney(text: Keys, prior: Floats, prior_share: float, order: int = 3) -> Ngrams:
    """Interpolated, with three discounts an order. `prior` takes at least `prior_share` of the unigrams."""
    bigrams, trigrams = ngrams_of(text)
    counted = {}
    if order == 3:
        counted[3] = np.unique(trigrams, return_counts=True)
        # A lower order counts the different words that an n-gram follows; a sentence's first word follows none.
        bigrams = np.concatenate([last_words(counted[3][0], 2), bigrams[text[:-1] == BOUNDARY]])
    counted[2] = np.unique(bigrams, return_counts=True)

    counts = np.bincount(last_words(counted[2][0], 1), minlength=len(prior))
    seen = (1 - prior_share) * (counts - _discounts(counts)) / counts.sum()
    model = Ngrams(seen + (1 - seen.sum()) * prior / prior.sum())
    for n, (keys, counts) in sorted(counted.items()):
        group = np.unique(keys >> WORD_BITS, return_inverse=True)[1]
        discounts = _discounts(counts)
        spared = np.bincount(group, discounts)[group] * model.probabilities(last_words(keys, n - 1), n - 1)
        model.add_order(n, keys, (counts - discounts + spared) / np.bincount(group, counts)[group])
    return model


def _discounts(counts: Keys) -> Floats:
    """Chen and Goodman's estimates, from how many n-grams were seen once, twice, three and four times."""
    often = np.bincount(np.minimum(counts, 5), minlength=6)[1:5]
    discounts = _FEW_COUNTS_DISCOUNTS.copy()
    if often.min() >= 20:
        times = np.arange(1, 4)
        estimates = times - (times + 1) * often[0] / (often[0] + 2 * often[1]) * often[1:] / often[:-1]
        discounts[1:] = np.clip(estimates, 0.1, times - 0.05)
    return discounts[np.minimum(counts, 3)]


def mixed(parts: Sequence[tuple[float, Ngrams]]) -> Ngrams:
    """The weighted mean of models of one vocabulary: exact for every n-gram that one of them lists."""
    total = sum(weight for weight, _ in parts)
    model = Ngrams(np.sum([weight * part.unigrams for weight, part in parts], axis=0))
    for order in sorted({order for _, part in parts for order in part.listed}):
        keys = np.unique(np.concatenate([part.listed[order].keys for _, part in parts if order in part.listed]))
        means = np.sum([weight / total * part.probabilities(keys, order) for weight, part in parts], axis=0)
        model.add_order(order, keys, means)
    return model


def pruned(model: Ngrams, most: dict[int, int]) -> Ngrams:
    """Keeps, of each order, the `most` n-grams whose loss would cost the most entropy."""
    kept: dict[int, Keys] = {}
    for order, table in sorted(model.listed.items(), reverse=True):
        histories = table.keys >> WORD_BITS
        history_shares = model.unigrams[last_words(histories, 1)] if order == 2 else _pair_shares(model, histories)
        backed_off = model.back_offs[order].get(histories, 1.0)
        backed_off *= model.probabilities(last_words(table.keys, order - 1), order - 1)
        worth = history_shares * (table.values * np.log(table.values / backed_off) - table.values + backed_off)
        kept[order] = np.sort(table.keys[np.argsort(-worth, kind="stable")[: most[order]]])
        if order + 1 in kept:  # the search reaches a history only through its own n-gram
            kept[order] = np.union1d(kept[order], kept[order + 1] >> WORD_BITS)
    smaller = Ngrams(model.unigrams)
    for order, keys in sorted(kept.items()):
        smaller.add_order(order, keys, model.probabilities(keys, order))
    return smaller


def _pair_shares(model: Ngrams, pairs: Keys) -> Floats:
    return model.probabilities(pairs >> WORD_BITS, 1) * model.probabilities(pairs, 2)
