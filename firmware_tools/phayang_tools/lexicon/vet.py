"""Which of a dictionary's readings to believe, and in what order."""

from itertools import chain

from phayang.thai.align import align, outline
from phayang.thai.borrowed import guess_readings, looks_english
from phayang.thai.rules import read_by_rule
from phayang.thai.syllable import NO_CONSONANT, Reading, Syllable
from phayang.thai.text import TONE_MARKS
from phayang.thai.tone_rules import HIGH, LOW, MID, is_live, is_long

MAX_READINGS = 4


def vet_edited(word: str, readings: list[Reading]) -> list[Reading]:
    """Wiktionary's readings were written by people, but include the forms that a word takes inside compounds."""
    plain = [reading for reading in map(_with_written_tones, readings) if not _is_linking_form(word, reading, readings)]
    # A slip of the pen is far likelier than an irregular reading beside a regular one.
    fitting = [reading for reading in plain if align(word, reading)]
    kept = [reading for reading in plain if reading in fitting or not any(len(reading) == len(f) for f in fitting)]
    return _ranked(word, kept)


def vet_generated(word: str, readings: list[Reading]) -> list[Reading]:
    """Many of the aligner's readings came from a letter-to-sound model, so only what the spelling bears out is kept."""
    if len(by_rule := read_by_rule(word)) == 1 and is_live(by_rule[0].vowel, by_rule[0].final):
        return list(guess_readings(word))  # here the rules do better than that model
    english = looks_english(word)
    repaired = []
    for reading in readings:
        steps = align(word, reading)
        stray_link = reading[-1][1:3] == ("a", NO_CONSONANT) and not word.endswith("ะ")
        if steps and not stray_link and not _is_linking_form(word, reading, readings):
            starts = [0, *(step.end for step in steps)]
            repaired.append(
                tuple(
                    _repair(said, regular, word[start : step.end], english)
                    for start, step in zip(starts, steps, strict=False)
                    for said, regular in zip(step.said, step.regular, strict=True)
                )
            )
            if not english:
                repaired.append(tuple(chain(*(step.regular for step in steps))))
    return _ranked(word, repaired)


def sound_alike(first: Reading, second: Reading) -> bool:
    return list(map(outline, first)) == list(map(outline, second))


def _with_written_tones(reading: Reading) -> Reading:
    """An unstressed short a is said on a level pitch in any word, so that is no reading of its own."""
    return tuple(
        syllable._replace(tone=_usual_tone(syllable)) if _is_unstressed(syllable) else syllable for syllable in reading
    )


def _is_unstressed(syllable: Syllable) -> bool:
    return syllable[1:] == ("a", NO_CONSONANT, MID)


def _usual_tone(syllable: Syllable) -> int:
    return LOW if syllable.initial.rstrip("rlw") in ("k", "c", "d", "t", "b", "p", "z", "s", "h") else HIGH


def _is_linking_form(word: str, reading: Reading, readings: list[Reading]) -> bool:
    """อากาศ as อากาศะ, or ทาน as ทานะ."""
    last = reading[-1]
    if last.final != NO_CONSONANT or is_long(last.vowel) or word.endswith("ะ"):
        return False
    return any(len(other) < len(reading) and other[-1].final != NO_CONSONANT for other in readings)


def _repair(said: Syllable, regular: Syllable, letters: str, english: bool) -> Syllable:
    """Keep only the departures from the spelling that real words make."""
    marked = bool(set(letters) & set(TONE_MARKS))
    closed = regular.final != NO_CONSONANT
    loan_tone = english or (closed and not is_live(regular.vowel, regular.final) and said.tone in (LOW, HIGH))
    possible = is_live(said.vowel, said.final) or said.tone != MID
    hidden_length = closed and (regular.vowel[0] in "ex@q" or (regular.vowel == "a" and letters[0] in "ไใ" and english))
    return said._replace(
        vowel=said.vowel if hidden_length else regular.vowel,
        tone=said.tone if loan_tone and possible and not marked else regular.tone,
    )


def _ranked(word: str, readings: list[Reading]) -> list[Reading]:
    """The sources list readings in alphabetical order. The one nearest to the spelling is most often the plain one."""
    readings = list(dict.fromkeys(readings))
    if len(readings) > 1:
        guess = list(chain(*_with_long_vowels(next(iter(guess_readings(word)), ()))))

        def distance(reading: Reading) -> tuple[int, int]:
            parts = list(chain(*reading))
            return abs(len(parts) - len(guess)), sum(a != b for a, b in zip(parts, guess, strict=False))

        readings.sort(key=distance)
    return readings[:MAX_READINGS]


def _with_long_vowels(reading: Reading) -> Reading:
    """Where a dictionary has both lengths, as for น้ำ and ไม้, the long one is usual at the end of a word."""
    return tuple(
        syllable._replace(vowel="aa")
        if syllable.vowel == "a" and (index == len(reading) or str(syllable) == "d-a-j-2")
        else syllable
        for index, syllable in enumerate(reading, 1)
    )
