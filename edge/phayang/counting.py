"""How a language says numbers: what Thai and Lao do alike, and what each must supply."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from itertools import islice, product
from typing import Any, NamedTuple

Forms = list[list[str]]  # ways to say something, best first, each a list of words

_MAX_FORMS = 12


class Said(Enum):
    """What came last, which decides how the digit 1 is read."""

    NOTHING = auto()
    TENS = auto()
    HIGHER = auto()
    BARE_UNIT = auto()  # a hundred or higher, without its "one"


class Counting(NamedTuple):
    """Digit by digit, so that a range never needs a list of its numbers."""

    digit_words: Sequence[str]
    minus: Forms
    point: str
    half: str
    start: Any  # the state before the first digit that is not 0
    # From a digit, its place (0 for units) and a state: its forms, each with the next state, or None to end the number.
    digit_forms: Callable[[int, int, Any], Iterable[tuple[Forms, Any]]]


class Numerals(NamedTuple):
    """Typed digits, with the signs before and between them."""

    counting: Counting
    signs: Mapping[str, Forms]
    joiners: Mapping[str, Forms]  # for - / and :
    shortest_phone_number: int
    time_forms: Callable[[str], Forms]  # none if it is no time of day
    decimal_forms: Callable[[str], Forms]

    def forms(self, numeral: str, follows_letter: bool = False) -> Forms:
        """Straight after a letter, a minus may be only a hyphen: โควิด-19."""
        if time := self.time_forms(numeral):
            return time
        sign, rest = numeral[0], numeral[1:]
        if sign == "-":
            unsigned = self.forms(rest)
            return join_forms(self.counting.minus, unsigned) + (unsigned if follows_letter else [])
        if sign in self.signs:
            return join_forms(self.forms(rest), self.signs[sign])
        parts = re.split("([-/:])", numeral.replace("–", "-"))
        digits = "".join(parts[::2])
        if set(parts[1::2]) == {"-"} and digits.isdigit() and len(digits) >= self.shortest_phone_number:
            return [[self.counting.digit_words[int(digit)] for digit in digits]]
        return join_forms(*(self.joiners.get(part) or self.decimal_forms(part) for part in parts))


def join_forms(*choices: Forms) -> Forms:
    """The likeliest ways to say each in turn."""
    return [[word for form in forms for word in form] for forms in islice(product(*choices), _MAX_FORMS)]
