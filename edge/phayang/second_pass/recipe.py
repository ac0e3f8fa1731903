"""Which steps the second pass takes, and what each score weighs. A model's folder may hold those fitted to it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from phayang.errors import PhayangError
from phayang.model import Model
from phayang.second_pass.graph import REPAIRS
from phayang.second_pass.terms import TERMS
from phayang.textfile import read_text

FILE_NAME = "second-pass.json"
FIRST_PASS = "first_pass"  # the weight of its states' scores
_VERSION = 1
_MAX_FILE_BYTES = 16384
LEAST_FIRST_PASS, MOST_WEIGHT = 0.05, 30

Weights = Mapping[str, float]  # of FIRST_PASS and of TERMS, against the first pass's weighted language cost


@dataclass(frozen=True, slots=True)
class Recipe:
    normalise: bool  # score the utterance again as an average voice
    repairs: tuple[str, ...]  # of REPAIRS, in order
    weights: Weights
    trials: tuple[Weights, ...] = field(default=(), repr=False)  # fitted with ever more terms; for the benchmark

    def to_json(self) -> str:
        return json.dumps({"version": _VERSION} | asdict(self), indent=2) + "\n"


# For a model that was never fitted: what fitting gave for `compact`, and for our mixtures.
_NETWORK = Recipe(True, (), {FIRST_PASS: 0.77, "segment": 0.27, "duration": 1.1, "phone": 1.9})
_MIXTURE = Recipe(True, (), {FIRST_PASS: 0.8, "segment": 0.2, "duration": 0.8})


def recipe_for(model: Model) -> Recipe:
    path = model.folder / FILE_NAME
    if not path.exists():
        return _NETWORK if model.is_network else _MIXTURE
    try:
        stored = json.loads(read_text(path, _MAX_FILE_BYTES))
        repairs, trials = tuple(stored["repairs"]), tuple(map(_weights, stored.get("trials", ())))
        if (
            stored["version"] == _VERSION
            and type(stored["normalise"]) is bool
            and len(repairs) == len(REPAIRS.keys() & repairs)
        ):
            return Recipe(stored["normalise"], repairs, _weights(stored["weights"]), trials)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
        pass
    raise PhayangError(f"{path}: is damaged, or of another version. Remove it, or run `phayang-tools second-pass`.")


def _weights(stored: Mapping[str, float]) -> Weights:
    weights = {name: float(value) for name, value in stored.items()}
    known = weights.keys() <= {FIRST_PASS, *TERMS} and weights[FIRST_PASS] >= LEAST_FIRST_PASS
    if not known or not all(abs(value) <= MOST_WEIGHT for value in weights.values()):
        raise ValueError(weights)
    return weights
