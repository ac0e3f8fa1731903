"""Digits and signs in Lao text, as the words that they stand for."""

import re

from phayang.counting import Forms, join_forms
from phayang.lao.numbers import COUNTING, HALF, MAX_DIGITS, POINT, digit_words, number_forms

NUMERAL = r"[-₭฿$]?\d+(?:[-–.,/:]\d+)*"
SIGNS: dict[str, Forms] = {
    "%": [["ເປີເຊັນ"], ["ສ່ວນຮ້ອຍ"]],
    "°C": [["ອົງສາ"], ["ອົງສາເຊ"]],
    "℃": [["ອົງສາ"], ["ອົງສາເຊ"]],
    "°": [["ອົງສາ"]],
    "₭": [["ກີບ"]],
    "฿": [["ບາດ"]],
    "$": [["ໂດລາ"]],
    "+": [["ບວກ"]],
    "×": [["ຄູນ"]],
    "÷": [["ຫານ"]],
    "=": [["ເທົ່າກັບ"]],
    "&": [["ແລະ"]],
    "ຯລຯ": [["ແລະ", "ອື່ນ", "ອື່ນ"]],
}

_SHORTEST_PHONE_NUMBER = 8
_TIME = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)")
# Lao writes 1.500 and 2,5, but 1,500 and 2.5 are common too: only groups of three digits are thousands.
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_JOINERS: dict[str, Forms] = {"-": [["ຫາ"], ["ເຖິງ"], []], "/": [["ທັບ"], ["ສ່ວນ"]], ":": [["ຕໍ່"], []]}


def numeral_forms(numeral: str, follows_letter: bool = False) -> Forms:
    """How a match of NUMERAL is said. Straight after a letter, a minus may be only a hyphen: ໂຄວິດ-19."""
    numeral = re.sub(r"\d", lambda digit: str(int(digit[0])), numeral)
    if time := _TIME.fullmatch(numeral):
        return _time_forms(int(time[1]), int(time[2]))
    sign, rest = numeral[0], numeral[1:]
    if sign == "-":
        unsigned = numeral_forms(rest)
        return join_forms(COUNTING.minus, unsigned) + (unsigned if follows_letter else [])
    if sign in SIGNS:
        return join_forms(numeral_forms(rest), SIGNS[sign])
    parts = re.split("([-/:])", numeral.replace("–", "-"))
    digits = "".join(parts[::2])
    if set(parts[1::2]) == {"-"} and digits.isdigit() and len(digits) >= _SHORTEST_PHONE_NUMBER:
        return [digit_words(digits)]
    return join_forms(*(_JOINERS.get(part) or _decimal_forms(part) for part in parts))


def _decimal_forms(numeral: str) -> Forms:
    if grouped := _GROUPED.fullmatch(numeral):
        whole, fractions = grouped[1].replace(grouped[2], ""), [grouped[3]] if grouped[3] else []
    else:
        whole, *fractions = re.split("[.,]", numeral)
    choices = [_whole_forms(whole, may_be_code=whole == numeral)]
    for digits in fractions:
        as_number = number_forms(int(digits)) if len(digits) == 2 and digits[0] != "0" else []
        choices += [[[POINT]], [digit_words(digits), *as_number]]
    return join_forms(*choices)


def _whole_forms(digits: str, may_be_code: bool) -> Forms:
    one_by_one = digit_words(digits)
    if len(digits) > MAX_DIGITS or (len(digits) > 2 and digits[0] == "0"):
        return [one_by_one]
    forms = number_forms(int(digits))
    if len(digits) == 2 and digits[0] == "0":
        return [one_by_one, *forms]
    # Rooms, bus lines and hotlines are said digit by digit.
    return [*forms, one_by_one] if may_be_code and len(digits) > 2 and not digits.endswith("00") else forms


def _time_forms(hour: int, minute: int) -> Forms:
    hours = [[*number_forms(each)[0], "ໂມງ"] for each in dict.fromkeys((hour, hour % 12 or 12))]
    if minute == 0:
        return hours
    minutes = number_forms(minute)[0]
    return join_forms(hours, [minutes, [*minutes, "ນາທີ"], *([[HALF]] if minute == 30 else [])])
