import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from phayang._core import ffi, lib
from phayang.audio.files import read_pcm
from phayang.model import aligned_block
from phayang.tones.pitch import analyse, track
from phayang_tools.bench.pitch import beside_reference


def buzz(hertz, amplitude=8000, harmonics=range(1, 7)):
    """A synthetic voice that follows one pitch a sample."""
    phase = 2 * np.pi * np.cumsum(hertz) / 16000
    return (amplitude * sum(np.sin(k * phase) / k for k in harmonics)).astype(np.int16)


@given(st.floats(56, 495), st.sampled_from([30, 1000, 16000]))
def test_any_steady_pitch_is_found_at_any_level(hertz, amplitude):
    f0 = track(buzz(np.full(4800, hertz), amplitude))
    assert f0[4:-4] == pytest.approx(hertz, rel=0.005)


def test_a_glide_is_followed_without_delay():
    hertz = np.geomspace(100, 300, 8000)
    assert track(buzz(hertz))[3:-3] == pytest.approx(hertz[::160][3:-3], rel=0.01)


def test_a_telephone_voice_without_its_fundamental_keeps_its_pitch():
    assert track(buzz(np.full(8000, 110), harmonics=range(3, 9)))[4:-4] == pytest.approx(110, rel=0.01)


@pytest.mark.parametrize("offset", [0, 9000, -32768])
def test_silence_is_unvoiced_whatever_its_offset(offset):
    assert not track(np.full(8000, offset, np.int16)).any()


def test_hiss_is_unvoiced():
    assert (track(np.random.default_rng(0).normal(0, 3000, 32000).astype(np.int16)) > 0).mean() < 0.02


def test_energy_is_in_decibels():
    loud, quiet = (analyse(buzz(np.full(4800, 200), amplitude)).energy[15] for amplitude in (10000, 1000))
    assert loud - quiet == pytest.approx(20, abs=0.2)


@settings(max_examples=60)
@given(arrays(np.int16, st.integers(0, 700)), st.integers(1, 8))
def test_any_samples_give_a_frame_each_ten_ms_within_range(samples, repeats):
    pcm = np.tile(samples, repeats)
    pitch = analyse(pcm)
    assert len(pitch.f0) == -(-len(pcm) // 160)
    assert ((pitch.f0 == 0) | ((pitch.f0 >= 55) & (pitch.f0 <= 500))).all()
    assert ((pitch.periodicity >= 0) & (pitch.periodicity <= 1)).all()


def test_the_core_refuses_memory_that_is_short_or_misaligned():
    size, pcm, frames = lib.phy_pitch_size(1600), ffi.new("int16_t[]", 1600), ffi.new("phy_pitch_frame[]", 10)
    _owner, memory = aligned_block(size + 1)
    assert lib.phy_pitch_track(memory, size, pcm, 1600, frames) == 0
    assert lib.phy_pitch_track(memory, size - 1, pcm, 1600, frames) == -1
    assert lib.phy_pitch_track(memory + 1, size, pcm, 1600, frames) == -1
    assert lib.phy_pitch_size(lib.PHY_PITCH_MAX_SAMPLES + 1) == 0


def test_gross_errors_against_the_laryngograph_are_rare(corpus):
    paths = sorted((corpus / "dev" / "pitch").glob("*.flac"))
    ours, truth = np.hstack([beside_reference(track(read_pcm(path)), path) for path in paths])
    both = (ours > 0) & (truth > 0)
    assert both.sum() > 0.9 * (truth > 0).sum()
    assert (np.abs(ours[both] / truth[both] - 1) > 0.2).mean() <= 0.02
