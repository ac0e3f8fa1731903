"""Which words dictation knows, and how likely each is before any sentence has been seen."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from phayang.dictation.own_words import readings_of
from phayang.dictation.tree import Spelling
from phayang.errors import PhayangError
from phayang.textfile import read_text
from phayang.thai.lexicon import bundled_lexicon
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.text import THAI_LETTER, normalize

# PyThaiNLP's CC0 word lists. Only these data files are read; the package is never imported.
_COUNT_FILES = {"tnc_freq.txt": 0.8, "ttc_freq.txt": 0.2}  # the national corpus, and school books
_DICTIONARY_FILE = "words_th.txt"

_LEAST_COUNT_UNLISTED = 8  # the counts include scraps of words, which are rare and in no dictionary
_FLATTENING = 0.85  # rare words follow more different words than their counts suggest
_UNCOUNTED = 5e-8
_WORD = re.compile(f"(?!.*(.)\\1\\1){THAI_LETTER}{{2,40}}")  # a letter three times is a drawl, as in มากกก


def priors(word_lists: bool) -> dict[str, float]:
    """Each word's rough frequency: the lexicon's words, and with `word_lists` those of much larger corpora."""
    lexicon = {word: math.exp(-entry.cost / 4) for word, entry in bundled_lexicon()}
    shares = _listed_shares(set(lexicon)) if word_lists else lexicon
    flat = {word: (share + _UNCOUNTED) ** _FLATTENING for word, share in shares.items() if _WORD.fullmatch(word)}
    flat["ณ"] = 1e-3  # the one word in common use that is a single letter
    total = sum(flat.values())
    return {word: flat[word] / total for word in sorted(flat)}


def _listed_shares(lexicon: set[str]) -> dict[str, float]:
    package = find_spec("pythainlp")
    if package is None or package.origin is None:
        raise PhayangError("pythainlp: its word counts are needed. Run `pip install pythainlp`, or pass --text-only.")
    folder = Path(package.origin).parent / "corpus"
    dictionary = lexicon | set(map(normalize, read_text(folder / _DICTIONARY_FILE).splitlines()))
    shares = dict.fromkeys(lexicon, 0.0)
    for name, weight in _COUNT_FILES.items():
        rows = [line.rpartition("\t") for line in read_text(folder / name).splitlines()]
        counts = [(normalize(word), int(count)) for word, _, count in rows if count.isdecimal()]
        total = sum(count for _, count in counts)
        for word, count in counts:
            if word in dictionary or (count >= _LEAST_COUNT_UNLISTED and len(word) > 3):
                shares[word] = shares.get(word, 0) + weight * count / total
    return shares


def new_words(sentences: Iterable[list[str]], known: Iterable[str], least_count: int) -> list[str]:
    """The unknown words that stand in at least `least_count` sentences."""
    counts = Counter(word for sentence in sentences for word in set(sentence))
    return sorted(word for word in counts.keys() - set(known) if counts[word] >= least_count and _WORD.fullmatch(word))


def pronounced(words: Iterable[str]) -> list[Spelling]:
    """Those of `words` that can be read aloud."""
    pronouncer = Pronouncer()
    spellings = []
    for text in words:
        with suppress(UnknownWordError):
            if readings := readings_of(text, pronouncer):
                spellings.append(Spelling(text, readings))
    return spellings
