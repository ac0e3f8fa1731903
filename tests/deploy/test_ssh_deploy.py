"""`make deploy HOST=` and `make rollback`, against a real sshd. The tests share one device."""

import contextlib
import io
import shlex
import shutil
import subprocess
import threading
import zipfile

import pytest
from deploying import NAME, PASSWORD, build_deb, on
from loopback_device import Device

from phayang.model import load_model
from phayang_deploy.bundle import write_with_installer
from phayang_deploy.workstation import INSTALLER
from support.debian import write_files
from support.profiles import profile_file, unchanged

FIRST, SECOND = "เปิดไฟ", "เล่นเพลง"
STEPS = ["sending", "Checking the bundle", "Unpacking", "Checking release", "Trying", "Switching"]


def config(device, extra=""):
    return f'commands = "list.txt"\nmodel = "compact"\n{extra}\n[web]\nport = {device.web_port}\n'


@pytest.fixture(scope="module")
def device(tmp_path_factory):
    """It has had its first deploy."""
    folder = tmp_path_factory.mktemp("device")
    device = Device(folder)
    try:
        device.power_on()
        write_files(folder, {"phayang.toml": config(device), "list.txt": FIRST})
        device.first = on(device, "deploy", f"CONFIG={folder / 'phayang.toml'}", hosts=f"stranger@127.0.0.1 {NAME}")
        assert "Release 1 is in use" in device.first.stderr, device.first.stderr
        assert device.listens_for() == FIRST
        yield device
    finally:
        device.cut_power()
        shutil.rmtree(folder)


@pytest.fixture(scope="module")
def bundle_with(device):
    """Bundles with other settings. For speed their one wheel only points to the first deploy's packages, which are
    compiled already. Its other files make sending and unpacking last a moment."""
    device.shell("cp -al /opt/phayang/current/lib/python3*/site-packages /opt/packages")
    architecture, wheel = device.shell("dpkg --print-architecture"), io.BytesIO()
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("first.pth", "import sys; sys.path.insert(0, '/opt/packages')\n")
        for number in range(200):
            archive.writestr(f"ballast/{number}", bytes(20_000))
    check = (device.folder / "changes/opt/phayang/releases/1/check").iterdir()
    files = {f"check/{file.name}": file.read_bytes() for file in check} | {"wheels/slim.whl": wheel.getvalue()}

    def build(phrase, extra="", keep_settings=False, changes=None):
        settings = {
            "settings/settings.json": b'{"config": "config/phayang.toml"}',
            "settings/config/list.txt": phrase.encode(),
            "settings/config/phayang.toml": config(device, extra).encode(),
        }
        facts = {"architecture": architecture, "keep_settings": keep_settings, "settle_seconds": 0.1}
        write_with_installer(device.folder / "slim.tar", files | settings | (changes or {}), **facts)
        return (device.folder / "slim.tar").read_bytes()

    return build


def start_install(device, bundle, close=True):
    receive = (INSTALLER / "receive.sh").read_text()
    ssh = device.start_as_root("sh", "-c", receive, "receive", "install", stderr=subprocess.STDOUT)

    def send():
        with contextlib.suppress(BrokenPipeError):
            ssh.stdin.write(bundle)
            ssh.stdin.close() if close else ssh.stdin.flush()

    sender = threading.Thread(target=send)
    sender.start()
    if not close:
        sender.join()
    return ssh


def install(device, bundle):
    ssh = start_install(device, bundle)
    return ssh.stdout.read().decode(), ssh.wait()


