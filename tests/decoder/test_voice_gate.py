import numpy as np
import pytest
from decoder_speech import RATE, hiss

from phayang.vad import gate_frames, open_spans
from phayang_tools.corpus import load_pcm


def gate(*parts):
    return np.array(list(gate_frames(parts)))


def brown(seconds, level):
    spectrum = np.fft.rfft(hiss(seconds, 1000))
    sound = np.fft.irfft(spectrum / (0.01 + np.linspace(0, 1, len(spectrum))))
    return (sound * level / sound.std()).astype(np.int16)


@pytest.mark.parametrize("noise", [hiss(30, 0), hiss(30, 1), hiss(30, 8), hiss(30, 4000), brown(30, 500)], ids=range(5))
def test_it_stays_shut_in_steady_noise_after_a_first_look(noise):
    assert gate(noise)[100:].mean() < 0.03


def test_it_follows_a_noise_floor_that_rises():
    frames = gate(hiss(3, 10), hiss(8, 1000))
    assert frames[310]
    assert not frames[600:].any()


@pytest.mark.parametrize("noise", ["hiss", "city", "train", "coffee-shop"])
def test_it_lets_all_of_the_speech_through_at_5_db(player, corpus, noise):
    sound = hiss(20) if noise == "hiss" else load_pcm(corpus / "dev" / "noise" / f"{noise}.opus")[: 20 * RATE]
    for number, text in enumerate(player.some(6)):
        speech = np.pad(player.tight(text), (3 * RATE, RATE))
        background = np.resize(sound[number * RATE :], len(speech))
        spans = list(open_spans([(speech + background * (2000 / 10**0.25 / background.std())).astype(np.int16)]))
        assert any(start <= 3 * RATE and len(speech) - RATE <= end for start, end in spans), text


def test_it_outlasts_a_pause_and_shuts_within_0_8_s(player):
    for text in player.some(6):
        speech = np.pad(player.tight(text), (2 * RATE, 2 * RATE))
        *_, (start, end) = open_spans([speech + hiss(len(speech) / RATE)])
        assert 1.6 < start / RATE < 2
        assert end > np.flatnonzero(np.abs(speech) > 1500)[-1] + 0.6 * RATE
        assert end < len(speech) - (2 - 0.8) * RATE


def test_it_opens_on_speech_that_nothing_comes_before(player):
    speech = player.tight("สอง")
    assert gate(speech).all()
    assert gate(np.zeros(3 * RATE, np.int16), speech)[300:].all()
    assert gate(hiss(2, 5000), np.zeros(RATE, np.int16), speech // 20)[300:].all()
