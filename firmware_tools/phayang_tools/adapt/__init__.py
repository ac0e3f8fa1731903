"""Profiles: a model adapted to one voice or one site. docs/adapting.md has the method and the file."""

from collections.abc import Mapping, Sequence

from phayang import container, profile
from phayang._core import ffi, lib
from phayang.model import Model
from phayang_tools.adapt.examples import Example
from phayang_tools.adapt.mixtures import transform_sections
from phayang_tools.adapt.networks import change_sections


def make_profile(model: Model, examples: Sequence[Example]) -> bytes:
    return profile_bytes(model, (change_sections if model.is_network else transform_sections)(model, examples))


def profile_bytes(model: Model, sections: Mapping[str, bytes]) -> bytes:
    weights_id = ffi.new("uint64_t[2]")
    lib.phy_weights_id(model.handle, weights_id)
    own = {"MODL": bytes(ffi.buffer(weights_id)), "NAME": model.name.encode(errors="replace")}
    return container.pack(profile.KIND, profile.VERSION, {**own, **sections})
