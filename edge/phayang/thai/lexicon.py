"""The compiled lexicon: words, their readings, and how common they are.

After the header comes one zlib stream of records, sorted by word. A record is 0, the word in TIS-620,
1, a cost byte, and the readings with 2 between them. A syllable is two digits of base 250. Bytes under 6
are only ever separators, so the records are searched as they lie and no table of Python objects is built.
"""

import struct
import zlib
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from phayang.errors import PhayangError
from phayang.paths import models_folder
from phayang.thai.syllable import FINALS, INITIALS, TONE_NAMES, VOWELS, Reading, Syllable

FILE_NAME = "lexicon.phy"
MAX_COST = 249
_MAGIC = b"PHYL"
_VERSION = 1
_HEADER = struct.Struct("<4sII")  # magic, version, CRC-32 of the rest
_MAX_BYTES = 64 << 20
_BLOCK_BYTES = 1024
_FIRST_DIGIT, _BASE = 6, 250
_NO_PREFIX, _PREFIX_ONLY = -1, -2  # in place of a cost: no word starts so; only longer words do
_ENCODING = "cp874"


class Entry(NamedTuple):
    cost: int  # minus the log of the word's frequency, in quarter nats
    readings: tuple[Reading, ...]  # best first


class Lexicon:
    def __init__(self, data: bytes, name: str = FILE_NAME) -> None:
        self._records = records = _unpack(data, name)
        self._starts = []
        start = 0
        while 0 <= start < len(records):
            self._starts.append(start)
            start = records.find(0, start + _BLOCK_BYTES)
        self._first_words = [records[start : records.find(1, start)] for start in self._starts]
        self._starts += [len(records)] * 2
        self._cost = lru_cache(maxsize=4096)(self._find_cost)

    def matches(self, text: str, start: int, ends: list[int], first_end: int) -> Iterator[tuple[int, int]]:
        """End and cost of each word `text[start:end]`, for `end` in `ends[first_end:]`."""
        for index in range(first_end, len(ends)):
            cost = self._cost(text[start : ends[index]])
            if cost == _NO_PREFIX:
                return
            if cost != _PREFIX_ONLY:
                yield ends[index], cost

    def get(self, word: str) -> Entry | None:
        key = b"\0" + word.encode(_ENCODING, "replace") + b"\1"
        found = self._find(key)
        if found < 0:
            return None
        end = self._records.find(0, found + 1)
        return _decode_entry(self._records[found + len(key) : end if end >= 0 else None])

    def __iter__(self) -> Iterator[tuple[str, Entry]]:
        for record in self._records.split(b"\0")[1:]:
            word, entry = record.split(b"\1")
            yield word.decode(_ENCODING), _decode_entry(entry)

    def _find_cost(self, text: str) -> int:
        key = b"\0" + text.encode(_ENCODING, "replace")
        found = self._find(key)
        if found < 0:
            return _NO_PREFIX
        return (
            self._records[found + len(key) + 1] - _FIRST_DIGIT if self._records[found + len(key)] == 1 else _PREFIX_ONLY
        )

    def _find(self, prefix: bytes) -> int:
        """Where the first record that starts so lies: in the block that the prefix sorts into, or heading the next."""
        block = max(bisect_right(self._first_words, prefix.rstrip(b"\1")) - 1, 0)
        return self._records.find(prefix, self._starts[block], self._starts[block + 1] + len(prefix))


@cache
def bundled_lexicon() -> Lexicon:
    return load_lexicon(models_folder() / "thai" / FILE_NAME)


def load_lexicon(path: Path) -> Lexicon:
    try:
        return Lexicon(path.read_bytes(), str(path))
    except OSError as error:
        raise PhayangError(f"{path}: the Thai lexicon cannot be read ({error.strerror}). Reinstall phayang.") from None


def pack_lexicon(entries: Mapping[str, Entry]) -> bytes:
    """The bytes of a lexicon file."""
    records = sorted(
        b"\0%b\1%c%b"
        % (
            word.encode(_ENCODING),
            _FIRST_DIGIT + cost,
            b"\2".join(b"".join(map(_encode_syllable, r)) for r in readings),
        )
        for word, (cost, readings) in entries.items()
    )
    body = zlib.compress(b"".join(records), 9)
    return _HEADER.pack(_MAGIC, _VERSION, zlib.crc32(body)) + body


def _unpack(data: bytes, name: str) -> bytes:
    body = data[_HEADER.size :]
    if data.startswith(_HEADER.pack(_MAGIC, _VERSION, zlib.crc32(body))):
        stream = zlib.decompressobj()
        try:
            records = stream.decompress(body, _MAX_BYTES)
        except zlib.error:
            pass
        else:
            if stream.eof:
                return records
    raise PhayangError(f"{name}: the Thai lexicon is damaged, or of another version. Reinstall phayang.")


def _encode_syllable(syllable: Syllable) -> bytes:
    number = INITIALS.index(syllable.initial) * len(VOWELS) + VOWELS.index(syllable.vowel)
    number = (number * len(FINALS) + FINALS.index(syllable.final)) * len(TONE_NAMES) + syllable.tone
    return bytes(_FIRST_DIGIT + digit for digit in divmod(number, _BASE))


@cache
def _decode_syllable(high: int, low: int) -> Syllable:
    number, tone = divmod((high - _FIRST_DIGIT) * _BASE + low - _FIRST_DIGIT, len(TONE_NAMES))
    number, final = divmod(number, len(FINALS))
    initial, vowel = divmod(number, len(VOWELS))
    return Syllable(INITIALS[initial], VOWELS[vowel], FINALS[final], tone)


def _decode_entry(entry: bytes) -> Entry:
    readings = (tuple(map(_decode_syllable, code[::2], code[1::2])) for code in entry[1:].split(b"\2"))
    return Entry(entry[0] - _FIRST_DIGIT, tuple(readings))
