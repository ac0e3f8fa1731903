"""The choices that make one tone HMM system. Light to import: the command line lists them."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

CONTEXTS = ("context-independent", "left-dependent", "context-dependent", "half-tone")
PITCH_FORMS = ("raw", "quantised", "both", "normalised")  # the last is not in the thesis
FRAMEWORKS = ("base", "joint", "sequential", "gated-no-chart", "gated")
MAX_STATES = 16


class Design(NamedTuple):
    """The defaults are the thesis's choice."""

    context: str = "half-tone"
    pitch: str = "quantised"
    states: int = 5

    def __str__(self) -> str:
        return f"{self.context}-{self.pitch}-{self.states}"


def designs(contexts: Sequence[str], forms: Sequence[str], states: Sequence[int]) -> list[Design]:
    """Every combination."""
    return list(dict.fromkeys(Design(*each) for each in product(contexts, forms, states)))
