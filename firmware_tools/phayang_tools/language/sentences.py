"""Text as published, to the words that someone reading it aloud would say."""

import gzip
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from phayang.dictation.tree import SOUNDLESS, UNKNOWN
from phayang.errors import PhayangError
from phayang.textfile import decode_text
from phayang.thai.lexicon import MAX_COST, Entry, Lexicon, pack_lexicon
from phayang.thai.numbers import POINT, digit_words, number_words
from phayang.thai.segment import segment
from phayang.thai.text import THAI_LETTER, normalize

MAX_BYTES = 64 << 20
ERAS = ("พ.ศ.", "ค.ศ.")  # the abbreviations that are said as they are written
UNSPOKEN = SOUNDLESS[UNKNOWN].text  # stands for Latin letters, initials and the like

_MAX_NUMBER_DIGITS = 9
_ERA = "|".join(map(re.escape, ERAS))
_THAI = re.compile(f"{THAI_LETTER}+")
_NOT_READ = re.compile(r"https?://\S+|www\.\S+|[#@]\S+|(?<![\d,.])5{3,}\+*(?![\d,.])")  # 555 is laughter
_TOKEN = re.compile(
    rf"{_ERA}|(?<!{THAI_LETTER})(?:[ก-ฮ]{{1,3}}\.)+|(?P<thai>(?:(?!{_ERA}){THAI_LETTER})+)|[A-Za-z]+"
    r"|(?P<whole>\d+(?:,\d{3}(?!\d))*)(?:\.(?P<decimals>\d+))?|[ๆ%]"
)


def corpus_texts(corpus: Path) -> dict[Path, list[str]]:
    if not (paths := sorted((corpus / "text").glob("*.txt*"))):
        raise PhayangError(f"{corpus / 'text'}: no .txt or .txt.gz file is there. Name the corpus's top folder.")
    return read_texts(paths)


def read_texts(paths: Iterable[Path]) -> dict[Path, list[str]]:
    """The different lines of each file, which may be gzipped. Repeats are mostly boilerplate."""
    texts = {}
    room = MAX_BYTES
    for path in dict.fromkeys(paths):
        data = _read(path, room + 1)
        if (room := room - len(data)) < 0:
            raise PhayangError(f"{path}: takes the text past {MAX_BYTES >> 20} MB in all. Use a part of it.")
        texts[path] = list(dict.fromkeys(filter(None, map(normalize, decode_text(data, str(path)).splitlines()))))
        if not any(map(_THAI.search, texts[path])):
            raise PhayangError(f"{path}: holds no Thai text. Give Thai, with a sentence or a paragraph on each line.")
    return texts


def _read(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            return (gzip.GzipFile(fileobj=file) if zipped else file).read(most_bytes)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise PhayangError(f"{path}: cannot be read ({cause}). Name a text file, plain or gzipped.") from None


class Reader:
    """Cuts lines into the words of a vocabulary, and the unknown stretches between them."""

    def __init__(self, probabilities: Mapping[str, float]) -> None:
        entries = {
            word: Entry(min(round(-4 * math.log(probability)), MAX_COST), ())
            for word, probability in probabilities.items()
            if probability > 0 and _THAI.fullmatch(word)
        }
        self._lexicon = Lexicon(pack_lexicon(entries))
        self._cuts: dict[str, list[str]] = {}

    def sentences(self, lines: Iterable[str]) -> Iterator[list[str]]:
        for line in lines:
            words: list[str] = []
            for token in _TOKEN.finditer(_NOT_READ.sub(" ", line)):
                if token[0] == "ๆ":
                    words += words[-1:]
                elif token[0] in ERAS:
                    words.append(token[0])
                elif said := _said(token):
                    words += self._cut(said)
                elif words[-1:] != [UNSPOKEN]:
                    words.append(UNSPOKEN)
            if set(words) - {UNSPOKEN}:
                yield words

    def _cut(self, letters: str) -> list[str]:
        if letters not in self._cuts:
            pieces = segment(letters, self._lexicon, use_rules=False)
            if not all(piece.known for piece in pieces):  # the rules are slow, but find where an unknown word ends
                pieces = segment(letters, self._lexicon)
            self._cuts[letters] = [piece.text for piece in pieces]
        return self._cuts[letters]


def _said(token: re.Match[str]) -> str | None:
    if token["whole"]:
        digits = token["whole"].replace(",", "")
        one_by_one = int(digits[0]) == 0 or len(digits) > _MAX_NUMBER_DIGITS
        words = digit_words(digits) if one_by_one else number_words(int(digits))
        return "".join([*words, POINT, *digit_words(token["decimals"])] if token["decimals"] else words)
    return "เปอร์เซ็นต์" if token[0] == "%" else token["thai"]
