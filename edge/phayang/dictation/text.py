"""Words as they were heard, to text as Thais write it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from phayang.dictation.digits import is_number_word, with_digits
from phayang.results import TimedWord

EDITING_PHRASES = {"ขึ้นบรรทัดใหม่": "\n", "ขึ้นย่อหน้าใหม่": "\n\n", "เว้นวรรค": " "}
REPEAT = "ๆ"
PAUSE_SECONDS = 0.3

# Said twice, these are two words with different jobs, as in ที่ที่ฉันอยู่ and คนคนนี้, and are written twice.
_WRITTEN_TWICE = frozenset([
    "ที่", "การ", "ของ", "คน", "ว่า", "ให้", "ได้", "ความ", "จะ", "ไม่", "และ", "ก็", "ใน", "มี", "เป็น", "มา",
    "เขา", "ฉัน", "ผม", "เรา", "คุณ", "เธอ", "ซี", "พี", "เอ็น", "เอ็ม", "เอส",
])  # fmt: skip
_MOST_PHRASE_WORDS = 4


def written(words: Sequence[TimedWord], *, digits: bool = False, editing: bool = True) -> list[TimedWord]:
    """The words as they are written. A spoken editing phrase becomes a word that is all white space."""
    words = list(_edited(words)) if editing else words
    return list(_with_repeats(with_digits(words) if digits else words))


def text_of(words: Sequence[TimedWord]) -> str:
    """No space between Thai words, but one at a pause, and around digits and Latin letters."""
    parts = []
    for earlier, word in zip([None, *words], words, strict=False):
        if earlier and _space_between(earlier, word):
            parts.append(" ")
        parts.append(word.text)
    return "".join(parts)


def join(texts: Iterable[str]) -> str:
    """The text of several utterances: a space between two, unless spoken editing has put something there."""
    parts: list[str] = []
    for text in filter(None, texts):
        if parts and not parts[-1][-1].isspace() and not text[0].isspace():
            parts.append(" ")
        parts.append(text)
    return "".join(parts)


def _space_between(earlier: TimedWord, later: TimedWord) -> bool:
    if earlier.text.isspace() or later.text.isspace():
        return False
    return _is_pause(earlier, later) or not (_is_thai(earlier.text[-1:]) and _is_thai(later.text[:1]))


def _is_pause(earlier: TimedWord, later: TimedWord) -> bool:
    return round(later.start - earlier.end, 3) >= PAUSE_SECONDS


def _is_thai(letter: str) -> bool:
    return "ก" <= letter <= "๎"


def _edited(words: Sequence[TimedWord]) -> Iterator[TimedWord]:
    """A phrase may have been heard as one word or as several, but never as a part of one."""
    at = 0
    while at < len(words):
        ends = range(at + 1, min(at + _MOST_PHRASE_WORDS, len(words)) + 1)
        phrases = ((end, "".join(word.text for word in words[at:end])) for end in ends)
        end, phrase = next(((end, phrase) for end, phrase in phrases if phrase in EDITING_PHRASES), (at + 1, ""))
        yield TimedWord(EDITING_PHRASES[phrase], words[at].start, words[end - 1].end) if phrase else words[at]
        at = end


def _with_repeats(words: Sequence[TimedWord]) -> Iterator[TimedWord]:
    for earlier, word in zip([None, *words], words, strict=False):
        repeats = earlier and earlier.text == word.text and not _is_pause(earlier, word)
        if repeats and _is_thai(word.text[:1]) and word.text not in _WRITTEN_TWICE and not is_number_word(word.text):
            yield replace(word, text=REPEAT)
        else:
            yield word