def install_until(device, bundle, step):
    if step == "sending":
        device.shell("rm -rf /opt/phayang/incoming")
        ssh = start_install(device, bundle[: len(bundle) // 2], close=False)
        device.shell("until [ -e /opt/phayang/incoming/wheels ]; do sleep 0.05; done")
        return ssh
    ssh = start_install(device, bundle)
    assert any(line.decode().startswith(step) for line in ssh.stdout)
    return ssh


def assert_the_current_release_runs(device):
    current = device.shell("flock /opt/phayang/lock readlink -f /opt/phayang/current")
    assert device.shell("tr '\\0' ' ' </proc/$(cat /run/service.pid)/cmdline").startswith(f"{current}/bin/python")
    assert device.listens_for() == device.shell(f"cat {current}/settings/config/list.txt")


def test_one_host_fails_and_the_next_gets_a_service_with_its_own_account(device):
    assert device.first.returncode != 0
    assert device.first.stdout.splitlines()[-2:] == ["stranger@127.0.0.1\tfailed", f"{NAME}\tdone"]
    assert PASSWORD not in device.first.stderr
    assert set(device.shell("id -Gn phayang").split()) == {"phayang", "audio", "gpio"}
    assert int(device.shell("id -u phayang")) < 1000
    assert device.shell("stat -c %U /proc/$(cat /run/service.pid)") == "phayang"
    assert device.shell("stat -c %a:%G /opt/phayang/current/settings") == "750:phayang"
    assert device.shell("dpkg-query -W -f '${db:Status-Status}' python3-pyaudio") == "installed"
    assert device.shell("phayang --version").startswith("phayang 0.")


def test_a_wrong_sudo_password_is_named(device):
    done = on(device, "rollback", password="wrong")
    assert done.returncode != 0
    assert "sudo needs the right password" in done.stderr


def test_rollback_brings_back_the_last_release_once(device, bundle_with):
    before = device.listens_for()
    assert install(device, bundle_with("ปิดพัดลม"))[1] == 0
    assert device.listens_for() == "ปิดพัดลม"
    device.shell("ln -s $(readlink -f /opt/phayang/current/phayang.service) /etc/systemd/system")  # as `enable` does
    assert on(device, "rollback").returncode == 0
    assert device.listens_for() == before
    assert "no earlier release" in on(device, "rollback").stderr
    assert_the_current_release_runs(device)


def test_a_release_that_does_not_start_is_undone_even_by_a_power_cut(device, bundle_with):
    before, bad = device.listens_for(), bundle_with("ปิดพัดลม", "[trigger]\nbutton = 17")  # this device has no GPIO
    said, status = install(device, bad)
    assert status == 1
    assert "GPIO 17" in said
    assert "Going back" in said
    assert device.listens_for() == before

    install_until(device, bad, "Trying")
    device.shell("for _ in $(seq 200); do [ ! -L /run/systemd/system/phayang.service ] || break; sleep 0.01; done")
    device.cut_power()
    device.power_on()
    assert device.listens_for() == before


def test_a_release_that_mishears_or_arrives_damaged_never_stops_the_service(device, bundle_with):
    pid = device.shell("cat /run/service.pid")
    said, status = install(device, bundle_with(SECOND, changes={"check/expected.json": b'["other"]'}))
    assert (status, "but the workstation ['other']" in said) == (1, True)
    damaged = bytearray(bundle_with(SECOND))
    damaged[100_000] ^= 1
    said, status = install(device, damaged)
    assert (status, "did not arrive whole" in said) == (1, True)
    assert device.shell("cat /run/service.pid") == pid


@pytest.mark.parametrize("step", STEPS)
def test_a_power_cut_leaves_a_working_release(device, bundle_with, step):
    install_until(device, bundle_with(SECOND), step)
    device.cut_power()
    device.power_on()
    assert_the_current_release_runs(device)


def test_debs_that_a_power_cut_left_half_installed_are_finished(device, bundle_with, tmp_path):
    slow = "#!/bin/sh\nif rm /run/hold 2>/dev/null; then sleep 600; fi\n"
    debs = [
        build_deb(tmp_path, "slow", "all", "dpkg", {"DEBIAN/postinst": slow}),
        build_deb(tmp_path, "waiting", "all", "slow", {}),
    ]
    bundle = bundle_with(SECOND, changes={f"debs/{deb.name}": deb for deb in debs})
    device.shell("touch /run/hold")
    start_install(device, bundle)
    device.shell("while [ -e /run/hold ]; do sleep 0.05; done")
    device.cut_power()
    device.power_on()
    assert_the_current_release_runs(device)
    assert install(device, bundle)[1] == 0
    assert device.shell("dpkg-query -W -f '${db:Status-Status} ' slow waiting") == "installed installed"


def test_a_unit_that_hides_the_new_release_fails_its_trial(device, bundle_with):
    before = device.shell("cp /opt/phayang/current/phayang.service /etc/systemd/system; readlink /opt/phayang/current")
    said, status = install(device, bundle_with(SECOND))
    assert device.shell("rm /etc/systemd/system/phayang.service; readlink /opt/phayang/current") == before
    assert (status, "is not the new release" in said) == (1, True)


@pytest.mark.parametrize("step", STEPS)
def test_a_broken_connection_leaves_a_working_release(device, bundle_with, step):
    before = int(device.shell("basename $(readlink /opt/phayang/current)"))
    install_until(device, bundle_with(SECOND), step).kill()
    assert_the_current_release_runs(device)
    assert int(device.shell("basename $(readlink /opt/phayang/current)")) == before + (step != "sending")
    assert len(device.shell("ls /opt/phayang/releases").split()) <= 2 or step == "sending"


def test_the_devices_own_profile_is_checked_there_and_survives(device, bundle_with):
    bundle = bundle_with("ปิดพัดลม", 'profile = "/var/lib/phayang/mine.profile"')
    said, status = install(device, bundle)
    assert (status, "mine.profile" in said, "Trying" in said) == (1, True, False)

    model = load_model("compact")
    content = profile_file(model, unchanged(model))
    device.shell("cat >/var/lib/phayang/mine.profile", input=content)
    assert install(device, bundle)[1] == 0
    assert device.listens_for() == "ปิดพัดลม"
    assert (device.folder / "changes/var/lib/phayang/mine.profile").read_bytes() == content


def test_the_devices_own_config_survives_and_so_do_settings_that_are_not_given(device, bundle_with):
    before = device.listens_for()
    device.shell(f"""
        mkdir /etc/phayang
        printf %s {shlex.quote(config(device))} >/etc/phayang/phayang.toml
        echo ตอนนี้กี่โมง >/etc/phayang/list.txt
    """)
    said, status = install(device, bundle_with("ปิดพัดลม", keep_settings=True))
    assert (status, "has its own /etc/phayang/phayang.toml" in said) == (0, True)
    assert device.listens_for() == "ตอนนี้กี่โมง"
    device.shell("rm -r /etc/phayang; systemctl restart phayang.service")
    assert device.listens_for() == before
