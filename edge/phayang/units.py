"""Which HMM states a syllable passes through."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

from phayang.languages import LAO, THAI
from phayang.thai.syllable import FINALS, INITIALS, LAO_INITIAL, QUALITIES, VOWELS, Syllable
from phayang.triphones import Triphones, onset_triphone, rhyme_triphones

MAX_UNIT_STATES = 16
INITIALS_OF = {THAI: INITIALS, LAO: (*INITIALS, LAO_INITIAL)}


def onset_name(initial: str, vowel: str) -> str:
    """A contextual onset knows only the quality that its vowel starts with."""
    return f"{initial}_{vowel[0]}"


def rhyme_name(vowel: str, final: str) -> str:
    return f"{vowel}_{final}"


@dataclass(frozen=True)
class Units:
    """The tied states of every onset and rhyme. States below `silence_states` are silence and noise.

    `before` and `after` are the syllables that adjoin one; None stands for a pause.
    """

    unit_set: str
    state_count: int
    silence_states: int
    onsets: dict[str, list[int]]  # by initial and vowel quality; a name with the exact vowel takes precedence
    rhymes: dict[str, list[int]]
    language: str = THAI
    triphones: Triphones | None = None  # with these, the two tables hold only a stand-in for each unit

    def onset(self, syllable: Syllable, before: Syllable | None = None) -> list[int]:
        syllable = self._known(syllable)
        if self.triphones:
            return self.triphones.states(onset_triphone(syllable, before if self.cross_syllables else None))
        exact = self.onsets.get(f"{syllable.initial}_{syllable.vowel}")
        return exact or self.onsets[onset_name(syllable.initial, syllable.vowel)]

    def rhyme(self, syllable: Syllable, after: Syllable | None = None) -> list[int]:
        if self.triphones:
            phones = rhyme_triphones(
                self._known(syllable), self._known(after) if after and self.cross_syllables else None
            )
            return [state for triphone in phones for state in self.triphones.states(triphone)]
        return self.rhymes[rhyme_name(syllable.vowel, syllable.final)]

    def states(self, syllable: Syllable, before: Syllable | None = None, after: Syllable | None = None) -> list[int]:
        return self.onset(syllable, before) + self.rhyme(syllable, after)

    @cached_property
    def cross_syllables(self) -> bool:
        """Whether `before` and `after` matter."""
        return self.triphones is not None and self.triphones.cross_syllables

    @cached_property
    def onset_states(self) -> int:
        return max(map(len, self.onsets.values()))

    @cached_property
    def rhyme_states(self) -> int:
        """Of the longest rhyme: one that is made of phones is shorter without a final."""
        return max(map(len, self.rhymes.values()))

    def to_json(self) -> str:
        """Its checksum names the states in compiled graphs, so fields at their defaults are left out."""
        fields = {name: value for name, value in asdict(self).items() if value not in (None, THAI)}
        return json.dumps(fields, separators=(",", ":"), sort_keys=True)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Units":
        """Raises ValueError unless every syllable of its language has real states."""
        try:
            fields = json.loads(text)
            units = cls(**fields | {"triphones": Triphones(**fields["triphones"]) if fields.get("triphones") else None})
            if units._is_whole():
                return units
        except (AttributeError, LookupError, TypeError, RecursionError) as error:
            raise ValueError("not a table of units") from error
        raise ValueError("a unit is missing, or a state is out of range")

    def _known(self, syllable: Syllable) -> Syllable:
        """Thai has j where Lao has ny, and every other Lao sound is Thai too."""
        return syllable._replace(initial="j") if syllable.initial == LAO_INITIAL and self.language != LAO else syllable

    def _is_whole(self) -> bool:
        initials = INITIALS_OF[self.language]
        needed = [self.onsets[onset_name(initial, quality)] for initial in initials for quality in QUALITIES]
        needed += [self.rhymes[rhyme_name(vowel, final)] for vowel in VOWELS for final in FINALS]
        chains = [*self.onsets.values(), *self.rhymes.values()]
        if len(chains) > len(needed) and not self.onsets.keys() <= {f"{i}_{v}" for i in initials for v in VOWELS}:
            return False
        if self.triphones:
            trees = [self.triphones.trees[phone] for phone in (*initials, *VOWELS)]
            if not (all(map(_is_chain, trees)) and self._are_states(self.triphones.leaves())):
                return False
        return all(_is_chain(chain) and self._are_states(chain) for chain in chains)

    def _are_states(self, states: Sequence[int]) -> bool:
        return all(type(state) is int and 0 <= state < self.state_count for state in states)


def _is_chain(chain: object) -> bool:
    return type(chain) is list and 0 < len(chain) <= MAX_UNIT_STATES
