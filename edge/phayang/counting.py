"""How a language counts, digit by digit, so that a range of numbers never needs a list of them."""

from collections.abc import Callable, Iterable, Sequence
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
    digit_words: Sequence[str]
    minus: Forms
    point: str
    half: str
    start: Any  # the state before the first digit that is not 0
    # From a digit, its place (0 for units) and a state: its forms, each with the next state, or None to end the number.
    digit_forms: Callable[[int, int, Any], Iterable[tuple[Forms, Any]]]


def join_forms(*choices: Forms) -> Forms:
    """The likeliest ways to say each in turn."""
    return [[word for form in forms for word in form] for forms in islice(product(*choices), _MAX_FORMS)]
