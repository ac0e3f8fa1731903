"""The weights of the search and of its confidence, which a model's folder may hold, fitted to that model."""

import json
import math
from dataclasses import asdict, dataclass, fields, replace
from typing import NamedTuple

from phayang.errors import PhayangError
from phayang.model import Model
from phayang.textfile import read_text

FILE_NAME = "dictation.json"
_VERSION = 1
_MAX_FILE_BYTES = 4096
_LIMIT = 60
_SIGNED = (
    "word_cost",
    "syllable_cost",
    "unknown_cost",
    "silence_bonus",
    "bias",
    "per_cost",
    "per_doubt",
    "per_clarity",
)

# In nats of the language model, so that they follow its weight. They trade speed for accuracy, and are not fitted.
_BEAM, _WORD_BEAM = 11.0, 6.0
_PAUSE_COST = 0.5


class Cues(NamedTuple):
    """What an utterance's confidence rests on, in nats."""

    cost: float  # of a syllable, in sound and language together
    doubt: float  # of a row: minus the log of its best state's share
    clarity: float  # of a row: how far its best state is ahead of silence


@dataclass(frozen=True, slots=True)
class Settings:
    """Costs are nats of the scorer. include/phayang_dictation.h says what each does."""

    language_weight: float
    tone_weight: float
    word_cost: float
    syllable_cost: float
    unknown_cost: float
    skip_cost: float
    variant_cost: float
    silence_bonus: float
    bias: float  # this and the weight of each cue make the log odds of a right syllable
    per_cost: float
    per_doubt: float
    per_clarity: float

    def confidence(self, cues: Cues) -> float:
        odds = self.bias + self.per_cost * cues.cost + self.per_doubt * cues.doubt + self.per_clarity * cues.clarity
        return 0.5 + 0.5 * math.tanh(odds / 2)

    def for_core(self) -> dict[str, int]:
        scaled = {"beam": _BEAM, "word_beam": _WORD_BEAM, "pause_cost": _PAUSE_COST}
        values = dict(list(asdict(self).items())[: -1 - len(Cues._fields)])
        values |= {name: max(self.language_weight, 1) * value for name, value in scaled.items()}
        return {name: round(256 * value) for name, value in values.items()}

    def to_json(self) -> str:
        return json.dumps({"version": _VERSION} | {k: round(v, 4) for k, v in asdict(self).items()}, indent=2) + "\n"


# For a model that was never fitted, and where fitting starts.
_NETWORK = Settings(3.25, 0.3, 0, 0, 3, 0.5, 1, 1, 2.6, -0.12, -1.5, 0.32)
_MIXTURE = Settings(12, 0, 0, 0, 10, 0, 2, 0, 1.0, -0.005, 0, 0)
# Rounded from what `phayang-tools compare-units` tunes on held-out speakers.
_MIXTURE_ACROSS_SYLLABLES = replace(_MIXTURE, language_weight=11.5, syllable_cost=15)
_OTHER_MIXTURE = replace(_MIXTURE, language_weight=8, syllable_cost=13)


def default_settings(model: Model) -> Settings:
    if model.is_network:
        return _NETWORK
    if model.units.unit_set == "corm":
        return _MIXTURE
    return _MIXTURE_ACROSS_SYLLABLES if model.units.cross_syllables else _OTHER_MIXTURE


def settings_for(model: Model) -> Settings:
    path = model.folder / FILE_NAME
    if not path.exists():
        return default_settings(model)
    try:
        stored = json.loads(read_text(path, _MAX_FILE_BYTES))
        values = {field.name: float(stored[field.name]) for field in fields(Settings)}
        if stored["version"] == _VERSION and all(-_LIMIT * (k in _SIGNED) <= v <= _LIMIT for k, v in values.items()):
            return Settings(**values)
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        pass
    raise PhayangError(f"{path}: is damaged, or of another version. Remove it, or run `phayang-tools fit-dictation`.")
