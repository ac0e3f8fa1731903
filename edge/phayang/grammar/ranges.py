"""Number ranges, spoken digit by digit, so that their size follows the count of digits and not of values."""

from collections.abc import Hashable, Iterator
from decimal import Decimal

from phayang.counting import Counting, Forms
from phayang.grammar.graph import Label
from phayang.grammar.meaning import NUMBER_WORD, Addend, Total
from phayang.grammar.network import END, Network, share_prefixes
from phayang.grammar.template import NumberRange, Text
from phayang.grammar.words import Step, Vocabulary

MAX_NUMBER = 10**12 - 1
MAX_PARTS = 20_000  # an odd step splits a long range into many different remainders


class IrregularRangeError(Exception):
    """The range would need more than MAX_PARTS nodes."""


def range_network(numbers: NumberRange, vocabulary: Vocabulary) -> tuple[Network[Step], int]:
    network = Network[Step]()
    starts = [_RangeBuilder(network, numbers, vocabulary, habits.counting).build() for habits in vocabulary.habits]
    return share_prefixes(network, network.either(starts))


def _within(numbers: range, low: int, high: int) -> range:
    """Those from `low` up to, but without, `high`."""
    first, last = (max(0, -((numbers.start - bound) // numbers.step)) for bound in (low, high))
    return numbers[first:last]


def _shift(numbers: range, offset: int) -> range:
    return range(numbers.start + offset, numbers.stop + offset, numbers.step)


def _magnitudes(negatives: range) -> range:
    return range(-negatives[-1], 1 - negatives[0], negatives.step) if negatives else negatives


class _RangeBuilder:
    def __init__(
        self, network: Network[Step], numbers: NumberRange, vocabulary: Vocabulary, counting: Counting
    ) -> None:
        self.network = network
        self._counting = counting
        self._numbers = numbers
        self._vocabulary = vocabulary
        self._nodes: dict[tuple[range, int, Hashable, int], int] = {}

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
                start = self._digits(magnitudes, len(str(magnitudes[-1])) - 1, self._counting.start, target)
                yield start if sign > 0 else self._one_of(self._counting.minus, start)

    def _fraction(self, target: int) -> int:
        counting = self._counting
        return self.network.either(
            self._one_of(
                [[counting.point, counting.digit_words[tenths]], *([[counting.half]] if tenths == 5 else [])],
                self._label(Addend(Decimal(tenths) / 10), target),
            )
            for tenths in self._numbers.tenths
        )

    def _digits(self, numbers: range, place: int, said: Hashable, target: int) -> int:
        """The rest of a number, from its digit at `place` down. `numbers` are the rests that are allowed."""
        if place < 0:
            return target if said != self._counting.start else self._one_of([[self._counting.digit_words[0]]], target)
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

    def _digit(self, digit: int, rest: range, key: tuple[range, int, Hashable, int]) -> Iterator[int]:
        _, place, said, target = key
        for forms, then in self._counting.digit_forms(digit, place, said):
            if then is not None or rest[0] == 0:
                after = target if then is None else self._digits(rest, place - 1, then, target)
                yield self._one_of(forms, self._label(Addend(digit * 10**place), after) if digit else after)

    def _label(self, value: Addend | Total, target: int) -> int:
        return self.network.chain([self._vocabulary.mark(Label("slot", self._numbers.slot, value))], target)

    def _one_of(self, forms: Forms, target: int) -> int:
        starts = []
        for form in forms:
            node = target
            for word in reversed([word for text in form for word in self._vocabulary.words(Text(text, 0))]):
                node = self._vocabulary.say(self.network, word, Label("word", word.text, NUMBER_WORD), node)
            starts.append(node)
        return self.network.either(starts)
