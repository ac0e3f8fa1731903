"""What the trainer asks of a unit set."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang.thai.syllable import Syllable
from phayang.units import INITIALS_OF, Units
from phayang_tools.alignment import Alignment, Neighbour
from phayang_tools.mixture.phones import PHONE_STATES

Key = tuple[Any, ...]  # an untied state: its position in the unit, then the names of the unit's sounds
Sums = Mapping[Key, NDArray[np.float64]]  # of a state's frames, of their squares, and their count
Landmarks = dict[int, float]  # the frame at which some of a syllable's states start


@dataclass(frozen=True)
class UnitSet(ABC):
    name: str
    onset_states: int
    rhyme_states: int
    language: str

    @property
    def initials(self) -> Sequence[str]:
        return INITIALS_OF[self.language]

    def seed(self, phones: Alignment) -> Alignment:
        """From the phone models' alignment to this set's states, which share out the time between landmarks evenly."""
        states = range(self.onset_states + self.rhyme_states + 1)
        rows = []
        for syllable, bounds in zip(phones.syllables, phones.bounds[:, ::PHONE_STATES].tolist(), strict=True):
            landmarks = self._landmarks(syllable, *bounds)
            rows.append(np.interp(states, list(landmarks), list(landmarks.values())))
        return replace(phones, bounds=np.rint(rows).astype(np.int32), onset_states=self.onset_states)

    def untied(self, alignment: Alignment, frames: int) -> tuple[list[Key], NDArray[np.int32]]:
        """The untied states of a clip, and each frame's as an index into them; -1 for silence."""
        numbers: dict[Key, int] = {}

        def states_of(syllable: Syllable, before: Neighbour, after: Neighbour) -> list[int]:
            return [numbers.setdefault(key, len(numbers)) for key in self._keys(syllable, before, after)]

        labels = alignment.spread(frames, states_of, -1)
        return list(numbers), labels

    @abstractmethod
    def tie(self, sums: Sums, states: int) -> Units:
        """About `states` states: fewer if the speech is too little, and more if its phonemes alone need them."""

    @abstractmethod
    def _landmarks(self, syllable: Syllable, start: int, vowel: int, final: int, end: int) -> Landmarks: ...

    @abstractmethod
    def _keys(self, syllable: Syllable, before: Neighbour, after: Neighbour) -> list[Key]: ...


def stacked(keys: Sequence[Key], sums: Sums) -> NDArray[np.float64]:
    unheard = np.zeros_like(next(iter(sums.values())))
    return np.array([sums.get(key, unheard) for key in keys])
