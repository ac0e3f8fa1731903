"""Every way in to a profile. Under a deaf one nothing is heard, which shows that it is in force."""

import signal

import pytest
import soundfile

from phayang import load_model
from phayang.daemon.config import DEFAULT_SET, read_config
from phayang.daemon.setup import load_setup
from support.kiosk import ENLARGE, SEARCH, VOLUME, WAKE, intents, joined
from support.profiles import deaf_profile
from support.programs import json_lines, phayang


@pytest.fixture
def deaf(tmp_path):
    (tmp_path / "deaf.phy").write_bytes(deaf_profile(load_model("compact")))
    return tmp_path / "deaf.phy"


def test_transcribe_applies_it(deaf, say, tmp_path):
    soundfile.write(tmp_path / "a.wav", say(ENLARGE), 16000)
    call = ("transcribe", tmp_path / "a.wav", "--model=compact", "--format=json")
    assert [bool(json_lines(phayang(*call, *more).stdout)[0]["text"]) for more in ([], ["--profile", deaf])] == [1, 0]


@pytest.mark.parametrize(
    "call",
    [
        "tones a.wav --profile",
        "listen --input=- --profile",
        "serve --uri=tcp://127.0.0.1:0 --profile",
        f"serve --uri=tcp://127.0.0.1:0 --commands=commands.yaml --wake={WAKE} --wake-model=accurate --wake-profile",
    ],
    ids=["tones", "listen", "serve", "serve-wake"],
)
def test_a_verb_names_a_profile_of_another_model(call, deaf, config, tmp_path):
    done = phayang(*call.split(), deaf, input="", cwd=tmp_path)
    assert done.returncode == 1
    assert "deaf.phy: this profile does not fit the model 'accurate'" in done.stderr


def test_a_reload_takes_a_new_profile_and_keeps_the_old_one_after_a_bad(deaf, config, start, say):
    def settings(*lines):
        return config("\n".join(['model = "compact"', *lines, "[web]", "port = 0"]))

    daemon = start("listen", "--config", settings(), "--input=-")
    for number, (line, phrase) in enumerate(
        [('profile = "deaf.phy"', ENLARGE), ('profile = "gone"', VOLUME), ("", SEARCH)]
    ):
        assert daemon.health()["ok"]
        settings(line)
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for(
            lambda done=number: sum(n for name, n in daemon.health()["counters"].items() if "reloads" in name) > done
        )
        daemon.feed(joined(0.5, say(phrase), 2))
        daemon.catch_up()
    assert daemon.end() == 0
    assert intents(daemon) == ["Search"]
    assert "gone: cannot be read" in daemon.log


@pytest.mark.parametrize(
    ("top", "trigger", "adapted"),
    [
        ("", 'wake_profile = "deaf.phy"', [False, True]),
        ('model = "compact"\nprofile = "deaf.phy"', "", [True, True]),
        ('model = "compact"\nprofile = "deaf.phy"', 'wake_model = "accurate"', [True, False]),
    ],
)
def test_the_wake_phrase_shares_the_profile_only_with_the_model(deaf, config, top, trigger, adapted):
    ears = load_setup(read_config(config(f'{top}\n[trigger]\nwake = "{WAKE}"\n{trigger}'))).ears[DEFAULT_SET]
    assert [each.model.profile == deaf for each in (ears.recognizer, ears.spotter)] == adapted
