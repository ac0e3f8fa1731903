"""What a profile does to the scores, and which files are refused."""

import os
import shutil

import numpy as np
import pytest
from scorer_models import STATES, write_model

from phayang import PhayangError, container, load_model
from phayang._core import ffi, lib
from phayang.model import aligned_block
from phayang.scores import score_frames
from phayang_tools.adapt import make_profile, profile_bytes
from phayang_tools.adapt.examples import Example
from phayang_tools.adapt.networks import sections_of
from phayang_tools.adapt.twin import Twin
from phayang_tools.export import set_search_settings
from support.profiles import profile_file, unchanged


@pytest.fixture
def frames(speech_frames):
    return speech_frames[60:260]


@pytest.fixture
def adapted(tmp_path):
    def load(model, file):
        (tmp_path / "own.phy").write_bytes(file)
        return load_model(model.folder, tmp_path / "own.phy")

    return load


def test_a_profile_without_changes_gives_the_same_bits(small_mixture, small_network, frames, adapted):
    for model in small_mixture[1], small_network[1], load_model("compact"), load_model("accurate"):
        same = adapted(model, profile_file(model, unchanged(model)))
        assert (score_frames(same, frames) == score_frames(model, frames)).all()
        assert lib.phy_score_size(same.handle) == lib.phy_score_size(model.handle)


def test_a_bias_of_1024_is_a_nat(small_network, frames, adapted):
    model, arrays = small_network[1], unchanged(small_network[1])
    arrays["BIAS"][-64 + 7] = -1024
    before, after = (score_frames(each, frames) for each in (model, adapted(model, profile_file(model, arrays))))
    others_best = before[:, :STATES].argmax(1) != 7
    assert others_best.sum() > 50
    assert ((after - before)[others_best] == -256 * (np.arange(STATES + 5) == 7)).all()


def test_a_transform_acts_on_the_scaled_features(small_mixture, frames, adapted, tmp_path):
    model, arrays = small_mixture[1], unchanged(small_mixture[1])
    arrays["MTRA"][3, [3, 4, 39]] = 0, 4096, 1  # feature 3 becomes feature 4, plus 1
    arrays["MTRA"][4, [3, 4]] = 4096, 0
    pairs = np.frombuffer(model.sections["MGAU"], "<i2").reshape(-1, 20, 2, 8, 2).copy()
    pairs[:, 1, 0, :, 1] -= 1
    pairs[:, 1, :, :, 1], pairs[:, 2, :, :, 0] = pairs[:, 2, :, :, 0].copy(), pairs[:, 1, :, :, 1].copy()
    swapped = load_model(write_model(tmp_path / "swapped", dict(model.sections) | {"MGAU": pairs.tobytes()}))
    rows = score_frames(adapted(model, profile_file(model, arrays)), frames)
    assert (rows == score_frames(swapped, frames)).all()
    assert (rows != score_frames(model, frames)).any()


def test_the_core_makes_the_changes_that_were_learnt_in_floats(small_network, frames, adapted):
    def centred(rows):
        return rows[:, :STATES] - rows[:, :STATES].mean(1, keepdims=True)

    model, random = small_network[1], np.random.default_rng(0)
    twin = Twin(model)
    for linear in twin.linears:
        linear.changes[:] = random.normal(0, 0.15, len(linear.changes))
    floats = centred(twin(frames)[0])
    changed = adapted(model, profile_bytes(model, sections_of(twin)))
    error, change = (np.abs(centred(score_frames(each, frames) / 256) - floats).mean() for each in (changed, model))
    assert error < 0.1 * change


def test_gradients_match_finite_differences(small_network, frames):
    twin, random = Twin(small_network[1]), np.random.default_rng(0)
    logits, backward = twin(frames[:61])
    backward(weights := random.normal(size=logits.shape).astype(np.float32))
    for linear in twin.linears:
        direction = 1e-3 * np.sign(linear.gradients) * random.random(len(linear.changes))
        losses = []
        for sign in 1, -1, 0:
            linear.changes[:] = sign * direction
            losses.append((twin(frames[:61])[0] * weights).sum(dtype=float))
        assert (losses[0] - losses[1]) / 2 == pytest.approx(linear.gradients @ direction, rel=0.02)


