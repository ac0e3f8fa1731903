"""The weights and beams of the search, for each kind of scorer."""

from dataclasses import asdict, dataclass

from phayang.model import Model


@dataclass(frozen=True, slots=True)
class Settings:
    """Costs and beams are nats of the scorer. include/phayang_dictation.h says what each does."""

    language_weight: float
    tone_weight: float
    word_cost: float
    syllable_cost: float
    unknown_cost: float
    pause_cost: float
    skip_cost: float
    variant_cost: float
    beam: float
    word_beam: float
    max_active: int
    even_odds: float
    odds_scale: float

    def for_core(self) -> dict[str, int]:
        return {name: round(256 * value) for name, value in asdict(self).items()} | {"max_active": self.max_active}


MIXTURE = Settings(10, 0, 0, 0, 0, 5, 1, 2, 170, 100, 1000, 8, 1)
NETWORK = Settings(2, 0.3, 0, 0, 0, 1, 1, 1, 36, 22, 1000, 2, 0.3)


def settings_for(model: Model) -> Settings:
    return NETWORK if model.is_network else MIXTURE
