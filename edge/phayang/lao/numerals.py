"""Digits and signs in Lao text, as the words that they stand for."""

import re

from phayang.counting import Forms, Numerals, join_forms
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


def _time_forms(numeral: str) -> Forms:
    if not (time := _TIME.fullmatch(numeral)):
        return []
    hour, minute = int(time[1]), int(time[2])
    hours = [[*number_forms(each)[0], "ໂມງ"] for each in dict.fromkeys((hour, hour % 12 or 12))]
    if minute == 0:
        return hours
    minutes = number_forms(minute)[0]
    return join_forms(hours, [minutes, [*minutes, "ນາທີ"], *([[HALF]] if minute == 30 else [])])


_NUMERALS = Numerals(COUNTING, SIGNS, _JOINERS, _SHORTEST_PHONE_NUMBER, _time_forms, _decimal_forms)


def numeral_forms(numeral: str, follows_letter: bool = False) -> Forms:
    """How a match of NUMERAL is said."""
    return _NUMERALS.forms(re.sub(r"\d", lambda digit: str(int(digit[0])), numeral), follows_letter)
