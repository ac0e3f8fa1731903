import numpy as np
import pytest
from scorer_models import STATES

from phayang.scores import score, score_frames
from phayang_tools.features import cepstra

LOOK_AHEAD_ROWS = 9  # of the small network


def float_mixture_rows(work, frames):
    with np.load(work / "mixture.npz") as saved:
        deviations = (cepstra(frames)[:, None] - saved["means"]) ** 2 / saved["variances"]
        components = saved["log_weights"] - (np.log(saved["variances"]) + deviations).sum(2) / 2
        states = np.logaddexp.reduceat(components, saved["offsets"][:-1], axis=1)
    return states - states.max(1, keepdims=True)


@pytest.mark.parametrize("count", [1, 3, 4, 5, 8, 12, 13, 400])
def test_mixtures_match_floats(small_mixture, speech_frames, count):
    work, model = small_mixture
    frames = speech_frames[60 : 60 + count]
    expected, rows = float_mixture_rows(work, frames), score_frames(model, frames) / 256
    assert rows.shape == expected.shape
    assert (rows.max(1) == 0).all()
    assert np.abs(rows - expected)[expected > -60].max() < 0.6


def test_a_network_matches_floats_on_long_speech(small_network, speech_frames):
    network, model = small_network
    expected, rows = network.rows(speech_frames), score_frames(model, speech_frames) / 256
    assert expected.std() > 2  # flat scores would prove nothing
    assert (rows[:, :STATES].max(1) == 0).all()
    assert np.sqrt(np.mean((rows - expected) ** 2)) < 0.06
    assert np.abs(rows - expected).max() < 0.6
    assert np.exp(rows[:, STATES:]).sum(1) == pytest.approx(1, abs=0.01)


def test_a_network_matches_floats_at_every_short_length(small_network, speech_frames):
    network, model = small_network
    for count in range(1, 70):
        frames = speech_frames[100 : 100 + count]
        assert score_frames(model, frames) / 256 == pytest.approx(network.rows(frames), abs=0.6), count


@pytest.mark.parametrize("level", [-10240, 3000])
def test_a_network_matches_floats_on_silence_and_on_a_roar(small_network, level):
    network, model = small_network
    frames = np.full((60, 80), level, np.int16)
    assert score_frames(model, frames) / 256 == pytest.approx(network.rows(frames), abs=0.8)


def test_no_sound_gives_no_rows(small_mixture, small_network):
    assert score(small_mixture[1], np.zeros(0, np.int16)).shape == (0, STATES)
    assert score(small_network[1], np.zeros(0, np.int16)).shape == (0, STATES + 5)


def test_a_row_is_final_once_its_look_ahead_has_come(small_network, speech_frames):
    model = small_network[1]
    whole = score_frames(model, speech_frames[:200])
    for count in range(100, 120):
        settled = count // 2 - LOOK_AHEAD_ROWS
        rows = score_frames(model, speech_frames[:count])
        assert (rows[:settled] == whole[:settled]).all()
        assert (rows[-1] != whole[len(rows) - 1]).any()


def test_rows_do_not_depend_on_where_blocks_and_rings_begin(network_without_positions, speech_frames):
    whole = score_frames(network_without_positions, speech_frames[:300])
    for skipped in range(1, 50):
        rows = score_frames(network_without_positions, speech_frames[2 * skipped : 300])
        assert (rows[30:] == whole[skipped + 30 :]).all()
