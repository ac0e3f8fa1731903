import numpy as np
import pytest
import soundfile

from phayang_tools import frontend_tables
from phayang_tools.features import cepstra, log_mel
from support.programs import ROOT


def whisper_log_mel(pcm):
    """Whisper's recipe in floats, before its floor."""
    hz = np.arange(201) * 40.0
    top = 15 + 27 * np.log(8) / np.log(6.4)
    edges = [mel * 200 / 3 if mel < 15 else 1000 * 6.4 ** ((mel - 15) / 27) for mel in np.linspace(0, top, 82)]
    filters = [np.interp(hz, edges[i : i + 3], [0, 2 / (edges[i + 2] - edges[i]), 0]) for i in range(80)]
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(pcm / 32768, (200, 0), "edge"), 400)[::160]
    power = np.abs(np.fft.rfft(frames * np.hanning(401)[:-1])) ** 2
    return np.log10(np.maximum(power @ np.transpose(filters), 1e-10))


@pytest.fixture(scope="module")
def speech(corpus):
    return soundfile.read(corpus / "train/gowajee/gw01/002.opus", dtype="int16")[0]


@pytest.mark.parametrize("peak", [32767, 3000, 100])
def test_speech_at_any_level_matches_whisper_within_a_tenth_of_a_decibel(speech, peak):
    pcm = np.rint(speech * (peak / np.abs(speech).max())).astype(np.int16)
    expected, ours = whisper_log_mel(pcm), log_mel(pcm) / 1024
    audible = expected > max(expected.max() - 8, -8.5)
    audible[:, :2] = False  # these two bands differ by the DC offset that we take out
    assert audible.mean() > 0.2
    assert np.abs(ours - expected)[audible].mean() < 0.003
    assert np.percentile(np.abs(ours - expected)[audible], 99) < 0.01


@pytest.mark.parametrize("period", [2, 3, 8, 50, 400])
def test_full_scale_square_waves_do_not_overflow(period):
    pcm = np.where(np.arange(4000) % period < period / 2, 32767, -32768).astype(np.int16)
    expected, ours = whisper_log_mel(pcm)[:, 2:], log_mel(pcm)[:, 2:] / 1024
    assert np.abs(ours - expected)[expected > -3].max() < 0.01


def test_the_floor_lies_80_db_under_the_peak_and_then_sinks():
    tone = (20000 * np.sin(np.arange(1600) * 0.3)).astype(np.int16)
    mel = log_mel(np.concatenate([np.zeros(1600, np.int16), tone, np.zeros(160000, np.int16)])) / 1024
    assert (mel[:8] == -10).all()
    assert mel[25].max() == pytest.approx(mel.max() - 8, abs=0.02)
    assert mel[1025 - 10].max() == pytest.approx(mel.max() - 9, abs=0.05)


def test_a_dc_offset_changes_nothing_from_the_first_frame(speech):
    plain, offset = log_mel(speech // 2), log_mel(speech // 2 + 9000)
    assert np.abs(plain - offset)[plain > -7 * 1024].max() < 0.05 * 1024


def test_cepstra_do_not_depend_on_level(speech):
    loud = np.rint(speech * (30000 / np.abs(speech).max())).astype(np.int16)
    features, quiet = cepstra(log_mel(loud)), cepstra(log_mel(loud // 8))
    voiced = features[:, 0] > -1024
    assert np.median(np.abs(features - quiet)[voiced]) < 0.02 * features[voiced].std()


@pytest.mark.parametrize("frames", [1, 2, 4, 5, 30])
def test_cepstra_match_floats_on_every_frame_however_few(frames):
    mel = np.random.default_rng(frames).integers(-8000, 0, (frames, 80)).astype(np.int16)
    orders = np.arange(13)[:, None]
    plain = mel @ (np.cos(np.pi * orders * (np.arange(80) + 0.5) / 80) * (1 + orders / 2) / 80).T
    padded = np.pad(plain, ((2, 2), (0, 0)), "edge")
    deltas = (2 * (padded[4:] - padded[:-4]) + padded[3:-1] - padded[1:-3]) / 4
    features = cepstra(mel)
    assert np.abs(features[:, 1:13] - plain[:, 1:]).max() < 5
    assert np.abs(features[:, 13:26] - deltas).max() < 5


def test_the_tables_are_what_their_script_writes():
    assert (ROOT / "edge/core/frontend_tables.h").read_text() == frontend_tables.header()
