"""What is a command and what is not, on real speech. The figures of whole sets are the benchmark's."""

import numpy as np
import pytest
from decoder_speech import RATE, at_level, cut, hear, hiss, intents, model

from phayang import Commands, Recognizer
from phayang_tools.corpus import load_pcm, read_manifest

COUNT = 10
MOST = 9  # of COUNT: one take may defeat a model that has been trained again


@pytest.fixture(scope="module")
def recognizer(player):
    return Recognizer(model(), player.commands)


@pytest.fixture(scope="module")
def said(player):
    return {text: player.tight(text) for text in player.some(COUNT)}


def count_right(recognizer, said, stage):
    return sum(intents(hear(recognizer, *stage(pcm, n))) == [text] for n, (text, pcm) in enumerate(said.items()))


@pytest.mark.parametrize(
    "stage",
    [
        pytest.param(lambda pcm, n: [pcm], id="cut tight"),
        pytest.param(
            lambda pcm, n: [np.zeros(2 * RATE, np.int16), pcm, np.zeros(RATE, np.int16)], id="digital silence"
        ),
        pytest.param(lambda pcm, n: [hiss(3, 1), pcm // 30, hiss(1, 1)], id="faint"),
        pytest.param(lambda pcm, n: [hiss(2) + 5000, pcm // 2 + 5000], id="DC offset"),
    ],
)
def test_commands_are_heard_however_they_are_recorded(recognizer, said, stage):
    assert count_right(recognizer, said, stage) >= MOST


@pytest.mark.parametrize("threshold", [0, None])
@pytest.mark.parametrize("pcm", [hiss(0), hiss(0.01), hiss(3, 0), hiss(3), hiss(3, 3000)], ids=range(5))
def test_silence_and_steady_noise_give_no_utterance(player, pcm, threshold):
    assert hear(Recognizer(model(), player.commands, threshold=threshold), pcm) == []


def test_other_talk_is_heard_and_rejected(recognizer, sentences):
    for pcm in sentences:
        utterances = hear(recognizer, pcm)
        assert utterances
        assert [(utterance.intent, utterance.text) for utterance in utterances] == [(None, "")] * len(utterances)


def test_other_languages_coughs_and_laughter_are_no_commands(recognizer, corpus):
    paths = [clip.audio for clip in read_manifest(corpus / "dev" / "other-languages")[::40]]
    paths += [corpus / "train" / "noise" / f"{name}.opus" for name in ("coughing", "laughing", "church-bells")]
    assert [intent for path in paths for intent in intents(hear(recognizer, load_pcm(path)))] == []


def test_threshold_0_never_rejects(player, talk):
    longest = max(player.clips, key=len)
    recognizer = Recognizer(model(), Commands.from_phrases([longest]), threshold=0)
    for pcm in [*talk[:3], cut(player.tight(longest), 0, 0.4)]:  # the last is too short for any path to end in it
        (utterance,) = hear(recognizer, pcm)
        assert utterance.intent == longest
        assert utterance.confidence < 0.5
        assert all(utterance.start <= word.start <= word.end <= utterance.end for word in utterance.words)


def test_half_a_second_of_pause_does_not_split_a_command(player, recognizer):
    # The first begins with another command.
    texts, right = ["โกวาจี ผม ตาล", *player.some(COUNT - 1)], 0
    for text in texts:
        pcm, first = player.pcm(text), player.aligned(text).words[0]
        heard = hear(recognizer, hiss(2), cut(pcm, 0, first.end), hiss(0.5), cut(pcm, first.end, 99), hiss(1))
        right += [utterance.intent for utterance in heard] == [text]
    assert right >= MOST


def test_commands_in_quick_succession_are_all_heard_in_order(recognizer, said):
    heard = hear(recognizer, *(part for pcm in said.values() for part in (pcm, hiss(0.35))))
    assert len(intents(heard)) >= MOST
    assert intents(heard) == [text for text in said if text in intents(heard)]
    assert [utterance.start for utterance in heard] == sorted(utterance.start for utterance in heard)


def test_talk_a_short_pause_away_does_not_spoil_a_command(recognizer, said, talk):
    heard = [
        text in intents(hear(recognizer, talk[n], hiss(0.3), pcm, hiss(0.3), talk[n - 1]))
        for n, (text, pcm) in enumerate(said.items())
    ]
    assert sum(heard) >= MOST


def test_quieter_talk_does_not_spoil_a_command(player, said, sentences):
    def stage(pcm, n):
        padded = np.pad(pcm, RATE // 2)
        return [padded + np.resize(at_level(sentences[n], 2000 / 10**0.5)[RATE:], len(padded))]

    assert count_right(Recognizer(model("accurate"), player.commands), said, stage) >= MOST - 1


def test_a_command_run_together_with_other_words_is_rejected(player, said):
    accepted = 0
    for text, pcm in said.items():
        words = player.aligned(text).words
        cut_at = min(
            range(1, len(words)), key=lambda at: (words[at].start - words[at - 1].end, abs(2 * at - len(words)))
        )
        parts = ["".join(word.text for word in part) for part in (words[:cut_at], words[cut_at:])]
        accepted += bool(intents(hear(Recognizer(model(), Commands.from_phrases(parts)), pcm)))
    assert accepted <= COUNT - MOST + 1


def test_half_a_command_is_rejected(said):
    recognizer = Recognizer(model(), Commands.from_phrases(said))
    assert sum(bool(intents(hear(recognizer, pcm[: len(pcm) // 2], hiss(1)))) for pcm in said.values()) <= COUNT - MOST


def test_a_casual_form_that_is_also_listed_is_no_rival(player):
    """เพิ่มเสียงครับ could be either line; the doubt is in the list, not in the sound."""
    pcm, said = player.pcm("แนะนำ หนัง หน่อย สิ โกวาจี"), player.aligned("แนะนำ หนัง หน่อย สิ โกวาจี")
    commands = Commands.from_phrases(["แนะนำหนัง", "แนะนำหนังหน่อย"])
    assert intents(hear(Recognizer(model(), commands), cut(pcm, 0, said.words[2].end), hiss(1))) == ["แนะนำหนังหน่อย"]


@pytest.mark.parametrize("noise", [20, 300])
def test_a_command_is_given_within_0_8_s_of_its_end(recognizer, said, noise):
    prompt = 0
    for text, pcm in said.items():
        sound = np.pad(pcm, (2 * RATE, int(0.8 * RATE)))
        prompt += intents(recognizer.feed(sound + hiss(len(sound) / RATE, noise))) == [text]
        recognizer.finish()
    assert prompt >= MOST


def test_a_command_is_heard_after_minutes_of_talk_without_a_pause(recognizer, said, talk):
    text, pcm = next(iter(said.items()))
    heard = hear(recognizer, *talk * 10, hiss(0.3), pcm, hiss(0.3), *talk)
    assert intents(heard) == [text]
    (command,) = (utterance for utterance in heard if utterance.intent)
    assert command.start == pytest.approx(10 * sum(map(len, talk)) / RATE + 0.3, abs=0.15)


def test_babble_after_a_command_gives_no_second_one_at_threshold_0(player, said, corpus):
    babble = at_level(load_pcm(corpus / "dev" / "noise" / "coffee-shop.opus")[: 20 * RATE], 2000 / 10**0.4)
    recognizer, single = Recognizer(model(), player.commands, threshold=0), 0
    for n, pcm in enumerate(said.values()):
        padded = np.pad(pcm, (RATE, 2 * RATE))
        single += len(hear(recognizer, padded + babble[n * RATE :][: len(padded)])) == 1
    assert single >= MOST


def test_a_wake_phrase_is_spotted_in_the_middle_of_talk(said, talk):
    caught = 0
    for n, (text, pcm) in enumerate(said.items()):
        spotter = Recognizer(model(), Commands.from_phrases([text], particles=False), spot=True)
        heard = spotter.feed(np.concatenate([talk[n], pcm, cut(talk[n - 1], 0, 0.8)]))
        caught += intents(heard) == [text] and abs(heard[0].end - (len(talk[n]) + len(pcm)) / RATE) < 0.2
        assert hear(spotter, *talk[:4]) == []
    assert caught >= MOST


def test_thousands_of_phrases_are_searched_in_fixed_pools(player, said, corpus):
    texts = [clip.text for clip in read_manifest(corpus / "train" / "gowajee")]
    words = sorted({word for text in texts for word in text.split() if word.isalpha() and not word.isascii()})
    filler = [" ".join(three) for three in np.random.default_rng(0).choice(words, (3000, 3))]
    recognizer = Recognizer(model(), Commands.from_phrases([*said, *filler]))
    assert count_right(recognizer, said, lambda pcm, n: [hiss(0.3), pcm]) >= MOST
    assert recognizer.arena_bytes < 2 << 20
