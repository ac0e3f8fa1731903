"""What a user may choose about the mixtures, and the passes that follow from it."""

from dataclasses import dataclass, replace

from phayang_tools.sounds import digest

MOST_GAUSSIANS = 64  # that the core scores for one state


@dataclass(frozen=True)
class MixtureOptions:
    units: str = "corm"
    onset_states: int | None = None  # None, here and below: what suits the unit set, and `quick`
    rhyme_states: int | None = None
    gaussians: int | None = None
    tied_states: int | None = None
    hold_out: bool = False  # align the held-out speakers, but learn nothing from them
    quick: bool = False
    seed: int = 1

    @property
    def stage_name(self) -> str:
        """Models of other shapes lie side by side in one work folder."""
        shape = replace(self, hold_out=False, quick=False, seed=1)
        return "mixture" if shape == MixtureOptions() else f"mixture-{self.units}-{digest([self])[:6]}"

    @property
    def most_states(self) -> int:
        return self.tied_states or (500 if self.quick else 820)

    @property
    def most_gaussians(self) -> int:
        return self.gaussians or (4 if self.quick else 8)

    @property
    def phone_sizes(self) -> tuple[int, ...]:
        """Gaussians a state, pass by pass."""
        return (1, 1, 1, 1, 2, 4) if self.quick else (1, 1, 1, 1, 1, 2, 2, 4, 4, 8, 8)

    @property
    def rounds(self) -> tuple[tuple[int, ...], ...]:
        """Likewise for the units, whose states each round ties afresh."""
        most = self.most_gaussians
        doubling = tuple(min(1 << step, most) for step in range((most - 1).bit_length() + 1))
        return (doubling,) if self.quick else (doubling[:3], (*doubling, most))
