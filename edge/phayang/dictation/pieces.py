"""The trees' units for a model whose states depend on neighbours, or are too many for one chain.

include/phayang_dictation.h says what pieces, choices, edges, fronts and backs are.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from phayang._core import ffi, lib
from phayang.dictation.inventory import ONSETS, RHYMES
from phayang.errors import PhayangError
from phayang.model import Model
from phayang.thai.everyday import variants
from phayang.thai.syllable import INITIALS, NO_CONSONANT, VOWELS, Syllable
from phayang.triphones import EDGE, last_phone
from phayang.units import Units

_BACKS = {phone: number for number, phone in enumerate((EDGE, *INITIALS, *VOWELS))}
_ANY_FRONT = (1 << 64) - 1
_BEFORES = {EDGE: None} | {last_phone(syllable): syllable for syllable in RHYMES}
_AFTERS = {lib.PHY_PAUSE_FRONT: None} | {front: ONSETS[0]._replace(initial=i) for front, i in enumerate(INITIALS)}
_JOINS, _JOINS_ACROSS_SYLLABLES = 48, 128

_Forms = tuple[tuple[int, ...], ...]  # a unit's own states, then those of its casual forms


class _Piece(NamedTuple):
    forms: _Forms
    rest: int = lib.PHY_NO_PIECE
    edge: int = 0


class Pieces:
    """Owns a `phy_contexts`, which is read-only."""

    def __init__(self, model: Model) -> None:
        self._units, self._path = model.units, model.path
        self._edges = {(_ANY_FRONT, _BACKS[EDGE]): 0}
        self._choices: dict[tuple[_Piece, ...], int] = {}
        self._pieces: list[tuple[_Piece, bool]] = []
        by_unit = [*map(self._onset_choices, ONSETS), *map(self._rhyme_choices, RHYMES)]
        entries = [self._entry_states(choices.values(), model.frame_step) for choices in by_unit]
        arrays = {
            "phy_piece[]": [(len(p.forms[0]), len(p.forms), *p, ends) for p, ends in self._pieces],
            "phy_edge[]": list(self._edges),
            "uint8_t[]": [INITIALS.index(s.initial) for s in ONSETS] + [VOWELS.index(s.vowel) for s in RHYMES],
            "uint16_t[]": [choices.get(back, next(iter(choices.values()))) for choices in by_unit for back in _BACKS],
            "uint32_t[]": [0, *accumulate(map(len, entries))],
        }
        self._arrays = [ffi.new(kind, values) for kind, values in arrays.items()]
        self._arrays.append(ffi.new("uint16_t[]", [state for states in entries for state in states]))
        counts = len(self._pieces), len(self._edges), len(_BACKS), len(self._arrays[-1])
        joins = _JOINS_ACROSS_SYLLABLES if self._units.cross_syllables else _JOINS
        self.contexts: Any = ffi.new("phy_contexts *", (*self._arrays, *counts, joins))
        self.spread = 3 if self._units.cross_syllables else 1  # times as many paths as chains would need
        self._choices, self._pieces = {}, []

    def _onset_choices(self, onset: Syllable) -> dict[str, int]:
        """By the phone before it. A tree's onset leaves the exact vowel open."""
        units = self._units
        back = onset.initial if units.triphones else EDGE
        said = {front: _casual(onset._replace(vowel=v)) for front, v in enumerate(VOWELS) if v[0] == onset.vowel}
        return {
            phone: self._choice(
                self._leaving(
                    {f: tuple(tuple(units.onset(s, before)) for s in forms) for f, forms in said.items()}, back
                )
            )
            for phone, before in (_BEFORES if units.cross_syllables else {EDGE: None}).items()
        }

    def _rhyme_choices(self, rhyme: Syllable) -> dict[str, int]:
        """By the initial before it. A final's pieces come after the vowel's, so paths part as late as they can."""
        units = self._units
        initials = INITIALS if units.triphones else (NO_CONSONANT,)
        said = {initial: [form._replace(initial=initial) for form in _casual(rhyme)] for initial in initials}
        if not units.cross_syllables:
            return {i: self._choice([_Piece(_rhymes(units, forms, None))]) for i, forms in said.items()}

        def endings(forms: Sequence[Syllable], first: int) -> int:
            by_front = {front: _rhymes(units, forms, after, slice(first, None)) for front, after in _AFTERS.items()}
            return self._choice(self._leaving(by_front, last_phone(rhyme)))

        if rhyme.final == NO_CONSONANT:
            return {initial: endings(forms, 0) for initial, forms in said.items()}
        vowel_states = len(units.rhyme(rhyme._replace(final=NO_CONSONANT)))
        final = endings(_casual(rhyme), vowel_states)
        return {
            initial: self._choice([_Piece(_rhymes(units, forms, None, slice(vowel_states)), final)])
            for initial, forms in said.items()
        }

    def _leaving(self, by_front: dict[int, _Forms], back: str) -> Iterator[_Piece]:
        """One piece for all the fronts that give the same states."""
        groups: dict[_Forms, list[int]] = {}
        for front, forms in by_front.items():
            groups.setdefault(forms, []).append(1 << front)
        for forms, bits in groups.items():
            fronts = reduce(or_, bits) if len(groups) > 1 else _ANY_FRONT
            yield _Piece(forms, edge=self._edges.setdefault((fronts, _BACKS[back]), len(self._edges)))

    def _choice(self, pieces: Iterable[_Piece]) -> int:
        choice = tuple(map(self._short_enough, pieces))
        if choice not in self._choices:
            self._choices[choice] = len(self._pieces)
            self._pieces += [(piece, count == len(choice)) for count, piece in enumerate(choice, 1)]
            if len(self._pieces) > lib.PHY_MAX_PIECES:
                raise PhayangError(
                    f"{self._path}: has too many contexts for dictation. Give --commands, or train fewer --tied-states."
                )
        return self._choices[choice]

    def _short_enough(self, piece: _Piece) -> _Piece:
        length = len(piece.forms[0])
        if length <= lib.PHY_CHAIN_STATES:
            return piece
        cut = min(length // 2, lib.PHY_CHAIN_STATES)
        rest = self._choice([piece._replace(forms=tuple(form[cut:] for form in piece.forms))])
        return _Piece(tuple(form[:cut] for form in piece.forms), rest, piece.edge)

    def _entry_states(self, choices: Iterable[int], frame_step: int) -> list[int]:
        states: set[int] = set()
        for number in set(choices):
            for piece, ends in map(self._pieces.__getitem__, range(number, len(self._pieces))):
                states.update(state for form in piece.forms for state in form[: 2 if frame_step > 1 else 1])
                if ends:
                    break
        return sorted(states)


_built: WeakKeyDictionary[Model, Pieces] = WeakKeyDictionary()


def pieces_of(model: Model) -> Pieces:
    if model not in _built:
        _built[model] = Pieces(model)
    return _built[model]


def _casual(syllable: Syllable) -> list[Syllable]:
    return [syllable, *variants(syllable)[: lib.PHY_CHAIN_VARIANTS]]


def _rhymes(units: Units, forms: Sequence[Syllable], after: Syllable | None, part: slice = slice(None)) -> _Forms:
    return tuple(tuple(units.rhyme(form, after)[part]) for form in forms)