def test_a_profile_fits_only_its_model(small_mixture, small_network, network_without_positions, adapted):
    compact = load_model("compact")
    with pytest.raises(PhayangError, match=r"own\.phy: .*'accurate': it was made for the model 'compact'"):
        adapted(load_model("accurate"), profile_file(compact, unchanged(compact)))
    for other in small_mixture[1], network_without_positions:  # all three folders have one name
        with pytest.raises(PhayangError, match="another version"):
            adapted(other, profile_file(small_network[1], unchanged(small_network[1])))


def test_a_profile_outlives_calibration_and_a_new_name(small_mixture, adapted, tmp_path):
    model = small_mixture[1]
    shutil.copy(model.path, tmp_path)
    set_search_settings(tmp_path, [7, -8])
    assert adapted(load_model(tmp_path), profile_file(model, unchanged(model))).profile == tmp_path / "own.phy"


def test_a_profile_in_use_may_be_overwritten(small_mixture, frames, adapted):
    model = adapted(small_mixture[1], profile_file(small_mixture[1], unchanged(small_mixture[1])))
    model.profile.write_bytes(b"")
    assert (score_frames(model, frames) == score_frames(small_mixture[1], frames)).all()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: shutil.copy(load_model("compact").path, path), "not in phayang's format"),
        (lambda path: os.truncate(path, 1000), "has 1000 bytes"),
        (lambda path: os.truncate(path, 10**9), "too large"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4] + b"oops"), "checksum"),
        (lambda path: path.write_bytes(container.pack("PROF", 2, {})), "version 2"),
        (lambda path: path.unlink(), "cannot be read"),
        (lambda path: (path.unlink(), os.mkfifo(path)), "not an ordinary file"),
    ],
)
def test_a_spoilt_profile_is_refused_with_its_cause(small_mixture, tmp_path, spoil, cause):
    model, path = small_mixture[1], tmp_path / "own.phy"
    path.write_bytes(profile_file(model, unchanged(model)))
    spoil(path)
    with pytest.raises(PhayangError, match=rf"own\.phy: .*{cause}"):
        load_model(model.folder, path)


def test_every_section_but_the_name_is_needed_whole(small_mixture, small_network, adapted):
    for model in small_mixture[1], small_network[1]:
        whole = container.unpack(profile_file(model, unchanged(model)), "PROF", 1)
        del whole["NAME"]
        adapted(model, container.pack("PROF", 1, whole | {"LATE": b"from a later release"}))
        for tag, content in whole.items():
            others = {name: part for name, part in whole.items() if name != tag}
            for sections in others, others | {tag: content[:-2]}, others | {tag: bytes(content) + b"xx"}:
                with pytest.raises(PhayangError, match="damaged"):
                    adapted(model, container.pack("PROF", 1, sections))


def test_the_core_refuses_a_short_block_and_a_second_profile(small_network, adapted):
    model = small_network[1]
    file, size = profile_file(model, unchanged(model)), lib.phy_profile_size(model.handle)
    (_owner, block), out, changed = aligned_block(size), ffi.new("phy_model **"), adapted(model, file)
    assert lib.phy_profile_init(block, size - 1, model.handle, file, len(file), out) == lib.PHY_ERR_MEMORY
    assert lib.phy_profile_init(block, size, ffi.NULL, file, len(file), out) == lib.PHY_ERR_ARG
    assert lib.phy_profile_init(block, size, changed.handle, file, len(file), out) == lib.PHY_ERR_MISMATCH
    assert lib.phy_profile_init(block, size, model.handle, file, len(file), out) == lib.PHY_OK


def test_a_mixture_transform_undoes_another_microphone(small_mixture, speech_frames, adapted):
    model, clean = small_mixture[1], speech_frames
    states = score_frames(model, clean).argmax(1).astype(np.int32)
    tilted = (clean + np.linspace(-1500, 1500, 80)).astype(np.int16)
    changed = adapted(model, make_profile(model, [Example(tilted[:2500], states[:2500], True)] * 4))
    before, after = ((score_frames(each, tilted).argmax(1) == states)[2500:].mean() for each in (model, changed))
    assert 1 - after < 0.7 * (1 - before)
