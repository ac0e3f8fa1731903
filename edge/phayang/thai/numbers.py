"""Numbers as people say them."""

DIGIT_WORDS = ("ศูนย์", "หนึ่ง", "สอง", "สาม", "สี่", "ห้า", "หก", "เจ็ด", "แปด", "เก้า")
PLACE_WORDS = ("", "สิบ", "ร้อย", "พัน", "หมื่น", "แสน")
MILLION = "ล้าน"
MINUS = "ลบ"
POINT = "จุด"
FINAL_ONE = "เอ็ด"
TWENTY = "ยี่"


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
