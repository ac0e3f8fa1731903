"""Numbers as Lao people say them. Unlike Thais they count in thousands: 25,000 is ຊາວຫ້າພັນ."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from phayang.counting import Counting, Forms, Said

DIGIT_WORDS = ("ສູນ", "ໜຶ່ງ", "ສອງ", "ສາມ", "ສີ່", "ຫ້າ", "ຫົກ", "ເຈັດ", "ແປດ", "ເກົ້າ")
MINUS = "ລົບ"
POINT = "ຈຸດ"
HALF = "ເຄິ່ງ"
MAX_DIGITS = 12

_ONE, _FINAL_ONE, _TWENTY = DIGIT_WORDS[1], "ເອັດ", "ຊາວ"
_PLACE_WORDS = {0: [], 1: ["ສິບ"], 2: ["ຮ້ອຍ"], 3: ["ພັນ"], 4: ["ໝື່ນ"], 5: ["ແສນ"], 6: ["ລ້ານ"], 9: ["ຕື້"]}
# The places that a digit may be counted from, the usual one first: ສອງແສນ or ສອງຮ້ອຍພັນ, ຕື້ or ພັນລ້ານ.
_UNITS = ((0,), (0,), (0,), (3,), (3, 0), (0, 3), (6,), (6,), (6,), (9, 6), (9,), (9,))
_MAX_FORMS = 6


class _State(NamedTuple):
    said: Said
    unit: int = 0  # the place whose word is still to come, as ພັນ is after the ຊາວ of 20,000


def _digit_forms(digit: int, place: int, state: _State) -> Iterator[tuple[Forms, _State | None]]:
    if digit == 0:
        closes = 0 < state.unit == place
        yield ([_PLACE_WORDS[place]], _State(Said.HIGHER)) if closes else ([[]], state)
        return
    for unit in (state.unit,) if state.unit else _UNITS[place]:
        column = place - unit
        closing, pending = ([], unit) if column else (_PLACE_WORDS[unit], 0)
        after = _State(Said.TENS if column == 1 else Said.HIGHER, pending)
        continues = state.unit == unit
        yield (
            [form + closing for form in _column_forms(digit, column, state.said if continues else Said.NOTHING)],
            after,
        )
        if digit == 1 and state.said is Said.NOTHING and place > 1 and column != 1:
            bare = _PLACE_WORDS[column] + closing  # ຮ້ອຍຫ້າສິບ is 150, ຮ້ອຍເອັດ 101 and ຮ້ອຍໜຶ່ງ 100
            yield [bare], _State(Said.BARE_UNIT, pending)
            if not pending:
                yield [[*bare, _ONE]], None


def _column_forms(digit: int, column: int, said: Said) -> Forms:
    if column == 0 and digit == 1:
        return {Said.NOTHING: [[_ONE]], Said.HIGHER: [[_FINAL_ONE], [_ONE]]}.get(said, [[_FINAL_ONE]])
    if column == 1 and digit <= 2:
        return [[_TWENTY] if digit == 2 else _PLACE_WORDS[1]]
    return [[DIGIT_WORDS[digit], *_PLACE_WORDS[column]]]


COUNTING = Counting(DIGIT_WORDS, [[MINUS], ["ຕິດ", MINUS]], POINT, HALF, _State(Said.NOTHING), _digit_forms)


def number_forms(number: int) -> Forms:
    """The usual reading of a number from 0 up to MAX_DIGITS digits, then the everyday ones."""

    def rest(digits: str, state: _State | None) -> Iterator[list[str]]:
        if state is None or not digits:
            yield from [] if digits.strip("0") else [[]]
            return
        for forms, after in _digit_forms(int(digits[0]), len(digits) - 1, state):
            yield from (form + ending for form in forms for ending in rest(digits[1:], after))

    return list(islice(rest(str(number), COUNTING.start), _MAX_FORMS)) if number else [[DIGIT_WORDS[0]]]


def digit_words(digits: str) -> list[str]:
    """One word a digit, as in a telephone number or after a decimal point."""
    return [DIGIT_WORDS[int(digit)] for digit in digits]
