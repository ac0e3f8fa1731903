"""The seven ways to cut a syllable into HMM units that Maneenoi's thesis compares. docs/unit-sets.md has them all.

Importing this is cheap, so that a command line can offer the names.
"""

from typing import TYPE_CHECKING

from phayang.errors import PhayangError
from phayang.languages import THAI
from phayang.units import INITIALS_OF

if TYPE_CHECKING:
    from phayang_tools.unit_sets.base import UnitSet

NAMES = ("monophone", "intra-triphone", "inter-triphone", "ci-initial-final", "cd-initial-final", "corm", "porm")
DEFAULT = "corm"
_ONSET_STATES, _RHYME_STATES = range(2, 9), range(2, 13)


def unit_set(
    name: str, onset_states: int | None = None, rhyme_states: int | None = None, language: str = THAI
) -> "UnitSet":
    """In a set of phones, a consonant has `onset_states`, and a vowel what a final leaves of `rhyme_states`."""
    from phayang_tools.alignment import ONSET_STATES, RHYME_STATES
    from phayang_tools.unit_sets.onsets_and_rhymes import OnsetsAndRhymes
    from phayang_tools.unit_sets.phones import Phones

    onset = ONSET_STATES if onset_states is None else onset_states
    rhyme = RHYME_STATES if rhyme_states is None else rhyme_states
    if name not in NAMES:
        raise PhayangError(f"no unit set is named {name!r}. Choose from {', '.join(NAMES)}.")
    if language not in INITIALS_OF:
        raise PhayangError(f"no language is named {language!r}. Choose from {', '.join(INITIALS_OF)}.")
    if onset not in _ONSET_STATES or rhyme not in _RHYME_STATES:
        raise PhayangError(
            f"{onset}+{rhyme} states are out of range. Give an onset {_ONSET_STATES[0]} to {_ONSET_STATES[-1]}, "
            f"and a rhyme {_RHYME_STATES[0]} to {_RHYME_STATES[-1]}."
        )
    if not name.endswith("phone"):
        return OnsetsAndRhymes(name, onset, rhyme, language)
    if rhyme <= onset:
        raise PhayangError(
            f"{name} cannot have {onset}+{rhyme} states: a final has an initial's {onset}, and the vowel none. "
            "Give the rhyme more states than the onset."
        )
    return Phones(name, onset, rhyme, language)
