"""Acoustic models: finding, checking and mapping them."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

from phayang import container
from phayang._core import ffi, lib
from phayang.errors import PhayangError
from phayang.paths import models_folder
from phayang.units import Units

FILE_NAME = "acoustic.phy"
KIND = "ACOU"
VERSION = 1
BUNDLED = ("accurate", "compact")
_REMEDY = "Copy the model again, or install phayang again."


class Model:
    """A memory-mapped acoustic model. It is read-only, so recognisers and threads may share one."""

    def __init__(self, folder: Path, kernels: str | None = None, profile: Path | None = None) -> None:
        self.folder = folder
        self.name = folder.resolve().name
        self.path = folder / FILE_NAME
        mapped = container.map_file(self.path)
        try:
            self.sections = container.unpack(mapped, KIND, VERSION)
        except container.ContainerError as error:
            raise PhayangError(f"{self.path}: this model {error}. {_REMEDY}") from None

        self._file = ffi.from_buffer(mapped)
        self._memory, aligned = aligned_block(lib.phy_model_size())
        out = ffi.new("phy_model **")
        if lib.phy_model_init(aligned, lib.phy_model_size(), self._file, len(mapped), out) != lib.PHY_OK:
            raise self._damaged()
        self.handle: Any = out[0]  # a `phy_model *`, valid while this object lives
        if kernels and lib.phy_model_use_kernels(self.handle, os.fsencode(kernels)) != lib.PHY_OK:
            choices = ", ".join(available_kernels())
            raise PhayangError(f"PHAYANG_KERNELS: this CPU cannot run {kernels!r}. Unset it, or choose from {choices}.")
        self.profile = profile
        if profile is not None:
            from phayang.profile import adapted_handle

            self.handle, self._profile_memory = adapted_handle(self, profile)

        facts = ffi.new("phy_model_facts *")
        lib.phy_model_describe(self.handle, facts)
        self.is_network: bool = facts.scorer == 2
        self.state_count: int = facts.n_states
        self.silence_states: int = facts.n_silence
        self.tone_count: int = facts.n_tones
        self.frame_step: int = facts.frame_step  # 10 ms frames to a row of scores
        self.state_table_id: int = facts.state_table_id

    @property
    def kernels(self) -> str:
        """The instruction set in use, such as `neon`."""
        return str(ffi.string(lib.phy_model_kernels(self.handle)).decode())

    @cached_property
    def units(self) -> Units:
        try:
            units = Units.from_json(bytes(self.sections["UNIT"]))
        except (KeyError, ValueError):
            raise self._damaged() from None
        if (units.state_count, units.silence_states) != (self.state_count, self.silence_states):
            raise self._damaged()
        return units

    def _damaged(self) -> PhayangError:
        return PhayangError(f"{self.path}: this model is damaged: its parts do not agree. {_REMEDY}")


def load_model(
    name_or_dir: str | os.PathLike[str] = "accurate", profile: str | os.PathLike[str] | None = None
) -> Model:
    """Load `accurate`, `compact`, or the model in a folder. Write `./compact` for a folder of that name.

    `profile` is a file from `phayang-tools adapt`, which adapts this model to a voice or a site.
    """
    folder = model_folder(name_or_dir)
    if not os.path.lexists(folder / FILE_NAME):
        raise PhayangError(
            f"{folder}: no model is there. Name {' or '.join(BUNDLED)}, or a folder that holds {FILE_NAME}."
        )
    return Model(
        folder, os.environ.get("PHAYANG_KERNELS"), None if profile is None else Path(os.path.expanduser(profile))
    )


def model_folder(name_or_dir: str | os.PathLike[str]) -> Path:
    if isinstance(name_or_dir, str) and name_or_dir in BUNDLED:
        return models_folder() / name_or_dir
    path = Path(os.path.expanduser(name_or_dir))
    return path.parent if path.name == FILE_NAME else path


def available_kernels() -> list[str]:
    """The instruction sets that this CPU runs, fastest first. All give the same scores."""
    names: list[str] = []
    while name := lib.phy_kernels_available(len(names)):
        names.append(ffi.string(name).decode())
    return names


def aligned_block(size: int) -> tuple[Any, Any]:
    """Memory for the core: its owner, to be kept alive, and a pointer to `size` bytes on a cache line."""
    owner = ffi.new("uint8_t[]", size + 63)
    return owner, owner + -int(ffi.cast("uintptr_t", owner)) % 64
