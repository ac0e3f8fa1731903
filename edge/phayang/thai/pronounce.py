"""Text to syllables: the user's own pronunciation first, then the lexicon, then spelling rules."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from phayang.counting import Forms
from phayang.errors import PhayangError
from phayang.languages import LAO, LAO_LETTER, NAMES, THAI, language_of
from phayang.thai.lexicon import Lexicon, bundled_lexicon
from phayang.thai.numerals import NUMERAL, SIGNS, numeral_forms
from phayang.thai.rules import read_by_rule
from phayang.thai.syllable import LAO_INITIAL, Reading, Syllable
from phayang.thai.text import LEADING_VOWELS, THAI_LETTER, normalize, phrase_key
from phayang.thai.words import Readings, UnknownWordError, Word, WordReader

if TYPE_CHECKING:
    from phayang.lao.pronounce import LaoReader

__all__ = ["Pronouncer", "UnknownWordError", "Word"]

_THAI_WORD = re.compile(f"{THAI_LETTER}+")
_LAO_WORD = re.compile(f"{LAO_LETTER}+")
_TOKEN = re.compile(
    f"(?P<number>{NUMERAL})"
    f"|(?P<sign>{'|'.join(map(re.escape, SIGNS))})"
    rf"|(?P<thai>{THAI_LETTER}(?:{THAI_LETTER}|\.| (?={THAI_LETTER}))*)"
    "|(?P<other>.)"
)
_FOREIGN_LETTER = re.compile(r"[^\W\d_\u0e00-\u0eff]|[\u0300-\u036f]")
_SPOKEN_PUNCTUATION = "@#*§‰"  # Unicode calls them punctuation, but people say them
_EXAMPLES = {THAI: "ไว-ไฟ", LAO: "ໄວ-ໄຟ"}
_CLUSTER_DOT = "ฺ"  # dictionaries respell with it: เพฺลา


class Pronouncer:
    """`own` maps a word to a Thai respelling (ไว-ไฟ) or to syllables (w-a-j-0 f-a-j-0), with | between alternatives.

    Lao letters are read as Lao. Digits and signs follow the letters of their phrase, or `language` if it has none.
    """

    def __init__(self, own: Mapping[str, str] = {}, lexicon: Lexicon | None = None, language: str = THAI) -> None:
        lexicon = lexicon or bundled_lexicon()
        self._language = language
        self._own_lao: dict[str, Readings] = {}
        self._lao: LaoReader | None = None
        # Respellings are read before any own word applies, so that none depends on another.
        self._reader = WordReader(lexicon, {})
        self._foreign: list[tuple[str, Readings]] = []
        self._foreign_pattern: re.Pattern[str] | None = None
        readings = {phrase_key(word): self._own_readings(word, said) for word, said in own.items()}
        if not readings:
            return
        # Thai and Lao words compete in segmentation. Any other is picked out of the text first, the longest first.
        self._reader = WordReader(
            lexicon, {word: said for word, said in readings.items() if _THAI_WORD.fullmatch(word)}
        )
        self._own_lao, self._lao = {word: said for word, said in readings.items() if _LAO_WORD.fullmatch(word)}, None
        self._foreign = [
            (word, said) for word, said in readings.items() if not (_THAI_WORD.fullmatch(word) or word in self._own_lao)
        ]
        self._foreign.sort(key=lambda item: -len(item[0]))
        if self._foreign:
            first_letters = re.escape("".join({word[0] for word, _ in self._foreign}))
            choices = "|".join(_own_pattern(word) + "()" for word, _ in self._foreign)
            self._foreign_pattern = re.compile(rf"(?=[\d{first_letters}])(?:{choices})", re.IGNORECASE)

    def phrase(self, text: str) -> list[Word]:
        """The words of a phrase; none if it is only punctuation. Raises UnknownWordError."""
        text = normalize(text)
        words: list[Word] = []
        language = language_of(text) or self._language
        for start, end, own in self._stretches(text):
            if own:
                words.append(Word(text[start:end], own, "own"))
                continue
            for rest in self._lao_reader().add_words(text, start, end, words) if language == LAO else [(start, end)]:
                for token in _TOKEN.finditer(text, *rest):
                    self._add_token(token, words, NAMES[language])
        return words

    def _lao_reader(self) -> "LaoReader":
        if self._lao is None:
            from phayang.lao.pronounce import LaoReader

            self._lao = LaoReader(self._own_lao)
        return self._lao

    def _stretches(self, text: str) -> Iterator[tuple[int, int, Readings]]:
        start = 0
        for own in self._foreign_pattern.finditer(text) if self._foreign_pattern else ():
            assert own.lastindex is not None  # each word ends in a group of its own
            yield start, own.start(), ()
            yield own.start(), own.end(), self._foreign[own.lastindex - 1][1]
            start = own.end()
        yield start, len(text), ()

    def _add_token(self, token: re.Match[str], words: list[Word], language: str) -> None:
        text, before = token[0], token.string[token.start() - 1 : token.start()]
        if token.lastgroup == "thai":
            words += self._reader.words(text)
        elif token.lastgroup == "number":
            words.append(Word(text, self._say(numeral_forms(text, follows_letter=bool(before.strip()))), "number"))
        elif token.lastgroup == "sign":
            words.append(Word(text, self._say(SIGNS[text]), "sign"))
        elif text == "ๆ":
            if not words:
                raise UnknownWordError(text, "Put the word to repeat before it.")
            words.append(Word(text, self._reader.repeats(words[-1]), "repeat"))
        elif text == "ฯ":
            if words and not words[-1].text.endswith(text):
                words[-1] = replace(words[-1], text=words[-1].text + text)
        elif _FOREIGN_LETTER.match(text):
            word = _foreign_word_at(token.string, token.start())
            raise UnknownWordError(word, f"Write it in {language} letters, or give its pronunciation.")
        elif text in _SPOKEN_PUNCTUATION or (unicodedata.category(text)[0] not in "PZ" and text not in "`´~|"):
            raise UnknownWordError(text, f"Remove it, write it out in {language}, or give its pronunciation.")

    def _say(self, forms: Forms) -> Readings:
        said = (tuple(syllable for word in form for syllable in self._reader.say(word)) for form in forms)
        return tuple(dict.fromkeys(said))

    def _own_readings(self, word: str, said: str) -> Readings:
        if not phrase_key(word):
            raise PhayangError(f"the pronunciation {said!r} belongs to no word. Name the word, or remove it.")
        language = language_of(word) or self._language
        try:
            readings = [self._respelling(alternative, language) for alternative in normalize(said).split("|")]
        except (ValueError, UnknownWordError):
            readings = [()]
        if not all(readings):
            raise PhayangError(
                f"the pronunciation of {word!r}, {said!r}, cannot be read. "
                f"Respell it in {NAMES[language]}, such as {_EXAMPLES[language]}, "
                "or give syllables with tones, such as w-a-j-0 f-a-j-0."
            )
        return tuple(dict.fromkeys(readings))

    def _respelling(self, said: str, language: str) -> Reading:
        syllables: list[Syllable] = []
        for part in said.split():
            if re.match("[A-Za-z]", part):
                syllables.append(_from_notation(part.lower(), language))
                continue
            for chunk in part.split("-"):
                if _CLUSTER_DOT in chunk and (reading := read_by_rule(chunk.replace(_CLUSTER_DOT, ""))):
                    syllables += reading
                else:
                    syllables += [syllable for word in self.phrase(chunk) for syllable in word.readings[0]]
        return tuple(syllables)


def _from_notation(sound: str, language: str) -> Syllable:
    syllable = Syllable.parse(sound)
    if language != LAO and syllable.initial != LAO_INITIAL:
        return syllable
    from phayang.lao.syllable import LaoSyllable

    return LaoSyllable(*syllable)


def _own_pattern(word: str) -> str:
    """The word with or without spaces, but not as part of a longer number or of a Thai character cluster."""
    pattern = " ?".join(_any_script(int(c)) if c.isdecimal() else re.escape(c) for c in word)
    before = r"(?<!\d)(?<!\d[.,:])" if word[0].isdecimal() else f"(?<![{LEADING_VOWELS}ເ-ໄ])"
    after = r"(?![.,:]?\d)" if word[-1].isdecimal() else "(?![ะ-ฺ็-๎ະ-ຽ່-ໍ])"
    return before + pattern + after


def _any_script(digit: int) -> str:
    return "[" + "".join(chr(ord(zero) + digit) for zero in "0๐໐") + "]"


def _foreign_word_at(text: str, position: int) -> str:
    start = end = position
    while start and _FOREIGN_LETTER.match(text, start - 1):
        start -= 1
    while _FOREIGN_LETTER.match(text, end):
        end += 1
    return text[start:end]
