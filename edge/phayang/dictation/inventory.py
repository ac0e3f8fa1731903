"""The units that lexical trees are made of. Trees name units, not states, so one tree serves every model."""

from functools import cache
from typing import Any

from phayang._core import ffi, lib
from phayang.errors import PhayangError
from phayang.model import Model
from phayang.thai.everyday import variants
from phayang.thai.syllable import FINALS, INITIALS, NO_CONSONANT, QUALITIES, VOWELS, Syllable
from phayang.units import onset_name, rhyme_name

# One syllable for each unit, by the unit's number.
_ONSETS = [Syllable(initial, quality, NO_CONSONANT, 0) for initial in INITIALS for quality in QUALITIES]
_RHYMES = [Syllable(NO_CONSONANT, vowel, final, 0) for vowel in VOWELS for final in FINALS]

UNIT_NAMES = [f"{onset_name(s.initial, s.vowel)}-" for s in _ONSETS] + [
    f"-{rhyme_name(s.vowel, s.final)}" for s in _RHYMES
]
_ONSET_NUMBERS = {(s.initial, s.vowel): number for number, s in enumerate(_ONSETS)}
_RHYME_NUMBERS = {(s.vowel, s.final): number for number, s in enumerate(_RHYMES, len(_ONSETS))}


def onset_unit(syllable: Syllable) -> int:
    return _ONSET_NUMBERS[syllable.initial, syllable.vowel[0]]


def rhyme_unit(syllable: Syllable) -> int:
    return _RHYME_NUMBERS[syllable.vowel, syllable.final]


@cache
def syllable_of(onset: int, rhyme: int, tone: int) -> Syllable:
    """Raises IndexError unless these are an onset, a rhyme and a tone."""
    if rhyme < len(_ONSETS):
        raise IndexError(rhyme)
    return _RHYMES[rhyme - len(_ONSETS)]._replace(initial=_ONSETS[onset].initial, tone=range(5)[tone])


def chains(model: Model) -> Any:
    """A `phy_chain[]`: each unit's states in this model, and its casual forms."""
    states = [*map(model.units.onset, _ONSETS), *map(model.units.rhyme, _RHYMES)]
    if max(map(len, states)) > lib.PHY_CHAIN_STATES:
        raise PhayangError(f"{model.path}: its units are too long for dictation. Use --commands, or another model.")
    casual = [[*map(onset_unit, variants(s))] for s in _ONSETS] + [[*map(rhyme_unit, variants(s))] for s in _RHYMES]
    table = ffi.new("phy_chain[]", len(states))
    for unit, chain in enumerate(states):
        alike = [other for other in casual[unit] if other != unit and len(states[other]) == len(chain)]
        alike = alike[: lib.PHY_CHAIN_VARIANTS]
        table[unit] = (len(chain), chain, len(alike), alike)
    return table
