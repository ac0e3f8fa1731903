"""Numbers as people say them."""

from collections.abc import Iterator

from phayang.counting import Counting, Forms, Said

DIGIT_WORDS = ("ศูนย์", "หนึ่ง", "สอง", "สาม", "สี่", "ห้า", "หก", "เจ็ด", "แปด", "เก้า")
PLACE_WORDS = ("", "สิบ", "ร้อย", "พัน", "หมื่น", "แสน")
MILLION = "ล้าน"
MINUS = "ลบ"
POINT = "จุด"
FINAL_ONE = "เอ็ด"
TWENTY = "ยี่"

_MILLIONS = 6
_ONE = DIGIT_WORDS[1]
_FORMS_OF_ONE = {
    Said.NOTHING: [[_ONE]],
    Said.TENS: [[FINAL_ONE]],
    Said.HIGHER: [[FINAL_ONE], [_ONE]],
    Said.BARE_UNIT: [[FINAL_ONE]],
}


def number_words(number: int) -> list[str]:
    """The standard reading: 21 is ยี่ สิบ เอ็ด, and 101 หนึ่ง ร้อย เอ็ด."""
    if number < 0:
        return [MINUS, *number_words(-number)]
    if number < 10:
        return [DIGIT_WORDS[number]]
    millions, rest = divmod(number, 1_000_000)
    words = [*number_words(millions), MILLION] if millions else []
    for place in reversed(range(len(PLACE_WORDS))):
        words += place_words(rest // 10**place % 10, place)
    return words


def place_words(digit: int, place: int) -> list[str]:
    """One digit of a number of two digits or more; place 0 is the units."""
    if digit == 0:
        return []
    if place == 0:
        return [FINAL_ONE if digit == 1 else DIGIT_WORDS[digit]]
    if place == 1 and digit <= 2:
        return [TWENTY, PLACE_WORDS[1]] if digit == 2 else [PLACE_WORDS[1]]
    return [DIGIT_WORDS[digit], PLACE_WORDS[place]]


def digit_words(digits: str) -> list[str]:
    """One word a digit, as in a telephone number or after a decimal point."""
    return [DIGIT_WORDS[int(digit)] for digit in digits]


def number_forms(number: int) -> list[list[str]]:
    """The standard reading, then the everyday ones: หนึ่งร้อยหนึ่ง and ร้อยเอ็ด for 101, พันห้า for 1500."""
    if number < 0:
        return [[MINUS, *form] for form in number_forms(-number)]
    standard = number_words(number)
    forms = [standard]
    if number > 100 and number % 100 == 1:
        forms.append([*standard[:-1], _ONE])
    elif number > 1000 and len(str(number).rstrip("0")) == 2 and number < 10_000_000:
        forms.append(standard[:3])
    # พันห้า is 1500, so 1005 keeps its หนึ่ง.
    if number >= 100 and standard[0] == _ONE and not (number > 1000 and 1 < number % 1000 < 10 and len(standard) == 3):
        forms += [form[1:] for form in forms if form[-1] != _ONE]
        if len(standard) == 2:
            forms.append([standard[1], "นึง"])
    return forms


def _digit_forms(digit: int, place: int, said: Said) -> Iterator[tuple[Forms, Said | None]]:
    if digit == 0:
        yield ([[MILLION]], Said.HIGHER) if place == _MILLIONS and said is not Said.NOTHING else ([[]], said)
        return
    column = place % _MILLIONS
    forms = _FORMS_OF_ONE[said] if digit == 1 and column == 0 else [place_words(digit, column)]
    if place == _MILLIONS:
        forms = [[*form, MILLION] for form in forms]
    yield forms, Said.TENS if column == 1 else Said.HIGHER
    if digit == 1 and said is Said.NOTHING and (column > 1 or place == _MILLIONS):
        unit = PLACE_WORDS[column] or MILLION  # ร้อยห้าสิบ is 150, ร้อยเอ็ด 101 and ร้อยหนึ่ง 100
        yield [[unit]], Said.BARE_UNIT
        if place <= _MILLIONS:
            yield [[unit, _ONE], [unit, "นึง"]], None


COUNTING = Counting(DIGIT_WORDS, [[MINUS], ["ติด", MINUS]], POINT, "ครึ่ง", Said.NOTHING, _digit_forms)
