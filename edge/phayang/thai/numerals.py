"""Digits and signs in typed text, as the Thai words that they stand for."""

import re

from phayang.counting import Forms, Numerals, join_forms
from phayang.thai.numbers import COUNTING, POINT, digit_words, number_forms, number_words

_DIGITS = r"(?:[1-9๑-๙]\d{0,2}(?:,\d{3})+(?!\d)|\d+)"
_CLOCK = r"(?:[01๐๑]?\d|[2๒][0-4๐-๔])"
_MINUTES = r"[0-5๐-๕]\d"
NUMERAL = (
    rf"{_CLOCK}(?::{_MINUTES}(?![\d]|:\d)(?: ?น\.)?|\.{_MINUTES} ?น\.)"
    rf"|[-฿$]?(?:{_DIGITS}|(?<![^ ])(?=\.\d))(?:[-–./:]{_DIGITS})*(?<=\d)"
)
SIGNS: dict[str, Forms] = {
    "%": [["เปอร์เซ็นต์"]],
    "°C": [["องศา", "เซลเซียส"], ["องศา"]],
    "℃": [["องศา", "เซลเซียส"], ["องศา"]],
    "°F": [["องศา", "ฟาเรนไฮต์"], ["องศา"]],
    "°": [["องศา"]],
    "฿": [["บาท"]],
    "$": [["ดอลลาร์"]],
    "+": [["บวก"], ["พลัส"]],
    "×": [["คูณ"]],
    "÷": [["หาร"]],
    "=": [["เท่ากับ"]],
    "&": [["และ"], ["แอนด์"]],
    "ฯลฯ": [["ละ"], ["และ", "อื่น", "อื่น"]],
}

_LONGEST_AMOUNT = 15  # digits; beyond it a number is a code
_SHORTEST_PHONE_NUMBER = 9
_TIME = re.compile(rf"({_CLOCK})(?::|\.(?=.*น))({_MINUTES})(?: ?น\.)?")
_JOINERS: dict[str, Forms] = {"-": [["ถึง"], [], ["ขีด"]], "/": [["ทับ"], ["ส่วน"]], ":": [["ต่อ"], []]}


def _decimal_forms(numeral: str) -> Forms:
    whole, *fractions = numeral.split(".")
    choices = [_whole_forms(whole, may_be_code=not fractions) if whole else [[], number_words(0)]]
    for fraction in fractions:
        digits = fraction.replace(",", "")
        forms = [digit_words(digits)]
        if len(digits) == 2 and int(digits) >= 10:  # 2.50 is also สองจุดห้าสิบ
            forms.append(number_words(int(digits)))
        choices += [[[POINT]], forms]
    return join_forms(*choices)


def _whole_forms(numeral: str, may_be_code: bool) -> Forms:
    digits = numeral.replace(",", "")
    one_by_one = digit_words(digits)
    if len(digits) > _LONGEST_AMOUNT or (len(digits) > 2 and int(digits[0]) == 0):
        return [one_by_one]
    forms = number_forms(int(digits))
    if len(digits) == 2 and int(digits[0]) == 0:
        return [one_by_one, *forms]
    if not may_be_code or len(digits) < 3 or "," in numeral or int(digits) % 100 == 0:
        return forms
    # Rooms, bus lines and hotlines are said digit by digit.
    return [one_by_one, *forms] if len(digits) >= _SHORTEST_PHONE_NUMBER else [*forms, one_by_one]


def _time_forms(numeral: str) -> Forms:
    if not (time := _TIME.fullmatch(numeral)):
        return []
    hour, minute = int(time[1]), int(time[2])
    official = [*number_words(hour), "นาฬิกา"]
    if minute == 0:
        return [official, *_spoken_hours(hour % 24)]
    minutes = number_words(minute)
    endings = [minutes, [*minutes, "นาที"], *([["ครึ่ง"]] if minute == 30 else [])]
    return [[*official, *minutes, "นาที"], *join_forms(_spoken_hours(hour % 24), endings)]


def _spoken_hours(hour: int) -> Forms:
    """The six-hour clock of everyday speech."""
    if hour in (0, 12):
        return [["เที่ยง"]] if hour else [["เที่ยงคืน"]]
    if hour <= 5:
        return [["ตี", *number_words(hour)]]
    if hour <= 11:
        return join_forms([[*number_words(hour), "โมง"]], [[], ["เช้า"]])
    if hour == 13:
        return [["บ่าย", "โมง"]]
    if hour <= 15:
        return join_forms([["บ่าย", *number_words(hour - 12)]], [["โมง"], []])
    if hour <= 18:
        return join_forms([[*number_words(hour - 12), "โมง"]], [["เย็น"], []])
    return [[*number_words(hour - 18), "ทุ่ม"], *([["ทุ่ม"]] if hour == 19 else [])]


_NUMERALS = Numerals(COUNTING, SIGNS, _JOINERS, _SHORTEST_PHONE_NUMBER, _time_forms, _decimal_forms)


def numeral_forms(numeral: str, follows_letter: bool = False) -> Forms:
    """How a match of NUMERAL is said."""
    return _NUMERALS.forms(numeral, follows_letter)
