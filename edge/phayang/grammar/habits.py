"""What speakers of each language say that a command file does not spell out."""

from typing import NamedTuple

from phayang.counting import Counting
from phayang.languages import LAO
from phayang.thai.everyday import PARTICLE_GROUPS
from phayang.thai.numbers import COUNTING


class Habits(NamedTuple):
    counting: Counting
    particle_groups: tuple[tuple[str, ...], ...]  # one of each may follow a command, in this order


def habits_of(language: str) -> Habits:
    if language == LAO:
        from phayang.lao import everyday, numbers

        return Habits(numbers.COUNTING, everyday.PARTICLE_GROUPS)
    return Habits(COUNTING, PARTICLE_GROUPS)
