"""The three sets of phones: without context, with that inside the syllable, and with that across its edges."""

from collections.abc import Mapping, Sequence

from phayang.thai.syllable import FINALS, NO_CONSONANT, QUALITIES, VOWELS, Syllable
from phayang.triphones import EDGE, LEFT, RIGHT, Tree, Triphones, onset_triphone, rhyme_triphones
from phayang.units import Units, onset_name, rhyme_name
from phayang_tools.alignment import Neighbour
from phayang_tools.mixture.contexts import QUESTIONS, consonant_traits, vowel_traits
from phayang_tools.mixture.tree import Context, Question, Split, grow
from phayang_tools.unit_sets.base import Key, Landmarks, Sums, UnitSet, stacked

_SIDES = {"left": LEFT, "right": RIGHT}


class Phones(UnitSet):
    def tie(self, sums: Sums, states: int) -> Units:
        """Trees first ask which phone a state is of, so only phones too rare for states of their own share any."""
        phones = (*self.initials, *VOWELS)
        keys = sorted({*sums, *((at, EDGE, phone, EDGE) for phone in phones for at in self._positions(phone))})
        questions = [*QUESTIONS, *_neighbour_questions(phones)]
        forest = grow([self._context(*key) for key in keys], questions, stacked(keys, sums), states - 1)
        classes: dict[frozenset[str], int] = {}
        trees = {
            phone: [
                _tree(self._root(at, phone), forest.splits, _traits(phone), classes) for at in self._positions(phone)
            ]
            for phone in phones
        }
        triphones = Triphones(self.name == "inter-triphone", [sorted(members) for members in classes], trees)
        units = Units(self.name, int(forest.leaf_of.max()) + 2, 1, {}, {}, self.language, triphones)
        onsets = {
            onset_name(i, q): units.onset(Syllable(i, q, NO_CONSONANT, 0)) for i in self.initials for q in QUALITIES
        }
        rhymes = {rhyme_name(v, f): units.rhyme(Syllable(NO_CONSONANT, v, f, 0)) for v in VOWELS for f in FINALS}
        needed = None if self.name == "monophone" else triphones
        return Units(self.name, units.state_count, 1, onsets, rhymes, self.language, needed)

    def _positions(self, phone: str) -> range:
        return range(self.rhyme_states - self.onset_states if phone in VOWELS else self.onset_states)

    def _root(self, position: int, phone: str) -> int:
        return position + self.onset_states * (phone in VOWELS)

    def _landmarks(self, syllable: Syllable, start: int, vowel: int, final: int, end: int) -> Landmarks:
        return {
            0: start,
            self.onset_states: vowel,
            self.rhyme_states: end if syllable.final == NO_CONSONANT else final,
            self.onset_states + self.rhyme_states: end,
        }

    def _keys(self, syllable: Syllable, before: Neighbour, after: Neighbour) -> list[Key]:
        if self.name != "inter-triphone":
            before = after = None
        triphones = [onset_triphone(syllable, before), *rhyme_triphones(syllable, after)]
        if self.name == "monophone":
            triphones = [(EDGE, phone, EDGE) for _, phone, _ in triphones]
        return [(position, *triphone) for triphone in triphones for position in self._positions(triphone[1])]

    def _context(self, position: int, left: str, phone: str, right: str) -> Context:
        essential = ("quality", "shape") if phone in VOWELS else ("first", "second")
        return Context(self._root(position, phone), _traits(phone) | {"left": left, "right": right}, essential)


def _traits(phone: str) -> dict[str, str]:
    return vowel_traits(phone) if phone in VOWELS else consonant_traits(phone)


def _neighbour_questions(phones: Sequence[str]) -> list[Question]:
    """The questions about a sound, as sets of phones. Of a cluster or diphthong, the near end counts."""
    consonants = [phone for phone in phones if phone not in VOWELS]
    questions = []
    for side, far_end in (("left", "first"), ("right", "last")):
        traits = {phone: _traits(phone) for phone in phones}
        if side == "left":
            traits |= {vowel: vowel_traits(vowel) | {"quality": vowel[-1]} for vowel in VOWELS}
        classes = [frozenset([EDGE]), frozenset(VOWELS), frozenset(consonants)]
        classes += [
            frozenset(phone for phone in phones if traits[phone].get(asked.trait) in asked.values)
            for asked in QUESTIONS
            if asked.trait != far_end
        ]
        questions += [Question(side, members) for members in dict.fromkeys(classes) if members]
    return questions


def _tree(leaf: int, splits: Sequence[Split], traits: Mapping[str, str], classes: dict[frozenset[str], int]) -> Tree:
    """What is left of a tree once a phone has answered the questions about itself. Numbers its classes."""
    for index, split in enumerate(splits):
        if split.leaf != leaf:
            continue
        trait, values = split.question
        if trait in _SIDES:
            branches = (_tree(side, splits[index + 1 :], traits, classes) for side in (split.yes, leaf))
            return [_SIDES[trait], classes.setdefault(values, len(classes)), *branches]
        leaf = split.yes if traits.get(trait) in values else leaf
    return 1 + leaf
