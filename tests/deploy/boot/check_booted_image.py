"""`make test-boot`: a deployed image installs itself offline, and the service lives its life under real systemd.
The tests share one machine, and each goes on from where the last one ended."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from boot.debian_image import debian_image
from boot.machine import Machine
from deploying import NAME, make, on

from phayang.audio.files import read_pcm
from phayang_tools.corpus import read_manifest
from support.debian import write_files
from support.programs import json_lines, unavailable

CONFIG = """
commands = "list.txt"
model = "compact"
device = "Loopback"
[web]
[[action]]
run = ["python3", "sandbox.py"]
"""
LOG = "journalctl -o cat _SYSTEMD_INVOCATION_ID=$(systemctl show --value -p InvocationID phayang)"


@pytest.fixture(scope="module")
def clips(corpus):
    return list({clip.text: clip for clip in read_manifest(corpus / "dev" / "player")[:10]}.values())


@pytest.fixture(scope="module")
def site(clips, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    phrases = "\n".join(clip.text for clip in clips)
    configs = {"good.toml": CONFIG, "bad.toml": CONFIG + "[trigger]\nbutton = 17\n"}  # there is no Pi's GPIO driver
    named = {"language": "th", "intents": {"Named": {"data": [{"sentences": phrases.splitlines()}]}}}
    write_files(folder, configs | {"list.txt": phrases, "named.yaml": json.dumps(named, ensure_ascii=False)})
    shutil.copy(Path(__file__).with_name("sandbox.py"), folder)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def pi(site):
    if os.geteuid():
        unavailable("debootstrap needs root")
    image = debian_image()
    done = make("deploy", f"IMAGE={image}", f"OUT={site / 'card.img'}", f"CONFIG={site / 'good.toml'}")
    assert done.returncode == 0, done.stderr
    machine = Machine(site / "card.img", image.parent)
    machine.power_on()
    yield machine
    machine.cut_power()


def facts(pi, *names):
    shown = dict(line.split("=", 1) for line in pi.shell("systemctl show phayang").splitlines())
    return [shown[name] for name in names]


def wait_until_listening(pi):
    status = "systemctl is-active -q phayang && systemctl show --value -p StatusText phayang"
    pi.shell(f'until [ "$({status})" = listening ]; do sleep 3; done')


def hears(pi, clip, folder):
    """The intents that the service reports. A busy emulator loses sound, so the clip is played until one comes."""
    soundfile.write(folder / "clip.wav", np.pad(read_pcm(clip.audio), 16000), 16000)
    subprocess.run([*pi.ssh, NAME, "cat >clip.wav"], input=(folder / "clip.wav").read_bytes(), check=True)
    wait_until_listening(pi)
    commands = f"""{LOG} | grep '"event": *"command"'"""
    found = pi.shell(f"until {commands}; do aplay -q -D plughw:Loopback,1 clip.wav; sleep 3; done")
    return [event["intent"] for event in json_lines(found)]


def test_the_first_boot_installs_the_service_and_clears_up(pi):
    console = pi.wait_for("is in use", "No release is installed")
    assert "Release 1 is in use" in console, console
    pi.wait_for_ssh()
    assert facts(pi, "ActiveState", "User", "NRestarts") == ["active", "phayang", "0"]
    assert pi.shell("ls /opt/phayang").split() == ["current", "lock", "releases"]
    assert pi.shell("find /etc/systemd /run/systemd/system -name 'phayang*.service'").split() == [
        "/etc/systemd/system/multi-user.target.wants/phayang.service"
    ]
    assert pi.shell("dpkg-query -W -f '${db:Status-Status}' python3-pyaudio") == "installed"


def test_it_hears_through_a_sound_card_that_comes_later(pi, clips, site):
    pi.shell(f"until {LOG} | grep -q no-microphone; do sleep 3; done")
    # As on a Pi, the group gpio owns the pins. The disk is opened to all, so that only the sandbox can keep it shut.
    pi.shell("chgrp gpio /dev/gpiochip0; chmod 660 /dev/gpiochip0; chmod o+r /dev/vda; chmod -R o+rX /home")
    pi.shell("modprobe snd-aloop; echo snd-aloop >/etc/modules-load.d/microphone.conf")
    assert hears(pi, clips[1], site)[0] == clips[1].text


def test_an_action_reaches_sound_and_gpio_and_nothing_else(pi):
    found = json.loads(pi.shell("cd /var/lib/phayang; until cat sandbox.json; do sleep 3; done"))
    assert found.pop("kernel") == {"CapBnd": "0" * 16, "NoNewPrivs": "1", "Seccomp": "2"}
    assert found == {"gpio": True, "sound": True, "disk": False, "home": False, "system": False}


def test_it_reloads_and_the_watchdog_ends_it_only_when_it_hangs(pi):
    pi.shell(f"systemctl reload phayang; until {LOG} | grep -qx reloaded; do sleep 3; done; sleep 65")
    assert facts(pi, "ActiveState", "NRestarts") == ["active", "0"]
    pi.shell("""
        systemctl kill --signal=STOP phayang
        until journalctl -u phayang -o cat | grep -q "result 'watchdog'"; do sleep 10; done
    """)
    wait_until_listening(pi)
    assert facts(pi, "ActiveState", "NRestarts") == ["active", "1"]


def test_a_deploy_over_ssh_outlasts_a_power_cut_straight_after_it(pi, clips, site):
    done = on(pi, "deploy", f"CONFIG={site / 'good.toml'}", f"COMMANDS={site / 'named.yaml'}")
    pi.cut_power()
    assert "Release 2 is in use" in done.stderr, done.stderr
    pi.power_on()
    pi.wait_for_ssh()
    assert hears(pi, clips[1], site)[0] == "Named"
    assert pi.shell("ls /var/lib/phayang").split() == ["sandbox.json"]


def test_rollback_brings_back_the_first_release(pi, clips, site):
    pi.shell("systemctl disable phayang; systemctl enable phayang")  # which must not pin the unit to one release
    done = on(pi, "rollback")
    assert (done.returncode, "Release 1 is in use" in done.stderr) == (0, True), done.stderr
    assert hears(pi, clips[1], site)[0] == clips[1].text


def test_a_release_that_cannot_start_is_undone(pi, site):
    done = on(pi, "deploy", f"CONFIG={site / 'bad.toml'}")
    assert done.returncode != 0
    assert all(text in done.stderr for text in ("GPIO 17", "Going back to release 1")), done.stderr
    wait_until_listening(pi)
    assert pi.shell("ls /opt/phayang/releases") == "1"
