"""From a trainer's work folder to the integer model file that the device loads."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from phayang import container
from phayang.errors import PhayangError
from phayang.model import FILE_NAME, KIND, VERSION, load_model
from phayang.units import Units
from phayang_tools.export.mixture import mixture_sections
from phayang_tools.export.states import MIXTURE, state_sections

__all__ = ["export", "set_search_settings"]


def export(work_dir: Path, out_dir: Path) -> Path:
    """Quantise the model in `work_dir`, and return the file written. Search settings already there are kept."""
    units = _read_units(work_dir / "units.json")
    sections = state_sections(units, MIXTURE, tone_count=0, frame_step=1)
    sections |= mixture_sections(work_dir / "mixture.npz", units.state_count)
    sections["SRCH"] = _settings_to_keep(out_dir, sections["HEAD"])
    container.write_file(out_dir / FILE_NAME, container.pack(KIND, VERSION, sections))
    return out_dir / FILE_NAME


def set_search_settings(model_dir: Path, settings: Iterable[int]) -> None:
    """Replace the settings of the search and the confidence in a model file."""
    model = load_model(model_dir)
    sections = {tag: bytes(content) for tag, content in model.sections.items()}
    sections["SRCH"] = np.array(list(settings), "<i4").tobytes()
    container.write_file(model.path, container.pack(KIND, VERSION, sections))


def _read_units(path: Path) -> Units:
    try:
        return Units(**json.loads(path.read_bytes()))
    except OSError as error:
        raise PhayangError(f"{path}: {error.strerror}. Name the work folder that training left.") from error
    except (TypeError, ValueError, RecursionError) as error:
        raise PhayangError(f"{path}: is not a table of units. Train again.") from error


def _settings_to_keep(out_dir: Path, head: bytes) -> bytes:
    """Settings suit one kind of scorer, which the first word of the head names."""
    try:
        old = load_model(out_dir).sections
    except PhayangError:
        return b""
    return bytes(old["SRCH"]) if old["HEAD"][:4] == head[:4] else b""
