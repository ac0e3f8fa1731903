"""A tone system as a file. docs/tone-systems.md gives the layout."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang import container
from phayang.errors import PhayangError
from phayang.tones.classifier import TONES
from phayang_tools.mixture.gaussians import Mixtures
from phayang_tools.tone_systems.contexts import MODEL_TABLES
from phayang_tools.tone_systems.design import MAX_STATES, Design
from phayang_tools.tone_systems.hmm import ToneHmms
from phayang_tools.tone_systems.observations import SYMBOLS, VALUES, Emissions
from phayang_tools.tone_systems.places import PLACES
from phayang_tools.tone_systems.system import ToneSystem

KIND, VERSION = "THMM", 1
_LARGEST = 1e6
Sections = dict[str, memoryview]


def save_system(path: Path, system: ToneSystem) -> None:
    hmms = system.hmms
    numbers = [hmms.threshold, system.weight, system.joint_weight, system.held_out_accuracy, *system.priors]
    arrays: dict[str, Any] = {"NUMS": numbers, "TABL": hmms.tables, "STAY": hmms.stays}
    for letter, emissions in (("H", hmms.emissions), ("J", system.joint)):
        arrays[f"{letter}SYM"] = emissions.symbols
        if mixtures := emissions.mixtures:
            arrays[f"{letter}GAU"] = np.column_stack([mixtures.means, mixtures.variances, mixtures.log_weights])
            arrays[f"{letter}LEN"] = np.diff(mixtures.offsets)
    sections = {tag: np.asarray(values, "<f4").tobytes() for tag, values in arrays.items()}
    container.write_file(path, container.pack(KIND, VERSION, {"HEAD": json.dumps(hmms.design).encode(), **sections}))


def load_system(path: Path) -> ToneSystem:
    remedy = "Name a file that `phayang-tools tone-systems train` wrote."
    try:
        return _system(container.unpack(container.map_file(path), KIND, VERSION))
    except container.ContainerError as error:
        raise PhayangError(f"{path}: this tone system {error}. {remedy}") from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise PhayangError(f"{path}: this tone system is damaged: its parts do not agree. {remedy}") from None


def _system(sections: Sections) -> ToneSystem:
    design = Design(*json.loads(bytes(sections["HEAD"])))
    threshold, weight, joint_weight, accuracy, *priors = _array(sections["NUMS"], (4 + TONES,)).tolist()
    if type(design.states) is not int or not 1 <= design.states <= MAX_STATES or min(weight, joint_weight) <= 0:
        raise ValueError(design)
    stays = _array(sections["STAY"], (-1,), 0.01, 0.99)
    tables = _array(sections["TABL"], MODEL_TABLES[design.context].shape, 0, len(stays) // design.states - 1)
    values = VALUES[design.pitch]
    hmms = ToneHmms(design, threshold, tables.astype(np.int64), _emissions(sections, "H", len(stays), values), stays)
    joint = _emissions(sections, "J", PLACES * TONES, values)
    return ToneSystem(hmms, joint, np.array(priors), weight, joint_weight, accuracy)


def _emissions(sections: Sections, letter: str, states: int, values: int) -> Emissions:
    symbols = _array(sections[f"{letter}SYM"], (SYMBOLS, states))
    if not values:
        return Emissions(symbols, None)
    offsets = np.cumsum([0, *_array(sections[f"{letter}LEN"], (states,), 1).astype(np.int64)])
    gaussians = _array(sections[f"{letter}GAU"], (int(offsets[-1]), 2 * values + 1))
    means, variances, log_weights = gaussians[:, :values], gaussians[:, values:-1], gaussians[:, -1]
    if variances.min() < 1 / _LARGEST:
        raise ValueError(variances)
    return Emissions(symbols, Mixtures(means, variances, log_weights, offsets, np.zeros(states, np.float32)))


def _array(
    section: memoryview, shape: tuple[int, ...], least: float = -_LARGEST, most: float = _LARGEST
) -> NDArray[np.float32]:
    values = np.frombuffer(section, "<f4").astype(np.float32).reshape(shape)
    if not ((least <= values) & (values <= most)).all():
        raise ValueError(values)
    return values
