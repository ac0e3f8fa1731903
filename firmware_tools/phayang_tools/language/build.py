"""Building the two files of dictation: from a corpus, or from a user's text mixed into a model that exists."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from phayang.container import map_file, write_file
from phayang.dictation.language import SYLLABLES_FILE, WORDS_FILE, Language
from phayang.dictation.text import EDITING_PHRASES
from phayang.dictation.tree import BOUNDARY, SOUNDLESS, UNKNOWN, Spelling
from phayang.errors import PhayangError
from phayang_tools.language import credits, vocabulary
from phayang_tools.language.files import pack_language, unpack_ngrams, unpack_words
from phayang_tools.language.ngrams import Keys, kneser_ney, mixed, pruned
from phayang_tools.language.sentences import ERAS, Reader
from phayang_tools.language.syllables import syllable_model

Sentences = list[list[str]]

# Chat and assistant commands are most of the text, so prose, and within it news and essays, get models of their own
# in the mixture. A source that is not named here counts as prose.
_CHAT = ("wisesight", "massive", "smart-home")
_FORMAL = ("ud-tud", "ud-pud")
_ALL_WEIGHT, _PROSE_WEIGHT, _FORMAL_WEIGHT = 0.45, 0.35, 0.2
_PRIOR_SHARE = 0.5
_MOST_NGRAMS = {2: 300_000, 3: 150_000}
_ROOM_FOR_OWN_TEXT = 3
_RARE = 3e-6  # words below this probability are like the unknown ones
_EDITING_PROBABILITY = 2e-3


def build(sources: Mapping[Path, list[str]], out: Path, *, word_lists: bool = True) -> None:
    """`sources` has the lines of each text file."""
    priors = vocabulary.priors(word_lists) | dict.fromkeys([*EDITING_PHRASES, *ERAS], 1e-6)
    reader = Reader(priors)
    texts: dict[str, Sentences] = {}
    for path, lines in sources.items():
        texts.setdefault(path.name.partition(".")[0], []).extend(reader.sentences(lines))
    build_from_sentences(texts, priors, out)
    write_file(out / credits.FILE_NAME, credits.credits_for(texts, word_lists=word_lists).encode())


def build_from_sentences(texts: Mapping[str, Sentences], priors: Mapping[str, float], out: Path) -> None:
    everything = [sentence for sentences in texts.values() for sentence in sentences]
    prose = [sentence for name, sentences in texts.items() if name not in _CHAT for sentence in sentences] or everything
    _require_thai(everything, texts)
    found = {*vocabulary.new_words(prose, priors, 2), *vocabulary.new_words(everything, priors, 5)}
    words = [*SOUNDLESS, *vocabulary.pronounced([*priors, *sorted(found)])]

    prior = np.array([priors.get(word.text, 0.0) for word in words])
    formal = [sentence for name in _FORMAL for sentence in texts.get(name, ())] or prose
    parts = ((_ALL_WEIGHT, everything), (_PROSE_WEIGHT, prose), (_FORMAL_WEIGHT, formal))
    model = mixed([(weight, kneser_ney(numbered(part, words), prior, _PRIOR_SHARE)) for weight, part in parts])
    for number, word in enumerate(words):
        if word.text in EDITING_PHRASES:  # people say them, but never write them
            model.unigrams[number] = _EDITING_PROBABILITY
    write_file(out / WORDS_FILE, pack_language(words, pruned(model, _MOST_NGRAMS)))

    unknown = vocabulary.pronounced(vocabulary.new_words(prose, (word.text for word in words), 1))
    rare = [word for word, share in zip(words[2:], model.unigrams[2:], strict=True) if share < _RARE]
    write_file(out / SYLLABLES_FILE, pack_language(*syllable_model(unknown + rare or words[2:])))


def mix(sources: Mapping[Path, list[str]], base: Path, weight: float, out: Path) -> None:
    """Gives `weight` to a model of the user's text, whose new words join the vocabulary, and the rest to `base`."""
    language = Language.load(base / WORDS_FILE)
    Language.load(base / SYLLABLES_FILE)
    words = unpack_words(language)
    known = dict(zip((word.text for word in words), unpack_ngrams(language, len(words)).unigrams, strict=True))
    sentences = list(Reader(known).sentences(line for lines in sources.values() for line in lines))
    _require_thai(sentences, sources)
    words += vocabulary.pronounced(vocabulary.new_words(sentences, known, 1))

    general = unpack_ngrams(language, len(words))
    own = kneser_ney(numbered(sentences, words), general.unigrams, _PRIOR_SHARE)
    most = {order: _ROOM_FOR_OWN_TEXT * count for order, count in _MOST_NGRAMS.items()}
    write_file(out / WORDS_FILE, pack_language(words, pruned(mixed([(1 - weight, general), (weight, own)]), most)))
    write_file(out / SYLLABLES_FILE, bytes(map_file(base / SYLLABLES_FILE)))
    credited = bytes(map_file(base / credits.FILE_NAME)) if (base / credits.FILE_NAME).exists() else b""
    write_file(out / credits.FILE_NAME, credited + credits.OWN_TEXT.encode())


def numbered(sentences: Sentences, words: Sequence[Spelling]) -> Keys:
    numbers = {word.text: number for number, word in enumerate(words)}
    text = [BOUNDARY]
    for sentence in sentences:
        text += [numbers.get(word, UNKNOWN) for word in sentence]
        text.append(BOUNDARY)
    return np.array(text, np.int64)


def _require_thai(sentences: Sentences, names: Iterable[object]) -> None:
    if not sentences:
        raise PhayangError(
            f"{', '.join(map(str, names))}: no Thai text is there. Give Thai, with a sentence or more a line."
        )
