"""Number ranges, spoken digit by digit, so that their size follows the count of digits and not of values."""

from collections.abc import Iterator
from decimal import Decimal
from enum import Enum, auto

from phayang.grammar.graph import Label
from phayang.grammar.meaning import NUMBER_WORD, Addend, Total
from phayang.grammar.network import END, Network, share_prefixes
from phayang.grammar.template import NumberRange, Text
from phayang.grammar.words import Step, Vocabulary
from phayang.thai.numbers import DIGIT_WORDS, FINAL_ONE, MILLION, MINUS, PLACE_WORDS, POINT, place_words

MAX_NUMBER = 10**12 - 1
MAX_PARTS = 20_000  # an odd step splits a long range into many different remainders
_MILLIONS = 6
_ONE = DIGIT_WORDS[1]


class _Said(Enum):
    """What came last, which decides how the digit 1 is read."""

    NOTHING = auto()
    TENS = auto()
    HIGHER = auto()
    BARE_UNIT = auto()  # ร้อย or higher, without its หนึ่ง


_FORMS_OF_ONE = {
    _Said.NOTHING: [[_ONE]],
    _Said.TENS: [[FINAL_ONE]],
    _Said.HIGHER: [[FINAL_ONE], [_ONE]],
    _Said.BARE_UNIT: [[FINAL_ONE]],
}


class IrregularRangeError(Exception):
    """The range would need more than MAX_PARTS nodes."""


def range_network(numbers: NumberRange, vocabulary: Vocabulary) -> tuple[Network[Step], int]:
    builder = _RangeBuilder(numbers, vocabulary)
    return share_prefixes(builder.network, builder.build())


def _within(numbers: range, low: int, high: int) -> range:
    """Those from `low` up to, but without, `high`."""
    first, last = (max(0, -((numbers.start - bound) // numbers.step)) for bound in (low, high))
    return numbers[first:last]


def _shift(numbers: range, offset: int) -> range:
    return range(numbers.start + offset, numbers.stop + offset, numbers.step)


def _magnitudes(negatives: range) -> range:
    return range(-negatives[-1], 1 - negatives[0], negatives.step) if negatives else negatives


class _RangeBuilder:
    def __init__(self, numbers: NumberRange, vocabulary: Vocabulary) -> None:
        self.network = Network[Step]()
        self._numbers = numbers
        self._vocabulary = vocabulary
        self._nodes: dict[tuple[range, int, _Said, int], int] = {}

    def build(self) -> int:
        whole, top = self._numbers.whole_numbers, self._numbers.top
        negatives = _magnitudes(_within(whole, -MAX_NUMBER, 0))
        starts = [
            *self._signed(1, _within(whole, 0, top + 1), _within(whole, 0, top)),
            # A fraction is added: -3 and a half is said as minus two point five.
            *self._signed(-1, negatives, _shift(_magnitudes(_within(whole, -MAX_NUMBER, min(0, top))), -1)),
        ]
        return self.network.either(starts)

    def _signed(self, sign: int, alone: range, with_fraction: range) -> Iterator[int]:
        total = self._label(Total(sign, self._numbers.multiplier), END)
        endings = [(alone, total)]
        if self._numbers.tenths:
            endings.append((with_fraction, self._fraction(total)))
        for magnitudes, target in endings:
            if magnitudes:
                start = self._digits(magnitudes, len(str(magnitudes[-1])) - 1, _Said.NOTHING, target)
                yield start if sign > 0 else self._one_of([[MINUS], ["ติด", MINUS]], start)

    def _fraction(self, target: int) -> int:
        return self.network.either(
            self._one_of(
                [[POINT, DIGIT_WORDS[tenths]], *([["ครึ่ง"]] if tenths == 5 else [])],
                self._label(Addend(Decimal(tenths) / 10), target),
            )
            for tenths in self._numbers.tenths
        )

    def _digits(self, numbers: range, place: int, said: _Said, target: int) -> int:
        """The rest of a number, from its digit at `place` down. `numbers` are the rests that are allowed."""
        if place < 0:
            return target if said is not _Said.NOTHING else self._one_of([[DIGIT_WORDS[0]]], target)
        key = (numbers, place, said, target)
        if key not in self._nodes:
            if len(self._nodes) > MAX_PARTS:
                raise IrregularRangeError
            size = 10**place
            rests = (_shift(_within(numbers, digit * size, (digit + 1) * size), -digit * size) for digit in range(10))
            self._nodes[key] = self.network.either(
                [node for digit, rest in enumerate(rests) if rest for node in self._digit(digit, rest, key)]
            )
        return self._nodes[key]

    def _digit(self, digit: int, rest: range, key: tuple[range, int, _Said, int]) -> Iterator[int]:
        _, place, said, target = key
        column = place % _MILLIONS
        if digit == 0:
            after = self._digits(rest, place - 1, said, target)
            if place == _MILLIONS and said is not _Said.NOTHING:
                after = self._one_of([[MILLION]], self._digits(rest, place - 1, _Said.HIGHER, target))
            yield after
            return

        addend = Addend(digit * 10**place)
        forms = _FORMS_OF_ONE[said] if digit == 1 and column == 0 else [place_words(digit, column)]
        if place == _MILLIONS:
            forms = [[*form, MILLION] for form in forms]
        after = self._digits(rest, place - 1, _Said.TENS if column == 1 else _Said.HIGHER, target)
        yield self._one_of(forms, self._label(addend, after))

        if digit == 1 and said is _Said.NOTHING and (column > 1 or place == _MILLIONS):
            unit = PLACE_WORDS[column] or MILLION  # ร้อยห้าสิบ is 150, ร้อยเอ็ด 101 and ร้อยหนึ่ง 100
            yield self._one_of([[unit]], self._label(addend, self._digits(rest, place - 1, _Said.BARE_UNIT, target)))
            if rest[0] == 0 and place <= _MILLIONS:
                yield self._one_of([[unit, _ONE], [unit, "นึง"]], self._label(addend, target))

    def _label(self, value: Addend | Total, target: int) -> int:
        return self.network.chain([self._vocabulary.mark(Label("slot", self._numbers.slot, value))], target)

    def _one_of(self, forms: list[list[str]], target: int) -> int:
        starts = []
        for form in forms:
            node = target
            for word in reversed([word for text in form for word in self._vocabulary.words(Text(text, 0))]):
                node = self._vocabulary.say(self.network, word, Label("word", word.text, NUMBER_WORD), node)
            starts.append(node)
        return self.network.either(starts)
