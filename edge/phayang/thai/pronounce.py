"""Text to syllables: the user's own pronunciation first, then the lexicon, then spelling rules."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from phayang.errors import PhayangError
from phayang.thai.lexicon import Reading, bundled_lexicon
from phayang.thai.numbers import number_words
from phayang.thai.rules import read_by_rule
from phayang.thai.segment import segment
from phayang.thai.syllable import Syllable
from phayang.thai.text import THAI_LETTER, normalize

_TOKEN = re.compile(f"{THAI_LETTER}+|\\d+|ๆ|[A-Za-z]+")


class UnknownWordError(PhayangError):
    def __init__(self, word: str) -> None:
        super().__init__(f"no pronunciation is known for {word!r}. Write it in Thai, or give its pronunciation.")
        self.word = word


@dataclass(frozen=True, slots=True)
class Word:
    text: str
    readings: tuple[Reading, ...]  # best first
    source: str  # own, lexicon, rules or number


class Pronouncer:
    def __init__(self, own: Mapping[str, str] = {}) -> None:
        self._lexicon = bundled_lexicon()
        self._own: dict[str, Reading] = {}
        for word, said in own.items():
            sounds = tuple(map(Syllable.parse, said.split())) if said.isascii() else self._said(said)
            self._own[normalize(word).lower()] = sounds

    def _said(self, text: str) -> Reading:
        return tuple(syllable for word in self.phrase(text) for syllable in word.readings[0])

    def phrase(self, text: str) -> list[Word]:
        words: list[Word] = []
        for token in _TOKEN.findall(normalize(text)):
            if token == "ๆ" and words:
                words.append(Word(token, words[-1].readings, words[-1].source))
            elif token.isdigit():
                words.append(Word(token, (self._said(" ".join(number_words(int(token)))),), "number"))
            elif token.isascii():
                words.append(self._word(token))
            else:
                words += [self._word(piece.text) for piece in segment(token, self._lexicon, self._own)]
        return words

    def _word(self, text: str) -> Word:
        if text.lower() in self._own:
            return Word(text, (self._own[text.lower()],), "own")
        if entry := self._lexicon.get(text):
            return Word(text, entry.readings, "lexicon")
        if reading := read_by_rule(text):
            return Word(text, (reading,), "rules")
        raise UnknownWordError(text)
