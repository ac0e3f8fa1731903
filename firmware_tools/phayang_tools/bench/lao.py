"""Lao: the spelling rules against Wiktionary, and Lao commands on the few clips that there are."""

from collections.abc import Iterator, Mapping

from phayang.lao.syllable import HIGH_RISING, LOW_RISING
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.syllable import Reading, Syllable
from phayang.thai.tone_rules import is_live
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.scoring import is_accepted, is_right
from phayang_tools.evaluation.tables import Table, percent
from phayang_tools.lexicon.lao import is_held_back, read_lao_words

RULES_NOTE = (
    "The best reading by rule against Wiktionary's Vientiane readings. The rules were written with one half of the "
    "words in view. Tones are counted in the words whose sounds agree. The thesis's chart differs in one place: it "
    "gives a short dead syllable after a high or middle consonant the low rising tone."
)
CLIPS_NOTE = (
    "`lao-digits`: the numbers 0 to 10, once each, in one voice. Nothing was tuned on them. "
    "False accepts are clips of `other-languages`."
)
_RANGE = 'language: lo\nintents: {Number: {data: [{sentences: ["{0..100:number}"]}]}}\n'


def run(bench: Bench) -> Iterator[Table]:
    words = read_lao_words(bench.corpus)
    halves = [agreement({word: words[word] for word in words if is_held_back(word) == held}) for held in (False, True)]
    rows = [[name, *(percent(*half[name]) for half in halves)] for name in halves[0]]
    sizes = [f"{half['words that can be read'][1]:,} words" for half in halves]
    yield Table("Lao spelling rules", ["figure", f"in view, {sizes[0]}", f"held back, {sizes[1]}"], rows, RULES_NOTE)
    yield _commands(bench, [word for word, readings in words.items() if len(readings[0]) == 1 and len(word) > 1])


def agreement(words: Mapping[str, list[Reading]]) -> dict[str, tuple[int, int]]:
    """For each figure: how many agree, and out of how many."""
    pronouncer = Pronouncer()
    ours = {word: reading for word in words if (reading := _best_reading(pronouncer, word))}
    truths = {word: truth for word, reading in ours.items() for truth in words[word] if _alike(reading, truth)}
    pairs = [pair for word, truth in truths.items() for pair in zip(ours[word], truth, strict=True)]
    # The list is sorted, so a word is joined to one from its other end.
    joined = list(zip(ours, reversed(ours), strict=True))
    return {
        "words that can be read": (len(ours), len(words)),
        "words with every sound right": (len(truths), len(words)),
        "words with every sound and tone right": (sum(ours[word] in words[word] for word in ours), len(words)),
        "syllables with the right tone": (sum(own.tone == truth.tone for own, truth in pairs), len(pairs)),
        "the same, by the thesis's chart": (sum(_thesis_tone(own) == truth.tone for own, truth in pairs), len(pairs)),
        "pairs of words read alike without a space": (
            sum(_best_reading(pronouncer, first + second) == ours[first] + ours[second] for first, second in joined),
            len(joined),
        ),
    }


def _best_reading(pronouncer: Pronouncer, text: str) -> Reading:
    try:
        return tuple(syllable for word in pronouncer.phrase(text) for syllable in word.readings[0])
    except UnknownWordError:
        return ()


def _alike(reading: Reading, other: Reading) -> bool:
    return [syllable[:3] for syllable in reading] == [syllable[:3] for syllable in other]


def _thesis_tone(syllable: Syllable) -> int:
    return LOW_RISING if syllable.tone == HIGH_RISING and not is_live(*syllable[1:3]) else syllable.tone


def _commands(bench: Bench, short_words: list[str]) -> Table:
    clips = read_manifest(bench.dev / "lao-digits")  # too few to thin
    digits = bench.phrases("lao-digits")
    listed, many = bench.command_file(digits), bench.command_file(sorted({*digits, *short_words}))
    numbers = bench.command_file([_RANGE])
    trials = [
        ("the 11 words as the list, forced", clips, listed, 0.0, is_right),
        ("the same, default threshold", clips, listed, None, is_right),
        ("the same, false accepts", bench.clips("other-languages"), listed, None, is_accepted),
        ("the range 0..100, forced", clips, numbers, 0.0, is_right),
        ("the same, default threshold", clips, numbers, None, is_right),
        (f"among Wiktionary's {len(short_words)} words of one syllable, forced", clips, many, 0.0, is_right),
    ]
    systems = [system for system in bench.systems if system.model]
    rows = []
    for name, heard, commands, threshold, counts in trials:
        results = (system.transcribe([clip.audio for clip in heard], commands, threshold) for system in systems)
        rows.append([name, *(f"{sum(map(counts, heard, each))} of {len(heard)}" for each in results)])
    return Table("Lao commands", ["figure", *(system.name for system in systems)], rows, CLIPS_NOTE)
