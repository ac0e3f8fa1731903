"""Number words to digits.

Only whole words are read as numerals, so สามารถ, เก้าอี้ and ห้าม are safe. When in doubt, words stay words.
"""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import groupby

from phayang.results import TimedWord
from phayang.thai.numbers import DIGIT_WORDS, FINAL_ONE, MILLION, MINUS, PLACE_WORDS, POINT, TWENTY

_ZERO, _ONE = DIGIT_WORDS[:2]
_TEN = PLACE_WORDS[1]
_DIGITS = {word: value for value, word in enumerate(DIGIT_WORDS)}
_PLACES = {word: 10**power for power, word in enumerate(PLACE_WORDS) if word}
_NUMERAL = re.compile("|".join([*_DIGITS, *_PLACES, MILLION, FINAL_ONE, TWENTY, POINT, MINUS]))
_NUMERALS = f"(?:{_NUMERAL.pattern})+"

# Alone, these are mostly other words: a centre, "a", to thread, to wrap, very, bald.
_AMBIGUOUS = frozenset([_ZERO, _ONE, "ร้อย", "พัน", "หมื่น", "แสน", MILLION])
_SCALES = frozenset([*_PLACES, MILLION])
_VAGUE = frozenset(["หลาย", "กี่", "นับ"])  # before a scale: thousands of, how many hundred
_PROVINCE = ["ร้อย", FINAL_ONE]
_IDIOMS = frozenset(["น้ำหก", "ทำหก", "หกล้ม", "หกใส่", "สี่แยก", "สามแยก", "สามเหลี่ยม", "สี่เหลี่ยม", "สามล้อ", "สองแถว"])
_UNITS = "บาท|สตางค์|ดอลลาร์|เปอร์เซ็นต์|องศา|นาฬิกา|โมง|ทุ่ม|ชั่วโมง|นาที|วินาที|ปี|เดือน|กิโลเมตร|กิโลกรัม|กิโล|เมตร|กรัม|ลิตร"
_LABELS = "วันที่|ครั้งที่|ข้อ|หมายเลข|เลข|เบอร์|ร้อยละ"
_UNIT, _LABEL = re.compile(_UNITS), re.compile(_LABELS)
_COMPOUND = re.compile(f"({_LABELS}|ที่)?({_NUMERALS})({_UNITS})?")  # a vocabulary word such as ที่สอง or ล้านบาท

_LEAST_DIGIT_STRING = 3  # สองสามวัน is "a few days"
_NUMBER_PAUSE_SECONDS = 0.5
_YEARS = range(1000, 3000)  # written without a comma, unless they count something


def is_number_word(text: str) -> bool:
    return re.fullmatch(_NUMERALS, text) is not None


def with_digits(words: Sequence[TimedWord]) -> list[TimedWord]:
    pieces = [(piece, source) for source, word in enumerate(words) for piece in _pieces(word)]
    parts = [piece for piece, _ in pieces]
    marked: list[tuple[TimedWord, int | None]] = list(pieces)
    for start, end in reversed(list(_runs(parts))):
        before = parts[start - 1].text if start else ""
        after = parts[end].text if end < len(parts) else ""
        for first, last, text in reversed(list(_numbers([part.text for part in parts[start:end]], before, after))):
            number = TimedWord(text, parts[start + first].start, parts[start + last - 1].end)
            marked[start + first : start + last] = [(number, None)]
    return list(_rejoined(marked))


def _pieces(word: TimedWord) -> list[TimedWord]:
    """A word that is made of numerals, in parts that share its time."""
    compound = _COMPOUND.fullmatch(word.text)
    if not compound:
        return [word]
    texts = [text for text in (compound[1], *_NUMERAL.findall(compound[2]), compound[3]) if text]
    times = [round(word.start + (word.end - word.start) * part / len(texts), 3) for part in range(len(texts) + 1)]
    return [TimedWord(text, times[part], times[part + 1]) for part, text in enumerate(texts)]


def _rejoined(marked: list[tuple[TimedWord, int | None]]) -> Iterator[TimedWord]:
    for source, group in groupby(marked, key=lambda piece: piece[1]):
        parts = [part for part, _ in group]
        if source is None:
            yield from parts
        else:
            yield TimedWord("".join(part.text for part in parts), parts[0].start, parts[-1].end)


def _runs(parts: Sequence[TimedWord]) -> Iterator[tuple[int, int]]:
    """Stretches of numerals without a pause."""
    start = 0
    for at, part in enumerate(parts):
        if not _NUMERAL.fullmatch(part.text):
            start = at + 1
        elif (
            at + 1 == len(parts)
            or not _NUMERAL.fullmatch(parts[at + 1].text)
            or parts[at + 1].start - part.end >= _NUMBER_PAUSE_SECONDS
        ):
            yield start, at + 1
            start = at + 1


