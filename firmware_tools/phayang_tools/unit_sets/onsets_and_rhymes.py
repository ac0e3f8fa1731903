"""The four sets that cut a syllable in two. They differ in what the first part knows of the vowel, and holds of it."""

from phayang.thai.syllable import FINALS, NO_CONSONANT, QUALITIES, VOWELS, Syllable
from phayang.units import Units, rhyme_name
from phayang_tools.alignment import Neighbour
from phayang_tools.mixture.contexts import QUESTIONS, consonant_traits, vowel_traits
from phayang_tools.mixture.tree import Context, grow
from phayang_tools.unit_sets.base import Key, Landmarks, Sums, UnitSet, stacked

_TRANSITION_SHARE = 0.25  # of the vowel
_LONGEST_TRANSITION = 4  # frames


class OnsetsAndRhymes(UnitSet):
    def tie(self, sums: Sums, states: int) -> Units:
        vowels = VOWELS if self.name == "porm" else QUALITIES
        onsets = {f"{initial}_{v}": self._onset_keys(initial, v) for initial in self.initials for v in vowels}
        rhymes = {rhyme_name(vowel, final): self._rhyme_keys(vowel, final) for vowel in VOWELS for final in FINALS}
        keys = list(dict.fromkeys(key for unit in (*onsets.values(), *rhymes.values()) for key in unit))
        contexts = [self._onset_context(*k) if k[0] < self.onset_states else self._rhyme_context(*k) for k in keys]
        leaves = grow(contexts, QUESTIONS, stacked(keys, sums), states - 1).leaf_of
        tied = dict(zip(keys, (1 + leaves).tolist(), strict=True))
        onset_table, rhyme_table = (
            {name: [tied[key] for key in unit] for name, unit in table.items()} for table in (onsets, rhymes)
        )
        return Units(self.name, max(tied.values()) + 1, 1, onset_table, rhyme_table, self.language)

    @property
    def _holds_transition(self) -> bool:
        return self.name in ("corm", "porm")

    @property
    def _first_of_final(self) -> int:
        return self.onset_states + (self.rhyme_states + 1) // 2

    def _landmarks(self, syllable: Syllable, start: int, vowel: int, final: int, end: int) -> Landmarks:
        """An onset's last state is handed the way into the vowel. From a flat start it never learns to hold it."""
        is_open = syllable.final == NO_CONSONANT
        onset: Landmarks = {0: start}
        steady = vowel
        if self._holds_transition:
            onset[self.onset_states - 1] = vowel
            steady += min(_LONGEST_TRANSITION, round(_TRANSITION_SHARE * ((end if is_open else final) - vowel)))
        return onset | {
            self.onset_states: steady,
            self._first_of_final: (steady + end) / 2 if is_open else final,
            self.onset_states + self.rhyme_states: end,
        }

    def _keys(self, syllable: Syllable, before: Neighbour, after: Neighbour) -> list[Key]:
        return self._onset_keys(syllable.initial, syllable.vowel) + self._rhyme_keys(syllable.vowel, syllable.final)

    def _onset_keys(self, initial: str, vowel: str) -> list[Key]:
        known = {"ci-initial-final": "", "porm": vowel}.get(self.name, vowel[0])
        return [(position, initial, known) for position in range(self.onset_states)]

    def _rhyme_keys(self, vowel: str, final: str) -> list[Key]:
        return [(self.onset_states + position, vowel, final) for position in range(self.rhyme_states)]

    def _onset_context(self, position: int, initial: str, vowel: str) -> Context:
        """A state's tree first asks about the sound that the seed gave it, which keeps the boundary where it was."""
        traits = consonant_traits(initial)
        if vowel:
            traits |= vowel_traits(vowel) if self.name == "porm" else {"quality": vowel}
        last_of_consonant = self.onset_states - 1 - self._holds_transition
        if position > last_of_consonant:
            return Context(position, traits, ("quality",))
        return Context(position, traits, ("first",) if position == 0 < last_of_consonant else ("first", "second"))

    def _rhyme_context(self, position: int, vowel: str, final: str) -> Context:
        essential = ("quality", "shape") if position < self._first_of_final else ("final",)
        return Context(position, vowel_traits(vowel) | {"final": final}, essential)
