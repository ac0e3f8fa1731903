import json
import os
import shutil

import numpy as np
import pytest
from scorer_models import STATES, UNITS, work_folder, write_model

from phayang.errors import PhayangError
from phayang.model import FILE_NAME, available_kernels, load_model
from phayang_tools.export import export, set_search_settings
from support.programs import phayang_tools


def test_a_model_knows_its_states(small_mixture, small_network):
    mixture, network = small_mixture[1], small_network[1]
    assert mixture.units == network.units == UNITS
    assert mixture.state_table_id == network.state_table_id
    assert (mixture.state_count, mixture.tone_count, mixture.frame_step) == (STATES, 0, 1)
    assert (network.state_count, network.tone_count, network.frame_step) == (STATES, 5, 2)


def test_the_file_may_be_named_for_its_folder(small_mixture):
    assert load_model(str(small_mixture[1].path)).folder == small_mixture[1].folder


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_text("version https://git-lfs.github.com/spec/v1\n"), "not in phayang's format"),
        (lambda path: os.truncate(path, 1000), "has 1000 bytes"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4] + b"oops"), "checksum"),
        (lambda path: path.unlink(), "no model is there"),
        (lambda path: (path.unlink(), os.mkfifo(path)), "not an ordinary file"),
        (lambda path: (path.unlink(), path.symlink_to("gone")), "cannot be read"),
    ],
)
def test_a_spoilt_model_is_refused_with_its_cause(small_mixture, tmp_path, spoil, cause):
    shutil.copy(small_mixture[1].path, tmp_path)
    spoil(tmp_path / FILE_NAME)
    with pytest.raises(PhayangError, match=cause) as refusal:
        load_model(tmp_path)
    assert str(tmp_path) in str(refusal.value)


def test_every_section_is_needed_whole(small_mixture, small_network, tmp_path):
    for model in small_mixture[1], small_network[1]:
        for tag, content in model.sections.items():
            others = {name: part for name, part in model.sections.items() if name != tag}
            for sections in others, others | {tag: content[:-1] or b"x"}:
                with pytest.raises(PhayangError, match="damaged"):
                    _ = load_model(write_model(tmp_path, sections)).units


@pytest.mark.parametrize("chain", [[STATES], [-1], [], [1.5], "12", None, [1] * 17])
def test_a_unit_must_be_a_chain_of_real_states(small_mixture, tmp_path, chain):
    sections = dict(small_mixture[1].sections)
    table = json.loads(bytes(sections["UNIT"]))
    table["rhymes"]["aa_n"] = chain
    with pytest.raises(PhayangError, match="damaged"):
        _ = load_model(write_model(tmp_path, sections | {"UNIT": json.dumps(table).encode()})).units


def test_the_fastest_kernels_are_used_unless_others_are_asked_for(small_mixture, monkeypatch):
    folder = small_mixture[1].folder
    monkeypatch.delenv("PHAYANG_KERNELS", raising=False)
    assert load_model(folder).kernels == available_kernels()[0]
    monkeypatch.setenv("PHAYANG_KERNELS", "plain")
    assert load_model(folder).kernels == "plain"
    monkeypatch.setenv("PHAYANG_KERNELS", "abacus")
    with pytest.raises(PhayangError, match=r"abacus.*plain"):
        load_model(folder)


def test_settings_outlive_an_export_of_the_same_kind_only(small_mixture, small_network, tmp_path):
    for old, kept in (small_mixture[1], [7, -8]), (small_network[1], []):
        shutil.copy(old.path, tmp_path)
        set_search_settings(tmp_path, [7, -8])
        export(small_mixture[0], tmp_path)
        assert np.frombuffer(load_model(tmp_path).sections["SRCH"], "<i4").tolist() == kept


def test_the_export_verb_writes_the_same_file_each_time(small_mixture, tmp_path):
    assert phayang_tools("export", small_mixture[0], "--out", tmp_path).returncode == 0
    assert (tmp_path / FILE_NAME).read_bytes() == small_mixture[1].path.read_bytes()


@pytest.mark.parametrize("name", ["units.json", "mixture.npz", "network.pt"])
@pytest.mark.parametrize("content", [b"", b"{}", b"PK\x03\x04 cut short"])
def test_export_names_the_file_that_is_wrong(small_network, tmp_path, name, content):
    (work_folder(tmp_path) / name).write_bytes(content)
    with pytest.raises(PhayangError, match=name):
        export(tmp_path, tmp_path / "model")
    assert not (tmp_path / "model").exists()


def test_a_network_needs_speech_to_calibrate_on(small_network, tmp_path):
    with pytest.raises(PhayangError, match="--corpus"):
        export(small_network[1].folder.parent, tmp_path)
