"""State tying by decision tree. A state that the corpus lacks answers the same questions, and so gets a model too."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_LEAST_ESSENTIAL_FRAMES = 15
_LEAST_FRAMES = 90
_PRIOR_FRAMES = 20  # draws a small leaf's variance toward its parent's, so that chance does not look like gain


class Context(NamedTuple):
    root: int  # only states of one root may be tied
    traits: Mapping[str, str]
    essential: tuple[str, ...]  # traits that are asked about first, whatever the gain: they keep phonemes distinct


class Question(NamedTuple):
    trait: str
    values: frozenset[str]


class Split(NamedTuple):
    """The contexts of `leaf` that answer yes move to the new leaf `yes`."""

    leaf: int
    question: Question
    yes: int


class Forest(NamedTuple):
    """Leaves are numbered from 0: first the roots in order, then one for each split."""

    leaf_of: NDArray[np.int64]  # each context
    splits: list[Split]


def grow(contexts: Sequence[Context], questions: Sequence[Question], sums: NDArray[np.float64], leaves: int) -> Forest:
    """A row of `sums` holds the sums of its frames, of their squares, and their count."""
    answers = _answers(contexts, questions)
    width = sums.shape[1] // 2

    def variance(total: NDArray[np.float64]) -> NDArray[np.float64]:
        count = np.maximum(total[..., -1:], 1e-9)
        spread: NDArray[np.float64] = np.maximum(total[..., width:-1] / count - (total[..., :width] / count) ** 2, 1)
        return spread

    def best_split(members: NDArray[np.int64]) -> Iterator[tuple[bool, float, int, int]]:
        whole, yes = sums[members].sum(0), answers[:, members] @ sums[members]
        sides, parent = np.stack([yes, whole - yes]), variance(whole)
        counts = sides[..., -1:]
        smoothed = (counts * variance(sides) + _PRIOR_FRAMES * parent) / (counts + _PRIOR_FRAMES)
        gain = np.round((counts * np.log(parent / smoothed)).sum((0, 2)), 3)
        smaller = counts.min(0)[:, 0]
        essential = np.array([question.trait in contexts[members[0]].essential for question in questions])
        needed = essential & (smaller >= _LEAST_ESSENTIAL_FRAMES)
        allowed = needed if needed.any() else smaller >= _LEAST_FRAMES
        if allowed.any():
            question = int(np.argmax(np.where(allowed, gain, -np.inf)))
            yield not needed.any(), -float(gain[question]), int(leaf_of[members[0]]), question

    _, leaf_of = np.unique([context.root for context in contexts], return_inverse=True)
    count = int(leaf_of.max()) + 1
    splits = sorted(split for leaf in range(count) for split in best_split(np.flatnonzero(leaf_of == leaf)))
    made = []
    while splits and (count < leaves or not splits[0][0]):
        *_, leaf, question = heapq.heappop(splits)
        leaf_of[(leaf_of == leaf) & answers[question]] = count
        made.append(Split(leaf, questions[question], count))
        for side in (leaf, count):
            for split in best_split(np.flatnonzero(leaf_of == side)):
                heapq.heappush(splits, split)
        count += 1
    return Forest(leaf_of, made)


def _answers(contexts: Sequence[Context], questions: Sequence[Question]) -> NDArray[np.bool_]:
    """[question, context]. A trait has few values, and each is asked about once."""
    asked = {question.trait for question in questions}
    known = {trait: np.unique([c.traits.get(trait, "") for c in contexts], return_inverse=True) for trait in asked}
    return np.array([np.isin(known[trait][0], list(values))[known[trait][1]] for trait, values in questions])
