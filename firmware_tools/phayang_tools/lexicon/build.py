"""From the dictionaries and text of a corpus folder to the lexicon file."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, islice, product
from pathlib import Path

from phayang.errors import PhayangError
from phayang.thai.align import align
from phayang.thai.borrowed import guess_readings, looks_indic
from phayang.thai.lexicon import FILE_NAME, MAX_COST, Entry, Lexicon, pack_lexicon
from phayang.thai.rules import read_by_rule
from phayang.thai.segment import segment
from phayang.thai.syllable import Reading
from phayang.thai.text import THAI_LETTER, normalize
from phayang_tools.lexicon.sources import read_dictionary, read_lines
from phayang_tools.lexicon.supplement import supplement
from phayang_tools.lexicon.vet import MAX_READINGS, sound_alike, vet_edited, vet_generated

Words = dict[str, list[Reading]]

_LETTERS_PER_TEXT = 300_000  # so that no one kind of text sets the frequencies
_EDITED_PRIOR, _GENERATED_PRIOR = 0.5, 0.05  # counts added to each word
_COMMON_WORD, _EVERYDAY_WORD = 3, 25  # times met in the text
_BOUND_SHARE = 0.25  # a compound is a word if it takes this share of the uses of its rarest part
_SCRAP = re.compile(".|[ก-ฮ]{2,3}")  # mostly abbreviations and bits of words; the rules read the rest

CREDITS = """\
lexicon.phy holds Thai words with their readings and frequencies. `phayang-tools lexicon` compiles it.
Licence: CC BY-SA 4.0 (https://creativecommons.org/licenses/by-sa/4.0/), because it is adapted from CC BY-SA sources.

Readings (converted, filtered and corrected by program):
- Wiktionary's contributors, through WikiPron: CC BY-SA
- The Montreal Forced Aligner's Thai dictionary: CC BY 4.0
- A short supplement of everyday and borrowed words, model-labelled for phayang

Word frequencies:
- Mozilla Common Voice's sentence collection, Wisesight Sentiment: CC0
- Amazon MASSIVE, XCOPA, TALPCo: CC BY 4.0
- Tatoeba: CC BY 2.0 FR
- Universal Dependencies Thai TUD, smart-home commands: CC BY-SA 4.0
- Universal Dependencies Thai PUD: CC BY-SA 3.0
"""


def compile_lexicon(corpus: Path, out: Path) -> int:
    """Write the lexicon and its credits into `out`, and return the number of words."""
    edited = read_dictionary(corpus / "lexicon" / "thai-wikipron.tsv.gz")
    generated = read_dictionary(corpus / "lexicon" / "thai-mfa.dict.gz")
    texts = sorted((corpus / "text").glob("*.txt.gz"))
    if not texts:
        raise PhayangError(f"{corpus / 'text'}: no *.txt.gz files to count words in. See docs/thai-text.md.")
    entries = build_entries(edited, generated, [run for path in texts for run in _sample_runs(path)])
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name, data in ((FILE_NAME, pack_lexicon(entries)), ("CREDITS.txt", CREDITS.encode())):
            partial = out / f"{name}.partial"
            partial.write_bytes(data)
            partial.replace(out / name)
    except OSError as error:
        raise PhayangError(f"{out}: cannot be written ({error.strerror}). Choose another folder.") from None
    return len(entries)


def build_entries(edited: Words, generated: Words, runs: list[str]) -> dict[str, Entry]:
    """`edited` is the dictionary that people wrote; `runs` are stretches of Thai letters to count words in."""
    trusted = {word: kept for word, readings in edited.items() if (kept := vet_edited(word, readings))} | supplement()
    others = {
        word: vet_generated(word, readings)
        for word, readings in generated.items()
        if word not in trusted and not _SCRAP.fullmatch(word)
    }
    priors = dict.fromkeys(trusted, _EDITED_PRIOR) | dict.fromkeys(others, _GENERATED_PRIOR)

    counts = _count_words(_costs(priors, Counter()), runs[::4])
    counts = _count_words(_costs(priors, counts), runs)
    parts_lexicon = _cost_lexicon(_costs(dict.fromkeys(trusted, _EDITED_PRIOR), counts))
    words = dict(trusted)
    for word, readings in others.items():
        parts = [piece.text for piece in segment(word, parts_lexicon, use_rules=False)]
        if joined := _join_parts(parts, trusted, counts, readings):
            if counts[word] > max(1, _BOUND_SHARE * min(counts[part] for part in parts)):
                words[word] = joined
            else:  # the parts say it as well, and in smaller space
                counts.update(dict.fromkeys(parts, counts.pop(word, 0)))
        elif readings or (counts[word] >= _COMMON_WORD and (readings := list(guess_readings(word)))):
            words[word] = readings
    _add_variants_of_parts(words, trusted)
    costs = _costs({word: priors[word] for word in words}, counts)
    return {word: Entry(costs[word], tuple(readings)) for word, readings in words.items()}


def _sample_runs(path: Path) -> list[str]:
    lines = list(dict.fromkeys(read_lines(path)))
    step = 1 + sum(map(len, lines)) // _LETTERS_PER_TEXT
    return [run for line in lines[::step] for run in re.findall(f"{THAI_LETTER}+", normalize(line))]


def _costs(priors: Mapping[str, float], counts: Counter[str]) -> dict[str, int]:
    total = sum(prior + counts[word] for word, prior in priors.items())
    costs = {word: round(-4 * math.log((prior + counts[word]) / total)) for word, prior in priors.items()}
    # A letter's name is only meant where the letter stands alone.
    return costs | {word: MAX_COST for word in priors if len(word) == 1 and word != "ณ"}


def _cost_lexicon(costs: Mapping[str, int]) -> Lexicon:
    return Lexicon(pack_lexicon({word: Entry(cost, ()) for word, cost in costs.items()}))


def _count_words(costs: Mapping[str, int], runs: Iterable[str]) -> Counter[str]:
    """Runs that hold an unknown word are left out: they fall into scraps that would pass for common words."""
    lexicon = _cost_lexicon(costs)
    counts: Counter[str] = Counter()
    for run in runs:
        pieces = segment(run, lexicon, use_rules=False)
        if all(piece.known and costs[piece.text] < MAX_COST for piece in pieces):
            counts.update(piece.text for piece in pieces)
    return counts


def _join_parts(parts: list[str], trusted: Words, counts: Counter[str], readings: list[Reading]) -> list[Reading]:
    """The readings of a plain compound of trusted words; none if the word is more than its parts."""
    if not all(part in trusted and len(part) > 1 for part in parts):
        return []
    joined = [tuple(chain(*choice)) for choice in islice(product(*(trusted[part] for part in parts)), MAX_READINGS)]
    if any(sound_alike(reading, other) for reading in readings for other in joined):
        return joined
    if not readings:
        return joined if all(counts[part] >= _COMMON_WORD for part in parts) else []
    # The aligner's dictionary also links everyday words that nobody links: คุณแม่ as คุณะแม่.
    everyday = all(counts[part] >= _EVERYDAY_WORD for part in parts) and not any(map(looks_indic, parts[1:]))
    # Or it cuts them wrongly, against both the parts and the rules: วาดรูป as วา-ดรูป.
    miscut = len(readings[0]) == len(joined[0]) and sound_alike(joined[0], read_by_rule("".join(parts)))
    return joined if everyday or (miscut and all(counts[part] >= _COMMON_WORD for part in parts)) else []


def _add_variants_of_parts(words: Words, trusted: Words) -> None:
    """น้ำ is long or short and ไหม rising or high in any compound, though a dictionary gives one of each."""
    variable = {word: [r[0] for r in readings] for word, readings in trusted.items() if _varies(readings)}
    pattern = re.compile("|".join(variable))
    for word, readings in words.items():
        if word in variable or not pattern.search(word):
            continue
        best, start, used = readings[0], 0, 0
        added = []
        for step in align(word, best):
            if len(step.said) == 1 and step.said[0] in (choices := variable.get(word[start : step.end], [])):
                added += [(*best[:used], choice, *best[used + 1 :]) for choice in choices]
            start, used = step.end, used + len(step.said)
        words[word] = list(dict.fromkeys([*readings, *added]))[:MAX_READINGS]


def _varies(readings: list[Reading]) -> bool:
    return len(readings) > 1 and all(len(reading) == 1 and sound_alike(reading, readings[0]) for reading in readings)
