"""Every state of every onset and rhyme before tying, and the phonetic questions that may tell them apart."""

from typing import NamedTuple

from phayang.thai.syllable import DIPHTHONGS, FINALS, INITIALS, QUALITIES, SINGLE_INITIALS, VOWELS
from phayang.units import Units, onset_name, rhyme_name
from phayang_tools.alignment import ONSET_STATES, SYLLABLE_STATES
from phayang_tools.mixture.tree import Context, Question


class Inventory(NamedTuple):
    units: Units  # untied
    contexts: list[Context]  # of states 1 and up: state 0 is silence


def _classes(trait: str, listing: str) -> list[Question]:
    return [Question(trait, frozenset(members.split())) for members in listing.split(",")]


_CONSONANTS = (
    "p t c k z ph th ch kh b d, p t c k z, ph th ch kh, ph th ch kh h, b d, m n ng, f s h, f s ch, s ch c, r l w j,"
    "r l, w j, b d m n ng r l w j, p ph b m f w, p ph b m, t th d n s r l, t th d n, c ch j, k kh ng, k kh, p ph,"
    "t th, c ch, z h," + ",".join(SINGLE_INITIALS)
)
# A class comes before its members, and a loan sound shares classes with the native one that speakers put for it:
# of questions that split the corpus alike the first is taken, so a sound that it lacks follows its nearest kin.
QUESTIONS = [
    *_classes("first", _CONSONANTS),
    *_classes("second", "r l w, r l, w, r, l"),
    *_classes("last", _CONSONANTS),
    *_classes("quality", "i e x, v q a, u o @, i v u, e q o, x a @, i e, u o, o @, v q, e x," + ",".join(QUALITIES)),
    *_classes("shape", "short, long, diphthong"),
    *_classes(
        "final",
        "z, p t k f s ch, z p t k f s ch, m n ng l, j w, p f m, p f m w, t s ch n l, t s ch n l j, k ng, z k,"
        "p f, t s ch, k, m, n l, ng, j, w, f s ch, s ch, f, ch, l",
    ),
]


def _onset_contexts(initial: str, quality: str) -> list[Context]:
    first, second = (initial, "") if initial in SINGLE_INITIALS else (initial[:-1], initial[-1])
    traits = {"first": first, "second": second, "last": second or first, "quality": quality}
    essential = [("first",), ("first", "second"), ("quality",)]
    return [Context(position, traits, essential[position]) for position in range(ONSET_STATES)]


def _rhyme_contexts(vowel: str, final: str) -> list[Context]:
    shape = "diphthong" if vowel in DIPHTHONGS else "long" if len(vowel) > 1 else "short"
    traits = {"quality": vowel[0], "shape": shape, "final": final}
    return [
        Context(position, traits, ("quality", "shape") if position < 6 else ("final",))
        for position in range(ONSET_STATES, SYLLABLE_STATES)
    ]


def corm_inventory() -> Inventory:
    contexts: list[Context] = []

    def number(unit: list[Context]) -> list[int]:
        contexts.extend(unit)
        return list(range(1 + len(contexts) - len(unit), 1 + len(contexts)))

    onsets = {onset_name(i, quality): number(_onset_contexts(i, quality)) for i in INITIALS for quality in QUALITIES}
    rhymes = {rhyme_name(vowel, final): number(_rhyme_contexts(vowel, final)) for vowel in VOWELS for final in FINALS}
    return Inventory(Units("corm", 1 + len(contexts), 1, onsets, rhymes), contexts)
