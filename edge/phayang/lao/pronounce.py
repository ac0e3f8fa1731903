"""The Lao parts of a phrase, for `phayang.thai.pronounce.Pronouncer`."""

import re
from collections.abc import Iterator, Mapping

from phayang.counting import Forms
from phayang.languages import LAO_LETTER
from phayang.lao.numerals import NUMERAL, SIGNS, numeral_forms
from phayang.lao.text import REPEAT
from phayang.lao.words import WordReader
from phayang.thai.words import Readings, UnknownWordError, Word

_TOKEN = re.compile(
    f"(?P<number>{NUMERAL})"
    f"|(?P<sign>{'|'.join(map(re.escape, SIGNS))})"
    f"|(?P<lao>{LAO_LETTER}(?:{LAO_LETTER}| (?={LAO_LETTER}))*)"
    f"|[{REPEAT}ຯ]"  # ຯ marks an omission, and is not said
)


class LaoReader:
    def __init__(self, own: Mapping[str, Readings]) -> None:
        """`own` has the user's Lao words, without spaces."""
        self._reader = WordReader(own)

    def add_words(self, text: str, start: int, end: int, words: list[Word]) -> Iterator[tuple[int, int]]:
        """Add the words from `start` to `end`. Each stretch that is not Lao is yielded, for the caller to add."""
        for token in _TOKEN.finditer(text, start, end):
            yield start, token.start()
            self._add_token(token, words)
            start = token.end()
        yield start, end

    def _add_token(self, token: re.Match[str], words: list[Word]) -> None:
        text, before = token[0], token.string[token.start() - 1 : token.start()]
        if token.lastgroup == "lao":
            words += self._reader.words(text)
        elif token.lastgroup == "number":
            words.append(Word(text, self._say(numeral_forms(text, follows_letter=bool(before.strip()))), "number"))
        elif token.lastgroup == "sign":
            words.append(Word(text, self._say(SIGNS[text]), "sign"))
        elif text == REPEAT:
            if not words:
                raise UnknownWordError(text, "Put the word to repeat before it.")
            words.append(Word(text, _repeats(words), "repeat"))

    def _say(self, forms: Forms) -> Readings:
        said = ((word for text in form for word in self._reader.words(text)) for form in forms)
        return tuple(dict.fromkeys(tuple(each for word in words for each in word.readings[0]) for words in said))


def _repeats(words: list[Word]) -> Readings:
    """Nothing shows where a word starts, so ໆ repeats the last syllable (ໄວໆ) or the last two (ສະບາຍໆ)."""
    last = words[-1]
    if last.source != "rules":
        return last.readings
    two = tuple(syllable for word in words[-2:] for syllable in word.readings[0])[-2:]
    return tuple(dict.fromkeys([*(reading[-1:] for reading in last.readings), two]))