def _numbers(run: list[str], before: str, after: str) -> Iterator[tuple[int, int, str]]:
    """Start, end and digits of each number in a run of numerals."""
    at = 0
    while at < len(run):
        end, text = _number(run, at, before, after)
        if text:
            yield at, end, text
        at = max(end, at + 1)
        while "." in text and at < len(run) and run[at] in _SCALES:  # 1.5 พันล้าน
            at += 1


def _number(run: list[str], at: int, before: str, after: str) -> tuple[int, str]:
    """Where the number at `at` ends, and its digits, which are empty if it should stay words."""
    if run[at] == MINUS:  # also "delete" and "subtract"
        signed = at == 0 and len(run) > 1 and run[1] != MINUS and (before == "ติด" or after == "องศา")
        end, text = _number(run, at + 1, before, after) if signed else (at, "")
        return end, text and f"-{text}"

    if before in _VAGUE and _SCALES.issuperset(run):
        return len(run), ""
    string_end = _digit_string_end(run, at)
    if string_end - at >= _LEAST_DIGIT_STRING:
        return string_end, _digit_string(run[at:string_end])
    end, value = _whole(run, at)
    if end == at:
        return at, ""
    if end < len(run) and run[end] in _DIGITS and run[end] != _ZERO and end == at + 1 and run[at] in _DIGITS:
        if at == 0 and _LABEL.fullmatch(before) and string_end > end:
            return string_end, _digit_string(run[at:string_end])
        return _whole(run, end)[0], ""  # a rough amount, as in สองสามวัน and สี่ห้าร้อย

    text = f"{value:,}" if value not in _YEARS or after == "คน" or _UNIT.fullmatch(after) else str(value)
    if run[end : end + 1] == [POINT] and (decimals := _decimals(run, end + 1)):
        return decimals[0], f"{text}.{decimals[1]}"
    is_idiom = len(run) == 1 and not _IDIOMS.isdisjoint([before + run[0], run[0] + after])
    if is_idiom or run == _PROVINCE or (end == at + 1 and run[at] in _AMBIGUOUS):
        has_unit = end == len(run) and _UNIT.fullmatch(after)
        has_label = at == 0 and run[at] in _DIGITS and (_LABEL.fullmatch(before) or (before, value) == ("ที่", 1))
        if not (has_unit or has_label) or (at and run[at] not in _DIGITS):
            return end, ""
    return end, text


def _digit_string_end(run: list[str], at: int, places: Container[str] = _PLACES) -> int:
    """The end of the digits that are said one by one, less one that belongs to one of `places` after it."""
    end = at
    while end < len(run) and run[end] in _DIGITS:
        end += 1
    return end - 1 if end > at and end < len(run) and run[end] in places else end


def _digit_string(words: list[str]) -> str:
    return "".join(str(_DIGITS[word]) for word in words)


def _decimals(run: list[str], at: int) -> tuple[int, str] | None:
    end = _digit_string_end(run, at, [_TEN])
    if end > at:
        return end, _digit_string(run[at:end])
    end, value = _below_million(run, at)  # people also say จุดยี่สิบห้า
    return (end, str(value)) if 10 <= value < 100 else None


def _whole(run: list[str], at: int) -> tuple[int, int]:
    """The end and value of the longest whole number at `at`."""
    if run[at] == _ZERO:
        return at + 1, 0
    if run[at] == MILLION and len(run) == at + 2 and _DIGITS.get(run[-1], 0) > 1:  # clipped: ล้านห้า is 1,500,000
        return len(run), 10**6 + _DIGITS[run[-1]] * 10**5
    end, value = _below_million(run, at)
    while run[end : end + 1] == [MILLION] and value < 10**12:
        end, rest = _below_million(run, end + 1, 10**6)
        value = (value or 1) * 10**6 + rest
    return end, value


def _below_million(run: list[str], at: int, last_place: int = 0) -> tuple[int, int]:
    start, value = at, 0
    while at < len(run):
        word, following = run[at], run[at + 1] if at + 1 < len(run) else ""
        digit = 2 if (word, following) == (TWENTY, _TEN) else _DIGITS.get(word, 0)
        place = _PLACES.get(following if digit else word)
        if place and (not last_place or place < last_place):
            value, last_place, at = value + (digit or 1) * place, place, at + (2 if digit else 1)
        elif word == FINAL_ONE and last_place:
            return at + 1, value + 1
        elif digit and not place:
            # In the clipped style, which drops the leading หนึ่ง, the place is dropped too: พันห้า is 1,500.
            clipped = at == start + 1 and value >= 1000 and digit > 1 and following not in (POINT, MILLION)
            return at + 1, value + digit * (value // 10 if clipped else 1)
        else:
            break
    return at, value
