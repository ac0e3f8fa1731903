"""Words as steps of a network."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from phayang.errors import PhayangError
from phayang.grammar.graph import NO_LABEL, Label
from phayang.grammar.habits import habits_of
from phayang.grammar.network import Network
from phayang.grammar.template import CommandFile, Text
from phayang.languages import NAMES, language_of
from phayang.thai.pronounce import Pronouncer, UnknownWordError, Word
from phayang.thai.syllable import Syllable

# Costs in nats. They are small beside a wrong sound, and decide only between paths that sound the same.
OTHER_READING_COST = 1.5
CASUAL_COST = 2.0
EXTRA_WORD_COST = 2.0


class Step(NamedTuple):
    syllable: Syllable | None
    label: int = NO_LABEL
    cost: float = 0.0


class Vocabulary:
    """The pronunciations and labels of one command file."""

    def __init__(self, file: CommandFile) -> None:
        self.labels: dict[Label, int] = {}
        self.own_words = file.pronunciations.keys()
        self.habits = [habits_of(language) for language in file.languages or [file.language]]
        self._file = file
        self._step = cache(Step)  # equal steps are one object, which halves the memory of a long list
        self._pronouncer = _pronouncer(file)
        self._phrases: dict[str, list[Word] | PhayangError] = {}
        self._words: dict[Word, Word] = {}

    def mark(self, label: Label, cost: float = 0.0) -> Step:
        return self._step(None, self.labels.setdefault(label, len(self.labels)), cost)

    def try_words(self, text: str) -> list[Word] | PhayangError:
        if text not in self._phrases:
            try:
                self._phrases[text] = [self._words.setdefault(word, word) for word in self._pronouncer.phrase(text)]
            except PhayangError as error:
                self._phrases[text] = error.with_traceback(None)
        return self._phrases[text]

    def words(self, text: Text) -> list[Word]:
        words = self.try_words(text.text)
        if isinstance(words, UnknownWordError) and words.word not in ("ๆ", "ໆ"):
            sound = f"<its sound in {NAMES[language_of(text.text) or self._file.language]}>"
            entry = f"the line '{words.word} = {sound}'."
            if not self._file.is_plain:
                entry = f"'{words.word}: {sound}' under 'pronunciations:'."
            raise self._file.error(text.line, f"{words} For that, add {entry}")
        if isinstance(words, PhayangError):
            raise self._file.error(text.line, str(words))
        return words

    def say(self, network: Network[Any], word: Word, label: Label, target: int, cost: float = 0.0) -> int:
        """The node from which each reading of `word`, then its label, leads to `target`."""
        return network.either(
            network.chain(
                [*map(self._step, reading), self.mark(label, cost + (OTHER_READING_COST if rank else 0))], target
            )
            for rank, reading in enumerate(word.readings)
        )

    def say_text(self, network: Network[Any], text: Text, target: int) -> int:
        words = self.words(text)
        typed = [word.text for word in words]
        if text.typed is not None and text.typed != "".join(typed):
            typed = [""] * (len(words) - 1) + [text.typed]
        for index, word in reversed(list(enumerate(words))):
            target = self.say(network, word, Label("word", word.text, typed[index]), target)
        return target

    def say_unreported(self, network: Network[Any], text: Text, target: int, cost: float, value: Any = "") -> int:
        for word in reversed(self.words(text)):
            target = self.say(network, word, Label("word", "", value), target, cost)
            cost = 0.0
        return target

    def say_optionally(self, network: Network[Any], texts: Iterable[Text], target: int) -> int:
        said = [self.say_unreported(network, text, target, EXTRA_WORD_COST) for text in texts]
        return network.either([target, *said])


def best_sound(words: list[Word]) -> tuple[Syllable, ...]:
    return tuple(syllable for word in words for syllable in word.readings[0])


def _pronouncer(file: CommandFile) -> Pronouncer:
    try:
        return Pronouncer({word: said.text for word, said in file.pronunciations.items()}, language=file.language)
    except PhayangError:
        for word, said in file.pronunciations.items():  # only to find the line
            try:
                Pronouncer({word: said.text}, language=file.language)
            except PhayangError as error:
                raise file.error(said.line, str(error)) from None
        raise
