"""A model of each unit set whose trees were grown on made-up frames, in which every neighbour leaves a mark."""

import zlib
from functools import cache

import numpy as np
import pytest

from phayang import load_model
from phayang.thai.syllable import FINALS, INITIALS, SONORANT_FINALS, VOWELS, Syllable
from phayang_tools.alignment import Alignment
from phayang_tools.export import export
from phayang_tools.unit_sets import unit_set

WIDTH = 39


@cache
def mark(name, place):
    """Mostly that of a broad class, so that trees part contexts evenly."""
    kind = (name[0] in "iex", len(name) > 1) if name in VOWELS else name in SONORANT_FINALS
    own, shared = (np.random.default_rng(zlib.crc32(f"{seed} {place}".encode())) for seed in (name, kind))
    return own.normal(0, 3, WIDTH) + shared.normal(0, 10, WIDTH)


def grown_units(name, *states):
    rng, chosen = np.random.default_rng(0), unit_set(name, *states)
    sounds = zip(*(rng.choice(part, 1200).tolist() for part in (INITIALS, VOWELS, (*FINALS, "z", "z"))), strict=True)
    syllables = [Syllable(*sound, 0) for sound in sounds]
    starts = 30 * np.arange(len(syllables)) + np.cumsum(rng.random(len(syllables)) < 0.2)
    phones = Alignment(syllables, [True] * len(syllables), starts[:, None] + np.linspace(0, 30, 10).astype(np.int32))
    keys, _ = chosen.untied(chosen.seed(phones), phones.bounds[-1, -1])
    means = {key: sum(mark(part, place) for place, part in enumerate(key)) for key in keys}
    return chosen.tie({key: 40 * np.r_[mean, mean**2 + 100, 1] for key, mean in means.items()}, 700)


@pytest.fixture(scope="session")
def model_of(tmp_path_factory):
    @cache
    def build(name, *states):
        folder, units = tmp_path_factory.mktemp(name), grown_units(name, *states)
        count = units.state_count
        (folder / "units.json").write_text(units.to_json())
        means = np.random.default_rng(0).normal(0, 100, (count, WIDTH))
        arrays = {"variances": np.full_like(means, 1e4), "log_weights": np.zeros(count), "offsets": range(count + 1)}
        np.savez(folder / "mixture.npz", means=means, **arrays)
        return load_model(export(folder, folder))

    return build
