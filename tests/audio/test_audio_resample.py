import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang.audio.resample import PolyphaseEngine, Resampler, SoxrEngine
from phayang.errors import PhayangError

ENGINES = [SoxrEngine, PolyphaseEngine]


def tone(hertz, rate, seconds=0.5):
    return np.sin(2 * np.pi * hertz * np.arange(int(rate * seconds)) / rate).astype(np.float32)


def resampled(engine, *blocks):
    return np.concatenate([*map(engine.process, blocks), engine.flush()])


def decibels(signal):
    return 10 * np.log10(2 * np.mean(signal[400:-400] ** 2))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 44102, 48000, 96000])
def test_the_speech_band_keeps_its_level_and_its_time(engine, rate):
    for hertz in (100, 1000, 0.85 * min(rate, 16000) / 2):
        result = resampled(engine(rate), tone(hertz, rate))
        assert abs(len(result) - 8000) <= 1
        assert decibels(result[:7999] - tone(hertz, 16000)[:7999]) < -55


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("hertz", [8200, 10000, 20000])
def test_what_is_too_high_does_not_fold_back(engine, hertz):
    assert decibels(resampled(engine(44100), tone(hertz, 44100))) < -65


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=25)
@given(rate=st.sampled_from([8000, 44100, 48000]), cuts=st.lists(st.integers(0, 3000), max_size=8))
def test_blocks_do_not_change_the_result(engine, rate, cuts):
    noise = np.random.default_rng(0).normal(size=3000).astype(np.float32)
    pieces = np.split(noise, sorted(cuts))
    np.testing.assert_allclose(resampled(engine(rate), *pieces), resampled(engine(rate), noise), atol=1e-6)


def test_it_works_without_soxr(monkeypatch):
    monkeypatch.setitem(sys.modules, "soxr", None)
    assert decibels(resampled(Resampler(48000), tone(440, 48000)) - tone(440, 16000)) < -55


@pytest.mark.parametrize("rate", [0, 999, 384001])
def test_an_absurd_rate_is_refused(rate):
    with pytest.raises(PhayangError, match=f"{rate} Hz"):
        Resampler(rate)
