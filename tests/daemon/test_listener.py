"""When the daemon listens, on real speech and in audio time."""

import pytest

from phayang.daemon.config import read_config
from phayang.daemon.listener import Listener
from phayang.daemon.setup import load_setup
from phayang.daemon.sources import in_blocks
from phayang_tools.evaluation.streams import in_one_breath, speech_span
from support.kiosk import ENLARGE, SEARCH, UNLISTED, VOLUME, WAKE, joined


class Kiosk(Listener):
    def __init__(self, path):
        self.sets = load_setup(read_config(path)).ears
        self.heard, self.chimes = [], []
        super().__init__(
            next(iter(self.sets.values())),
            lambda *event: self.heard.append(event),
            lambda: self.chimes.append(self.history.end),
        )

    def play(self, *pieces):
        """What these pieces add: intents, and the kinds of other events."""
        before = len(self.heard)
        for block in in_blocks([joined(*pieces)]):
            self.hear(block)
        return [utterance.intent or kind for kind, utterance in self.heard[before:]]


@pytest.fixture
def sleeper(config):
    return Kiosk(config(f'[trigger]\nwake = "{WAKE}"\ntimeout = 8'))


@pytest.fixture
def push_to_talk(config):
    return Kiosk(config("[trigger]\npush_to_talk = true"))


def test_one_wake_phrase_lets_in_one_command(sleeper, say):
    assert sleeper.play(1, say(ENLARGE), 2) == []
    assert sleeper.play(say(WAKE), 2) == ["wake"]
    assert sleeper.is_listening and len(sleeper.chimes) == 1
    assert sleeper.play(say(ENLARGE), 1, say(SEARCH), 2) == ["Enlarge"]
    assert not sleeper.is_listening


@pytest.mark.parametrize("phrase", [ENLARGE, SEARCH, VOLUME])
def test_a_command_in_the_same_breath_is_heard_with_stream_times_and_no_chime(sleeper, say, phrase):
    assert sleeper.play(20, in_one_breath(say(WAKE), say(phrase)), 2)[0] == "wake"
    [(_, wake), (_, command)] = sleeper.heard
    join = 20 + speech_span(say(WAKE))[1] / 16000
    assert (wake.text, command.text, sleeper.chimes) == (WAKE, phrase, [])
    assert wake.end == pytest.approx(join, abs=0.35) and command.start == pytest.approx(join, abs=0.35)
    assert command.start <= command.words[0].start <= command.syllables[-1].end <= command.end


def test_the_turn_outlasts_a_rejection_but_not_its_timeout(sleeper, say):
    assert sleeper.play(1, say(WAKE), say(UNLISTED), 0.8, say(ENLARGE), 2) == ["wake", "rejected", "Enlarge"]
    assert sleeper.play(say(WAKE), 8.5, say(ENLARGE), 2) == ["wake"]


def test_the_wake_phrase_said_twice_still_lets_the_command_in(sleeper, say):
    assert sleeper.play(1, say(WAKE), 1, say(WAKE), 2).count("wake") == 2
    *before, last = sleeper.play(in_one_breath(say(WAKE), say(SEARCH)), 2)
    assert last == "Search" and set(before) <= {"wake"}  # the recogniser may find the command behind the phrase


def test_a_command_that_sounds_like_the_wake_phrase_is_a_command(config, say):
    kiosk = Kiosk(config(f'[trigger]\nwake = "{VOLUME}"'))
    assert kiosk.play(1, say(VOLUME), 1, say(VOLUME), 2) == ["wake", "SetVolume"]
    assert not kiosk.is_listening


def test_a_stream_that_ends_with_the_command_loses_nothing(sleeper, say):
    sleeper.play(1, in_one_breath(say(WAKE), say(ENLARGE)[: speech_span(say(ENLARGE))[1]]))
    sleeper.finish()
    assert [kind for kind, _ in sleeper.heard] == ["wake", "command"]


def test_a_tap_that_comes_a_little_late_still_catches_the_command(push_to_talk, say):
    late = speech_span(say(SEARCH))[0] + 3200
    assert push_to_talk.play(1, say(ENLARGE), 1, say(SEARCH)[:late]) == []
    push_to_talk.press(held=True)
    push_to_talk.release()
    assert push_to_talk.play(say(SEARCH)[late:], 1, say(ENLARGE), 2) == ["Search"]


def test_a_held_button_listens_until_it_is_let_go(push_to_talk, say):
    push_to_talk.press(held=True)
    assert push_to_talk.play(8, say(ENLARGE), 1, say(SEARCH)[: speech_span(say(SEARCH))[1]]) == ["Enlarge"]
    push_to_talk.release()
    assert push_to_talk.play(0.4) == ["Search"]
    assert not push_to_talk.is_listening


def test_speech_under_way_goes_to_the_new_set_and_is_never_reported_twice(config, tmp_path, say):
    (tmp_path / "other.txt").write_text(f"{UNLISTED}\n{ENLARGE}\n", "utf-8")
    kiosk = Kiosk(config(commands='commands = { first = "commands.yaml", other = "other.txt" }'))
    middle = sum(speech_span(say(UNLISTED))) // 2
    kiosk.play(1, say(UNLISTED)[:middle])
    kiosk.use(kiosk.sets["other"])
    assert kiosk.play(say(UNLISTED)[middle:], 1, say(ENLARGE), 2) == [UNLISTED, ENLARGE]
    kiosk.use(kiosk.sets["first"])
    assert kiosk.play(2) == []


def test_half_a_command_is_forgotten_when_the_microphone_goes(config, say):
    kiosk = Kiosk(config())
    kiosk.play(1, say(ENLARGE)[: speech_span(say(ENLARGE))[1]])
    kiosk.interrupt()
    resumed = kiosk.history.end / 16000
    assert kiosk.play(1, say(SEARCH), 2) == ["Search"]
    assert kiosk.heard[0][1].start > resumed + 1
