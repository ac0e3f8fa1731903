"""The units that lexical trees are made of. Trees name units, not states, so one tree serves every model."""

from functools import cache
from typing import Any

from phayang._core import ffi, lib
from phayang.model import Model
from phayang.thai.everyday import variants
from phayang.thai.syllable import FINALS, INITIALS, NO_CONSONANT, QUALITIES, VOWELS, Syllable
from phayang.units import Units, onset_name, rhyme_name

# One syllable for each unit, by the unit's number.
ONSETS = [Syllable(initial, quality, NO_CONSONANT, 0) for initial in INITIALS for quality in QUALITIES]
RHYMES = [Syllable(NO_CONSONANT, vowel, final, 0) for vowel in VOWELS for final in FINALS]

UNIT_NAMES = [f"{onset_name(s.initial, s.vowel)}-" for s in ONSETS] + [
    f"-{rhyme_name(s.vowel, s.final)}" for s in RHYMES
]
_ONSET_NUMBERS = {(s.initial, s.vowel): number for number, s in enumerate(ONSETS)}
_RHYME_NUMBERS = {(s.vowel, s.final): number for number, s in enumerate(RHYMES, len(ONSETS))}


def onset_unit(syllable: Syllable) -> int:
    return _ONSET_NUMBERS[syllable.initial, syllable.vowel[0]]


def rhyme_unit(syllable: Syllable) -> int:
    return _RHYME_NUMBERS[syllable.vowel, syllable.final]


@cache
def syllable_of(onset: int, rhyme: int, tone: int) -> Syllable:
    """Raises IndexError unless these are an onset, a rhyme and a tone."""
    if rhyme < len(ONSETS):
        raise IndexError(rhyme)
    return RHYMES[rhyme - len(ONSETS)]._replace(initial=ONSETS[onset].initial, tone=range(5)[tone])


def fits_chains(units: Units) -> bool:
    """Whether each unit of the trees is one short chain of states, whatever its neighbours."""
    longest = max(units.onset_states, units.rhyme_states)
    return not units.triphones and len(units.onsets) == len(ONSETS) and longest <= lib.PHY_CHAIN_STATES


def chains(model: Model) -> Any:
    """A `phy_chain[]`: each unit's states in this model, and its casual forms. Only stand-ins, unless `fits_chains`."""
    whole = [*map(model.units.onset, ONSETS), *map(model.units.rhyme, RHYMES)]
    states = [chain[: lib.PHY_CHAIN_STATES] for chain in whole]
    casual = [[*map(onset_unit, variants(s))] for s in ONSETS] + [[*map(rhyme_unit, variants(s))] for s in RHYMES]
    table = ffi.new("phy_chain[]", len(states))
    for unit, chain in enumerate(states):
        alike = [other for other in casual[unit] if other != unit and len(states[other]) == len(chain)]
        alike = alike[: lib.PHY_CHAIN_VARIANTS]
        table[unit] = (len(chain), chain, len(alike), alike)
    return table
