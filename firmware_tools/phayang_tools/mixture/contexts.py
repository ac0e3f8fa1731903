"""What a decision tree knows of each sound, and the phonetic questions that it may ask."""

from phayang.thai.syllable import CLUSTERS, DIPHTHONGS, LOAN_CLUSTERS, QUALITIES, SINGLE_INITIALS
from phayang_tools.mixture.tree import Question


def _classes(trait: str, listing: str) -> list[Question]:
    return [Question(trait, frozenset(members.split())) for members in listing.split(",")]


_CONSONANTS = (
    "p t c k z ph th ch kh b d, p t c k z, ph th ch kh, ph th ch kh h, b d, m n ng ny, f s h, f s ch, s ch c, r l w j,"
    "r l, w j, b d m n ng ny r l w j, p ph b m f w, p ph b m, t th d n s r l, t th d n, c ch j ny, k kh ng, k kh, p ph,"
    "t th, c ch, z h," + ",".join(SINGLE_INITIALS) + ", ny"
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


def consonant_traits(consonant: str) -> dict[str, str]:
    first, second = (consonant[:-1], consonant[-1]) if consonant in CLUSTERS + LOAN_CLUSTERS else (consonant, "")
    return {"first": first, "second": second, "last": second or first}


def vowel_traits(vowel: str) -> dict[str, str]:
    return {"quality": vowel[0], "shape": "diphthong" if vowel in DIPHTHONGS else "long" if len(vowel) > 1 else "short"}
