"""Capture through real PortAudio: a PulseAudio null sink, and ALSA's file plugin."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from phayang.audio.capture import choose
from phayang_tools.evaluation.rig import ALSA_BASE, wait_for
from support.kiosk import ENLARGE, SEARCH, WAKE, intents, joined
from support.programs import environment, phayang


def say_until_heard(room, daemon, sound):
    """A busy machine drops sound now and then, in the sound server too."""
    before = len(intents(daemon))
    daemon.wait_for(lambda: daemon.state == "listening")
    daemon.wait_for(lambda: room.play(joined(0.3, sound, 2)) or intents(daemon)[before:])
    return intents(daemon)[-1]


def file_device(folder, frames):
    """An ALSA device named `filemic` that offers only 44.1 kHz stereo, and delivers as fast as it can."""
    (folder / "mic.raw").write_bytes(frames.astype("<i2").tobytes())
    (folder / "alsa.conf").write_text(f"""{ALSA_BASE}
        pcm.filemic {{
            type plug
            slave {{ rate 44100 channels 2 format S16_LE
                     pcm {{ type file file "/dev/null" infile "{folder}/mic.raw" slave.pcm {{ type null }} }} }}
        }}""")
    return {"ALSA_CONFIG_PATH": str(folder / "alsa.conf")}


def is_microphone_present(env):
    probe = subprocess.run(
        [sys.executable, "-m", "phayang.audio.microphone"], env=environment(**env), capture_output=True
    )
    assert probe.stdout + probe.stderr == b""
    return probe.returncode == 0


def test_a_microphone_that_is_absent_unplugged_stalled_or_crashes_is_picked_up_again(config, start, room, say):
    room.unplug()
    daemon = start("listen", "--config", config('device = "KIOSK"\n[web]\nport = 0'), env=room.env)

    def await_report(words):
        daemon.wait_for(lambda: any(words in (event["message"] or "") for event in daemon.events("status")))

    await_report("Plug it in,")
    assert daemon.request("GET", "/health")[0] == 503
    room.plug()
    assert say_until_heard(room, daemon, say(ENLARGE)) == "Enlarge"
    assert "'kioskmic', 48000 Hz, 2 channel" in daemon.log

    room.unplug()
    daemon.wait_for(lambda: daemon.state == "no-microphone")
    room.plug()
    daemon.wait_for(lambda: daemon.state == "listening")

    room.server.send_signal(signal.SIGSTOP)
    await_report("has stalled")
    room.server.send_signal(signal.SIGCONT)
    daemon.wait_for(lambda: daemon.state == "listening")

    os.kill(daemon.children()[0], signal.SIGKILL)
    await_report("broke off")
    assert say_until_heard(room, daemon, say(SEARCH)) == "Search"
    health = daemon.health()
    assert health["ok"] and health["counters"]["microphone_failures"] >= 4
    assert "ALSA lib" not in daemon.log

    [capture] = daemon.children()
    daemon.process.terminate()
    assert daemon.end() == 0 and not Path(f"/proc/{capture}").exists()


def test_the_capture_process_does_not_outlive_a_killed_daemon(config, start, room):
    daemon = start("listen", "--config", config(), env=room.env)
    daemon.wait_for(lambda: daemon.state == "listening")
    status = Path(f"/proc/{daemon.children()[0]}/status")
    daemon.process.kill()

    def has_ended():
        try:
            return "zombie" in status.read_text()
        except OSError:
            return True

    assert wait_for(has_ended)


def test_the_devices_own_sounds_are_not_heard(config, start, room, say, tmp_path):
    """The chime and the sound are themselves recordings of a command, played into the microphone."""
    soundfile.write(tmp_path / "own.wav", say(SEARCH), 16000)
    settings = f"""player = ["sh", "-c", 'paplay --latency-msec=100 "$0" && echo played']
        trigger = {{ wake = "{WAKE}", chime = "own.wav", timeout = 600 }}
        action = [{{ intent = "Enlarge", sound = "own.wav", max_age = 60 }}]
        web = {{ port = 0 }}"""
    daemon = start("listen", "--config", config(settings), env=room.env)
    daemon.wait_for(lambda: daemon.state == "waiting")
    daemon.wait_for(lambda: room.play(joined(0.3, say(WAKE), 2)) or daemon.events("wake"))
    daemon.wait_for(lambda: "played" in daemon.log)
    assert say_until_heard(room, daemon, say(ENLARGE)) == "Enlarge"
    daemon.request("POST", "/talk")
    daemon.wait_for(lambda: daemon.health()["counters"]["actions_done"])
    room.play(joined(1.5))
    assert intents(daemon) == ["Enlarge"]


def test_the_built_in_chime_is_a_sound_file_that_is_removed_at_the_end(config, start, room, say, tmp_path):
    copy = f"cp $0 {tmp_path}/part && mv {tmp_path}/part {tmp_path}/chime.wav"
    settings = f'player = ["sh", "-c", "{copy}"]\n[trigger]\nwake = "{WAKE}"'
    (temporary := tmp_path / "tmp").mkdir()
    daemon = start("listen", "--config", config(settings), env=room.env | {"TMPDIR": str(temporary)})
    daemon.wait_for(lambda: daemon.state == "waiting")
    [chime] = daemon.wait_for(lambda: room.play(joined(0.3, say(WAKE), 2)) or list(tmp_path.glob("*.wav")))[:1]
    daemon.process.terminate()
    assert daemon.end() == 0 and not list(temporary.iterdir())
    assert 0.1 < soundfile.info(chime).duration < 0.3


def test_speech_on_one_channel_is_heard_and_overflow_is_counted_not_fatal(config, start, say, tmp_path):
    right = resample_poly(joined(1, say(ENLARGE), 2).astype(float), 441, 160).clip(-32768, 32767)
    env = file_device(tmp_path, np.stack([0 * right, right], axis=1))
    daemon = start("listen", "--config", config("[web]\nport = 0"), "--device=filemic", env=env)
    daemon.wait_for(lambda: intents(daemon))

    def fall_behind():
        """On an idle machine the daemon keeps up even with this device."""
        daemon.process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        daemon.process.send_signal(signal.SIGCONT)

    daemon.wait_for(lambda: "overflow" in daemon.log or fall_behind())
    health = daemon.health()
    assert intents(daemon)[0] == "Enlarge" and health["ok"] and health["counters"]["overflows"] > 0


@pytest.mark.parametrize(("gain", "verdict"), [(0, "silent. Unmute"), (1000, "dBFS, ok"), (50000, "clipping. Turn")])
def test_doctor_judges_the_level(tmp_path, gain, verdict):
    frames = (gain * np.random.default_rng(0).standard_normal((4 * 44100, 2)) + 300).clip(-32768, 32767)
    result = phayang("doctor", env=file_device(tmp_path, frames))
    assert (result.returncode, result.stderr) == (0, "")
    for words in (
        "SIMD path: ",
        "TFLite runtime: ",
        "model accurate",
        "model compact",
        "microphone 'filemic'",
        verdict,
    ):
        assert words in result.stdout


def test_doctor_and_the_probe_say_whether_there_is_a_microphone(room):
    assert is_microphone_present(room.env)
    wrong = phayang("doctor", "--device=USB", env=room.env)
    assert wrong.returncode == 1 and "Present: kioskmic" in wrong.stderr
    room.unplug()
    assert not is_microphone_present(room.env)
    room.server.kill()
    assert "none found" in phayang("doctor", env=room.env).stdout


def test_a_name_still_matches_after_the_card_number_has_changed():
    devices = [{"name": "default"}, {"name": "USB Mic: Audio (hw:2,0)"}]
    assert choose(devices, "USB Mic: Audio (hw:1,0)") is devices[1]
    assert choose(devices, "") is devices[0]
