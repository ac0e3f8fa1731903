"""The loop of any syllables, against which the search measures a command. Syllables meet at junction 0."""

from phayang.thai.syllable import FINALS, NO_CONSONANT, QUALITIES, VOWELS
from phayang.triphones import EDGE, Triphone, Triphones
from phayang.units import INITIALS_OF, Units

MAX_UNITS = 4096

Unit = tuple[int, int, tuple[int, ...]]  # the junctions that it leaves and reaches, and its states


def free_syllable_loop(units: Units) -> list[Unit]:
    """An onset meets its rhymes at the junction of their vowel's quality. Units that tying made equal are one."""
    loop: set[Unit] = set()
    if units.triphones:
        loop = _of_triphones(units.triphones, INITIALS_OF[units.language])
    if not 0 < len(loop) <= MAX_UNITS:
        loop = {(0, _before(name.partition("_")[2]), tuple(chain)) for name, chain in units.onsets.items()}
        loop |= {(_before(name), 0, tuple(chain)) for name, chain in units.rhymes.items()}
    return sorted(loop, key=lambda unit: (unit[0], unit[1], len(unit[2]), unit[2]))  # the core bundles like with like


def _of_triphones(triphones: Triphones, initials: tuple[str, ...]) -> set[Unit]:
    """Each phone in every context, whichever neighbour the path then takes: no command can score above the loop."""
    finals = [final for final in FINALS if final != NO_CONSONANT]
    befores, afters = ([EDGE, *finals, *VOWELS], [EDGE, *initials]) if triphones.cross_syllables else ([EDGE], [EDGE])
    ways: list[tuple[int, int, Triphone]] = []
    for vowel in VOWELS:
        ways += [(0, _before(vowel), (before, initial, vowel)) for before in befores for initial in initials]
        ways += [(_before(vowel), 0, (initial, vowel, after)) for initial in initials for after in afters]
        for junction, final in enumerate(finals, 1 + len(QUALITIES)):
            ways += [(_before(vowel), junction, (initial, vowel, final)) for initial in initials]
            ways += [(junction, 0, (vowel, final, after)) for after in afters]
    return {(entry, exit_, tuple(triphones.states(triphone))) for entry, exit_, triphone in ways}


def _before(vowel: str) -> int:
    return 1 + QUALITIES.index(vowel[0])
