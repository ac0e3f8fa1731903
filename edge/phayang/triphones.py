"""Phones whose states depend on their neighbours. Decision trees give states to every context, heard or not."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from phayang.thai.syllable import NO_CONSONANT, Syllable

EDGE = "sil"  # the neighbour beyond a pause, or beyond a syllable's edge that context does not cross
LEFT, RIGHT = 0, 1

Triphone = tuple[str, str, str]  # left neighbour, phone, right neighbour
Tree = Any  # a state, or [side, class, the tree if that side's neighbour is in the class, the tree if not]


def last_phone(syllable: Syllable) -> str:
    return syllable.vowel if syllable.final == NO_CONSONANT else syllable.final


def onset_triphone(syllable: Syllable, before: Syllable | None) -> Triphone:
    return last_phone(before) if before else EDGE, syllable.initial, syllable.vowel


def rhyme_triphones(syllable: Syllable, after: Syllable | None) -> list[Triphone]:
    """An open rhyme is its vowel alone. A final is the same phone as the initial of its name."""
    initial, vowel, final, _ = syllable
    following = after.initial if after else EDGE
    if final == NO_CONSONANT:
        return [(initial, vowel, following)]
    return [(initial, vowel, final), (vowel, final, following)]


@dataclass(frozen=True)
class Triphones:
    cross_syllables: bool
    classes: list[list[str]]
    trees: dict[str, list[Tree]]  # for each phone, one for each of its states

    def states(self, triphone: Triphone) -> list[int]:
        left, phone, right = triphone
        return [self._state(tree, (left, right)) for tree in self.trees[phone]]

    def leaves(self) -> list[int]:
        """Every state that a tree gives. Raises IndexError, TypeError or ValueError if one is malformed."""
        states, trees = [], [tree for trees in self.trees.values() for tree in trees]
        while trees:
            if type(tree := trees.pop()) is int:
                states.append(tree)
                continue
            side, asked, *branches = tree
            if type(side) is not int or side not in (LEFT, RIGHT) or len(branches) != 2 or not self._classes[asked]:
                raise ValueError("not a question")
            trees += branches
        return states

    def _state(self, tree: Tree, neighbours: tuple[str, str]) -> int:
        while type(tree) is not int:
            side, asked, yes, no = tree
            tree = yes if neighbours[side] in self._classes[asked] else no
        return tree

    @cached_property
    def _classes(self) -> list[frozenset[str]]:
        return [frozenset(members) for members in self.classes]
