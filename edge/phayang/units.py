"""Which HMM states a syllable passes through."""

from dataclasses import dataclass

from phayang.thai.syllable import Syllable


def onset_name(initial: str, vowel: str) -> str:
    """A contextual onset knows only the quality that its vowel starts with."""
    return f"{initial}_{vowel[0]}"


def rhyme_name(vowel: str, final: str) -> str:
    return f"{vowel}_{final}"


@dataclass(frozen=True)
class Units:
    """The tied states of every onset and rhyme. States below `silence_states` are silence and noise."""

    unit_set: str
    state_count: int
    silence_states: int
    onsets: dict[str, list[int]]
    rhymes: dict[str, list[int]]

    def onset(self, syllable: Syllable) -> list[int]:
        return self.onsets[onset_name(syllable.initial, syllable.vowel)]

    def rhyme(self, syllable: Syllable) -> list[int]:
        return self.rhymes[rhyme_name(syllable.vowel, syllable.final)]

    def states(self, syllable: Syllable) -> list[int]:
        return self.onset(syllable) + self.rhyme(syllable)
