"""Each set against its definition in the thesis."""

import json
from itertools import product

import numpy as np
import pytest

from phayang import container, load_model
from phayang._core import ffi, lib
from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.errors import PhayangError
from phayang.model import FILE_NAME, KIND, VERSION
from phayang.thai.syllable import FINALS, INITIALS, VOWELS, Syllable
from phayang_tools.alignment import Alignment
from phayang_tools.unit_sets import NAMES, unit_set

SAID = [Syllable.parse(sound) for sound in ("kh-a-w-2", "khr-vva-ng-2", "kh-@@-z-0")]
PHONES = Alignment(SAID, [True] * 3, np.array([start + 4 * np.arange(10) for start in (0, 36, 72)], np.int32))
EVERY_SYLLABLE = [Syllable(*sounds, 0) for sounds in product(INITIALS, VOWELS, FINALS)]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("monophone", "sil khr sil, sil vva sil, sil ng sil"),
        ("intra-triphone", "sil khr vva, khr vva ng, vva ng sil"),
        ("inter-triphone", "w khr vva, khr vva ng, vva ng kh"),
        ("ci-initial-final", "khr , vva ng"),
        ("cd-initial-final", "khr v, vva ng"),
        ("corm", "khr v, vva ng"),
        ("porm", "khr vva, vva ng"),
    ],
)
def test_the_units_of_a_syllable(name, expected):
    chosen = unit_set(name)
    keys, labels = chosen.untied(chosen.seed(PHONES), 110)
    assert ", ".join(dict.fromkeys(" ".join(keys[label][1:]) for label in labels[36:72])) == expected
    assert labels[-2:].tolist() == [-1, -1]


@pytest.mark.parametrize("states", [(3, 6), (3, 5), (2, 3), (5, 12)])
@pytest.mark.parametrize("name", NAMES)
def test_only_the_onset_rhyme_sets_are_seeded_with_the_way_into_the_vowel(name, states):
    seeded = unit_set(name, *states).seed(PHONES)
    assert seeded.bounds.shape == (3, sum(states) + 1)
    assert (np.diff(seeded.bounds) >= 0).all()
    assert seeded.bounds[1, [0, seeded.onset_states, -1]].tolist() == [36, 51 if name in ("corm", "porm") else 48, 72]


@pytest.mark.parametrize("name", NAMES)
def test_unheard_units_have_states(model_of, name):
    units = model_of(name).units
    for before, syllable, after in zip(EVERY_SYLLABLE[::-1], EVERY_SYLLABLE, EVERY_SYLLABLE[::7] * 7, strict=False):
        states = units.states(syllable, before, after)
        assert len(states) == (6 if name.endswith("phone") and syllable.final == "z" else 9)
        assert 0 < min(states) <= max(states) < units.state_count


def test_a_final_is_the_phone_of_its_initial(model_of):
    units = model_of("monophone").units
    assert all(units.rhyme(Syllable("k", "a", c, 0))[3:] == units.onset(Syllable(c, "ii", "z", 0)) for c in FINALS[1:])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("monophone", ""),
        ("intra-triphone", "quality length initial"),
        ("inter-triphone", "quality length initial before after"),
        ("ci-initial-final", ""),
        ("cd-initial-final", "quality"),
        ("corm", "quality"),
        ("porm", "quality length"),
    ],
)
def test_what_changes_the_states_of_its_neighbour(model_of, name, expected):
    units, syllables = model_of(name).units, EVERY_SYLLABLE[::29]
    changes = {
        "quality": lambda s: units.onset(s._replace(vowel="i")) != units.onset(s._replace(vowel="a")),
        "length": lambda s: units.onset(s._replace(vowel="a")) != units.onset(s._replace(vowel="aa")),
        "initial": lambda s: units.rhyme(s) != units.rhyme(s._replace(initial="m")),
        "before": lambda s: units.onset(s) != units.onset(s, SAID[0]),
        "after": lambda s: units.rhyme(s) != units.rhyme(s, SAID[0]._replace(initial="m")),
    }
    assert " ".join(what for what, differs in changes.items() if any(map(differs, syllables))) == expected


@pytest.mark.parametrize("call", [("triphone",), ("corm", 1, 6), ("corm", 3, 13), ("monophone", 3, 3)])
def test_impossible_sets_are_refused(call):
    with pytest.raises(PhayangError, match=r"Choose|Give"):
        unit_set(*call)


def test_a_shipped_table_is_written_back_to_the_byte():
    model = load_model("compact")
    assert model.units.to_json().encode() == bytes(model.sections["UNIT"])


@pytest.mark.parametrize(
    "trees", [[], [10**6], [1.0], ["1234"], [[2, 0, 1, 1]], [[0, 999, 1, 1]], [[0, 0, 1]], [[0, 0, 1, None]], None, 5]
)
def test_a_damaged_tree_is_refused(model_of, tmp_path, trees):
    sections = dict(model_of("inter-triphone").sections)
    table = json.loads(bytes(sections["UNIT"]))
    table["triphones"]["trees"]["m"] = trees
    file = container.pack(KIND, VERSION, sections | {"UNIT": json.dumps(table).encode()})
    container.write_file(tmp_path / FILE_NAME, file)
    with pytest.raises(PhayangError, match="damaged"):
        _ = load_model(tmp_path).units


def test_the_core_refuses_contexts_that_point_outside_their_tables(model_of):
    search = DictationSearch(model_of("inter-triphone"), Dictation())
    contexts = search.plan.contexts
    for name in ("n_pieces", "n_edges", "n_entry_states", "max_joins"):
        search.plan.contexts = shrunk = ffi.new("phy_contexts *", contexts[0])
        assert lib.phy_dictation_size(search.plan) > 0
        setattr(shrunk, name, getattr(shrunk, name) - 1 if name != "max_joins" else 0)
        assert lib.phy_dictation_size(search.plan) == 0
