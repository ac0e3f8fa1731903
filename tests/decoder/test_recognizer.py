"""The Python interface, on real speech."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
from decoder_speech import RATE, hear, hiss, intents, model

import phayang
from phayang import Commands, PhayangError, Recognizer
from support.programs import environment

PHRASE = "ขอ ความยาว วิดีโอ"
OTHER = "เข้า หน้า ค้นหา"


@pytest.fixture(scope="module")
def stream(player):
    return np.concatenate([player.pcm(PHRASE), hiss(2), player.pcm(OTHER)])


@pytest.mark.parametrize("name", ["compact", "accurate"])
def test_a_command_comes_with_its_words_and_syllables_in_time(player, name):
    pcm = player.pcm(PHRASE)
    (utterance,) = hear(Recognizer(name, player.commands), pcm)

    assert (utterance.text, utterance.intent, utterance.slots) == (PHRASE, PHRASE, {})
    assert 0.5 <= utterance.confidence < 1
    assert [word.text for word in utterance.words] == PHRASE.split()
    assert [syllable.sound for syllable in utterance.syllables][:3] == ["kh-@@-z-4", "khw-aa-m-0", "j-aa-w-0"]
    for spans in (utterance.words, utterance.syllables):
        assert (spans[0].start, spans[-1].end) == (utterance.start, utterance.end)
        assert all(a.start + 0.08 < a.end <= b.start for a, b in pairwise(spans))
    loud = np.flatnonzero(np.abs(pcm) > np.abs(pcm).max() / 4) / RATE
    assert loud[0] - 0.35 < utterance.start < loud[0] + 0.05
    assert loud[-1] - 0.05 < utterance.end < loud[-1] + 0.5


@pytest.mark.parametrize("size", [1, 318, 320, 777, 8192])
def test_any_cutting_of_the_bytes_gives_the_same_results(player, stream, size):
    recognizer, data = Recognizer(model(), player.commands), stream.tobytes()
    whole = hear(recognizer, stream)
    pieces = [found for at in range(0, len(data), size) for found in recognizer.feed(data[at : at + size])]

    assert intents(whole) == [PHRASE, OTHER]
    assert pieces + recognizer.finish() == whole


def test_finish_leaves_nothing_behind(player, stream, talk):
    recognizer = Recognizer(model(), player.commands)
    alone = hear(recognizer, stream)
    recognizer.feed(talk[0].tobytes()[:-1])
    recognizer.finish()

    assert recognizer.finish() == []
    assert hear(recognizer, stream) == alone != []


def test_threads_share_a_model_and_commands(player, stream):
    with ThreadPoolExecutor(3) as pool:
        heard = list(pool.map(lambda _: hear(Recognizer(model(), player.commands), stream), range(3)))
    assert intents(heard[0]) == [PHRASE, OTHER]
    assert heard == [heard[0]] * 3


def test_in_speech_lasts_until_the_result(player):
    recognizer = Recognizer(model(), player.commands)
    recognizer.feed(hiss(1))
    assert not recognizer.in_speech
    assert recognizer.feed(player.tight(PHRASE)) == []
    assert recognizer.in_speech
    assert intents(recognizer.feed(hiss(1.5))) == [PHRASE]
    assert not recognizer.in_speech


def test_a_column_of_a_stereo_array_is_mono(player):
    pcm, recognizer = player.pcm(PHRASE), Recognizer(model(), player.commands)
    assert intents(recognizer.feed(np.column_stack([pcm, 0 * pcm])[:, 0]) + recognizer.finish()) == [PHRASE]


@pytest.mark.parametrize(
    "pcm", [np.zeros(9), np.zeros(9, np.uint8), np.zeros(9, ">i2"), np.zeros((9, 2), np.int16), [0, 1], "a.wav"]
)
def test_other_samples_are_refused(player, pcm):
    with pytest.raises(PhayangError, match="16-bit mono"):
        Recognizer(model(), player.commands).feed(pcm)


@pytest.mark.parametrize("threshold", [-0.1, 1.1, float("nan")])
def test_a_threshold_is_from_0_to_1(player, threshold):
    with pytest.raises(PhayangError, match="threshold"):
        Recognizer(model(), player.commands, threshold=threshold)


def test_the_threshold_is_the_least_confidence_that_is_accepted(player):
    def heard(threshold):
        return hear(Recognizer(model(), player.commands, threshold=threshold), player.pcm(PHRASE))[0]

    confidence = heard(None).confidence
    assert heard(confidence).intent == PHRASE
    rejected = heard(confidence + 1e-6)
    assert (rejected.intent, rejected.text, rejected.words, rejected.confidence) == (None, "", (), confidence)


@pytest.mark.parametrize(("name", "most"), [("compact", 1 << 20), ("accurate", 6 << 20)])
def test_a_hundred_phrases_fit_the_arena(player, name, most):
    assert 100_000 < Recognizer(name, player.commands).arena_bytes <= most


def test_a_command_too_long_to_search_is_refused():
    with pytest.raises(PhayangError, match=r"shorter|characters"):
        Recognizer(model(), Commands.from_phrases(["มา" + "ๆ" * 1100]))


def test_the_package_offers_its_names_without_loading_the_core():
    code = "import sys, phayang; assert not {'cffi', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], env=environment(), check=True)
    assert all(getattr(phayang, name).__name__ == name for name in phayang.__all__)
    assert not hasattr(phayang, "Recogniser")
