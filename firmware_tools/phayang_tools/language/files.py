"""A vocabulary with its n-grams, to and from a language file."""

from collections.abc import Sequence

import numpy as np

from phayang.dictation.language import Language
from phayang.dictation.tree import COSTS_A_NAT, Spelling, Tree, as_section, quantised
from phayang_tools.language.ngrams import WORD_BITS, Floats, Keys, Ngrams, Table, last_words

_NONE = Table(np.zeros(0, np.int64), np.zeros(0))


def pack_language(words: Sequence[Spelling], model: Ngrams) -> bytes:
    tree = Tree(words, model.unigrams)
    bigrams, trigrams = model.listed[2], model.listed.get(3, _NONE)
    pairs = model.back_offs.get(3, _NONE)
    first_pair = 1 + len(words)  # as a history

    histories = np.concatenate(
        [1 + (bigrams.keys >> WORD_BITS), first_pair + np.searchsorted(pairs.keys, trigrams.keys >> WORD_BITS)]
    )
    ngrams, entries = _for_each_reading(last_words(np.concatenate([bigrams.keys, trigrams.keys]), 1), tree.entry_words)
    costs = quantised(np.concatenate([bigrams.values, trigrams.values]))
    arcs = np.sort(histories[ngrams] << 32 | entries << 8 | costs[ngrams])

    back_offs = [np.ones(1), model.back_offs[2].get(np.arange(len(words)), 1.0), pairs.values, np.ones(1)]
    first_arcs = np.searchsorted(arcs >> 32, np.arange(first_pair + len(pairs.keys) + 1))
    return tree.pack(
        {
            "HIST": as_section(first_arcs << 8 | quantised(np.concatenate(back_offs))),
            "ARCS": as_section(arcs & 0xFFFFFFFF),
            "FRST": as_section(np.searchsorted(pairs.keys >> WORD_BITS, np.arange(len(words) + 1))),
            "PAIR": as_section(last_words(pairs.keys, 1)),
        }
    )


def _for_each_reading(words: Keys, entry_words: Keys) -> tuple[Keys, Keys]:
    """Every pair of an index into `words` and an entry of that word."""
    counts = np.bincount(entry_words)
    indices = np.repeat(np.arange(len(words)), counts[words])
    ranks = np.arange(len(indices)) - np.searchsorted(indices, indices)
    return indices, np.argsort(entry_words, kind="stable")[(np.cumsum(counts) - counts)[words[indices]] + ranks]


def unpack_words(language: Language) -> list[Spelling]:
    entries = _section(language, "ENTR")
    words = [Spelling("", ())] * language.word_count
    for entry in np.argsort(entries >> 8, kind="stable").tolist():  # by word, then by the reading's cost
        word = int(entries[entry]) >> 12
        words[word] = Spelling(language.text(entry), (*words[word].readings, language.reading(entry)))
    if not all(word.readings for word in words):
        raise language.damaged()
    return words


def unpack_ngrams(language: Language, word_count: int) -> Ngrams:
    """The file's model, over its own words and then new ones, up to `word_count`, which it never predicts."""
    entries, histories, arcs = (_section(language, tag) for tag in ("ENTR", "HIST", "ARCS"))
    first_pairs, pair_words = _section(language, "FRST"), _section(language, "PAIR")
    unigrams = np.zeros(word_count)
    unigrams[entries >> 12] = _probabilities(entries)
    model = Ngrams(unigrams)

    pairs = (np.searchsorted(first_pairs, np.arange(len(pair_words)), "right") - 1) << WORD_BITS | pair_words
    history_keys = np.concatenate([[0], np.arange(language.word_count), pairs])
    arc_histories = np.searchsorted(histories >> 8, np.arange(len(arcs)), "right") - 1
    keys = history_keys[arc_histories] << WORD_BITS | entries[arcs >> 8] >> 12
    for order, chosen in ((2, arc_histories <= language.word_count), (3, arc_histories > language.word_count)):
        listed, first = np.unique(keys[chosen], return_index=True)
        model.listed[order] = Table(listed, _probabilities(arcs[chosen][first]))
    back_offs = _probabilities(histories[1:-1])
    model.back_offs[2] = Table(np.arange(language.word_count), back_offs[: language.word_count])
    model.back_offs[3] = Table(pairs, back_offs[language.word_count :])
    return model


def _section(language: Language, tag: str) -> Keys:
    return np.frombuffer(language.sections[tag], "<u4").astype(np.int64)


def _probabilities(records: Keys) -> Floats:
    return np.exp(-(records & 0xFF) / COSTS_A_NAT)
