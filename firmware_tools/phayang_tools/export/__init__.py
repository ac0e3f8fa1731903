"""From a trainer's work folder to the integer model file that the device loads."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from phayang import container
from phayang.errors import PhayangError
from phayang.model import FILE_NAME, KIND, VERSION, Model, load_model
from phayang.units import Units
from phayang_tools.export.mixture import mixture_sections
from phayang_tools.export.states import MIXTURE, NETWORK, state_sections

__all__ = ["export", "set_search_settings"]


def export(work_dir: Path, out_dir: Path, corpora: Sequence[Path] = ()) -> Path:
    """Quantise the model in `work_dir`, and return the file written. Search settings already there are kept.

    A network is calibrated on speech from `corpora`; a mixture model needs none.
    """
    units = _read_units(work_dir / "units.json")
    if (work_dir / "network.pt").exists():
        sections = _network_model(work_dir / "network.pt", units, corpora)
    else:
        sections = state_sections(units, MIXTURE, tone_count=0, frame_step=1)
        sections |= mixture_sections(work_dir / "mixture.npz", units.state_count)
    sections["SRCH"] = _settings_to_keep(out_dir, sections["HEAD"])
    file = container.pack(KIND, VERSION, sections)
    _check_loads(file, work_dir)
    container.write_file(out_dir / FILE_NAME, file)
    return out_dir / FILE_NAME


def set_search_settings(model_dir: Path, settings: Iterable[int]) -> None:
    """Replace the settings of the search and the confidence in a model file."""
    model = load_model(model_dir)
    sections = {tag: bytes(content) for tag, content in model.sections.items()}
    sections["SRCH"] = np.array(list(settings), "<i4").tobytes()
    container.write_file(model.path, container.pack(KIND, VERSION, sections))


def _network_model(path: Path, units: Units, corpora: Sequence[Path]) -> dict[str, bytes]:
    from phayang_tools.export.calibration import calibration_frames  # these need PyTorch
    from phayang_tools.export.network import frame_step, network_sections, read_network
    from phayang_tools.neural.network import TONES

    network = read_network(path, units.state_count)
    sections = state_sections(units, NETWORK, TONES, frame_step(network))
    return sections | network_sections(network, calibration_frames(corpora))


def _check_loads(file: bytes, work_dir: Path) -> None:
    """A model that the core would refuse must not replace one that works."""
    with tempfile.TemporaryDirectory() as folder:
        container.write_file(Path(folder) / FILE_NAME, file)
        try:
            Model(Path(folder))
        except PhayangError:
            raise PhayangError(f"{work_dir}: the core cannot run this shape. See docs/model-format.md.") from None


def _read_units(path: Path) -> Units:
    try:
        return Units.from_json(path.read_bytes())
    except OSError as error:
        raise PhayangError(f"{path}: {error.strerror}. Name the work folder that training left.") from error
    except ValueError as error:
        raise PhayangError(f"{path}: does not give the states of every onset and rhyme. Train again.") from error


def _settings_to_keep(out_dir: Path, head: bytes) -> bytes:
    """Settings suit one kind of scorer, which the first word of the head names."""
    try:
        old = load_model(out_dir).sections
    except PhayangError:
        return b""
    return bytes(old["SRCH"]) if old["HEAD"][:4] == head[:4] else b""
