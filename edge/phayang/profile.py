"""Profiles: small files that adapt one model to a voice or a site. docs/adapting.md gives the layout."""

from pathlib import Path
from typing import Any

from phayang import container
from phayang._core import ffi, lib
from phayang.errors import PhayangError
from phayang.model import Model, aligned_block

KIND = "PROF"
VERSION = 1
MAX_BYTES = 4_000_000  # more than the widest network that loads would need
_MAX_NAME = 100


def _read(path: Path) -> bytes:
    """Read, not mapped: a file that is copied over while it is in use must not disturb the listener."""
    with container.map_file(path) as mapped:
        if len(mapped) > MAX_BYTES:
            raise PhayangError(f"{path}: is too large to be a profile. Name a file that `phayang-tools adapt` wrote.")
        return bytes(mapped)


def adapted_handle(model: Model, path: Path) -> tuple[Any, Any]:
    """A `phy_model *` under the profile, and what must be kept alive with it."""
    file, remedy = _read(path), "Name a file that `phayang-tools adapt` wrote, or copy it again."
    try:
        sections = container.unpack(file, KIND, VERSION)
    except container.ContainerError as error:
        raise PhayangError(f"{path}: this profile {error}. {remedy}") from None
    size, held, out = lib.phy_profile_size(model.handle), ffi.from_buffer(file), ffi.new("phy_model **")
    memory, aligned = aligned_block(size)
    status = lib.phy_profile_init(aligned, size, model.handle, held, len(file), out)
    if status == lib.PHY_ERR_MISMATCH:
        name = bytes(sections.get("NAME", b"")[:_MAX_NAME]).decode(errors="replace")
        other = "another version of it" if name == model.name else f"the model {name!r}"
        raise PhayangError(
            f"{path}: this profile does not fit the model {model.name!r}: it was made for {other}. "
            "Choose that model, or make a profile for this one with `phayang-tools adapt`."
        )
    if status != lib.PHY_OK:
        raise PhayangError(f"{path}: this profile is damaged: its parts do not agree. {remedy}")
    return out[0], (memory, held)
