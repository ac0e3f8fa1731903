"""How everyday speech departs from the dictionary."""

from phayang.thai.syllable import Syllable

PARTICLE_GROUPS = (("หน่อย",), ("นะ",), ("ครับ", "ค่ะ", "คะ"))  # one of each may be said, in this order

_CASUAL_INITIALS = {
    "r": ("l",), "pr": ("pl", "p"), "tr": ("t",), "kr": ("kl", "k"), "phr": ("phl", "ph"), "thr": ("th",),
    "khr": ("khl", "kh"), "pl": ("p",), "kl": ("k",), "phl": ("ph",), "khl": ("kh",),
    "br": ("bl", "b"), "bl": ("b",), "dr": ("d",), "fr": ("fl", "f"), "fl": ("f",),
    "ny": ("j", "n"),  # Lao: it lies between the two, and a Thai model may hear either
}  # fmt: skip
_NATIVE_FINALS = {"f": ("p",), "s": ("t",), "ch": ("t",), "l": ("n", "w")}


def variants(syllable: Syllable) -> list[Syllable]:
    """Casual forms, without the syllable itself: ร as ล, a cluster reduced, a loan's final made Thai."""
    initials = (syllable.initial, *_CASUAL_INITIALS.get(syllable.initial, ()))
    finals = (syllable.final, *_NATIVE_FINALS.get(syllable.final, ()))
    return [syllable._replace(initial=initial, final=final) for initial in initials for final in finals][1:]
