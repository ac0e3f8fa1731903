"""`make deploy IMAGE=`, on small images with the layout of Raspberry Pi OS."""

import io
import lzma
import os
import re
import tarfile
import zipfile

import pytest
import yaml
from deploying import make

from phayang.errors import PhayangError
from phayang_deploy.image.access import Access, Login, Wifi, grant, read_ssh_keys
from phayang_deploy.image.layout import read_layout, split
from phayang_deploy.image.partitions import Boot, Root
from phayang_deploy.targets import ARMV6
from phayang_deploy.workstation import run
from support.debian import assemble_image
from support.programs import require_program

KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPlaceholder me@laptop"
FIRSTRUN = {
    "cmdline.txt": "init=/usr/lib/raspberrypi-sys-mods/firstboot systemd.run=/boot/firstrun.sh\n",
    "firstrun.sh": "#!/bin/bash\necho kiosk >/etc/hostname\nrm -f /boot/firstrun.sh\n",
}
CLOUD_INIT = {
    "cmdline.txt": "root=PARTUUID=5eed1234-02 resize ds=nocloud;i=rpi-imager-1\n",
    "user-data": "#cloud-config\nhostname: pi\nusers:\n- name: som\n  passwd: old\n  ssh_authorized_keys: [theirs]\n",
    "meta-data": "instance-id: rpi-imager-1\n",
    "network-config": "network: {version: 2}\n",
}


@pytest.fixture
def image_with(raspbian, tmp_path):
    def build(boot_files):
        require_program("mformat")
        run("mke2fs", "-q", "-t", "ext4", "-b", "4096", "-d", raspbian, tmp_path / "ext4", "16M")
        assemble_image(tmp_path / "pi os.img", boot_files, tmp_path / "ext4")
        return tmp_path / "pi os.img"

    return build


def opened(image):
    layout, head, root = read_layout(image), image.with_suffix(".head"), image.with_suffix(".root")
    split(image, layout, head, root)
    return Boot(head, layout.boot_start), Root(root)


def test_a_packed_image_gets_the_bundle_and_goes_to_a_card(image_with, archive, libraries, tmp_path):
    archive.add("python3-pyaudio", libraries[ARMV6])
    plain, packed, out, card = image_with(FIRSTRUN), tmp_path / "in.img.xz", tmp_path / "out.img", tmp_path / "card"
    packed.write_bytes(before := lzma.compress(plain.read_bytes(), preset=0))
    card.touch()
    os.truncate(card, 1 << 30)
    (tmp_path / "key.pub").write_text(KEY + "\n")
    arguments = ["deploy", f"IMAGE={packed}", f"OUT={out}", f"DEVICE={card}", "COMMANDS=examples/lift.txt"]
    arguments += ["LOGIN=nok", f"SSH_KEY={tmp_path / 'key.pub'}", "WIFI=IEEE", "COUNTRY=th"]

    plan = make(*arguments, "DRY_RUN=1")
    assert f"erase {card} (a file, 1.1 GB)" in plan.stdout, plan.stderr
    assert not out.exists()
    done = make(*arguments, env={"LOGIN_PASSWORD": "sesame", "WIFI_PASSWORD": "password"}, answer="yes\n")
    assert done.returncode == 0, done.stderr

    written = out.read_bytes()
    assert packed.read_bytes() == before
    assert "Checking: 100%" in done.stderr
    with card.open("rb") as flashed:
        assert flashed.read(len(written)) == written
    assert written[:474] == plain.read_bytes()[:474]  # the disk id, and where each partition starts
    layout = read_layout(out)
    assert layout.root_size > read_layout(plain).root_size
    assert layout.root_start + layout.root_size == len(written)

    boot, root = opened(out)
    root.check()
    assert {name: boot.read(name).decode() for name in FIRSTRUN} == FIRSTRUN
    assert root.read("/etc/machine-id") == b"uninitialized\n"
    unit = root.read("/etc/systemd/system/phayang-install.service")
    assert b"do_wifi_country TH\n" in unit
    assert root.exists("/etc/systemd/system/multi-user.target.wants/phayang-install.service")
    with tarfile.open(fileobj=io.BytesIO(root.read("/opt/phayang/first-boot/bundle.tar"))) as bundle:
        assert {"debs/python3-pyaudio_1_armhf.deb", "settings/commands.txt"} <= set(bundle.getnames())
        wheels = [zipfile.ZipFile(bundle.extractfile(file)) for file in bundle if file.name.endswith(".whl")]
        unpacked = sum(file.size for file in bundle) + sum(
            file.file_size for wheel in wheels for file in wheel.filelist
        )
    free = re.search(rb"Free blocks: +(\d+)", run("dumpe2fs", "-h", out.with_suffix(".root")))
    assert int(free[1]) * 4096 > unpacked + (64 << 20)

    name, hashed = boot.read("userconf.txt").decode().strip().split(":")
    assert (name, hashed) == (
        "nok",
        run("openssl", "passwd", "-6", "-salt", hashed.split("$")[2], "sesame").decode()[:-1],
    )
    assert "ssh" in boot.names()
    assert root.read("/home/pi/.ssh/authorized_keys").decode() == KEY + "\n"
    facts = run("debugfs", "-R", "stat /home/pi/.ssh/authorized_keys", out.with_suffix(".root")).decode().split()
    assert [facts[facts.index(name) + 1] for name in ("Mode:", "User:", "Group:")] == ["0600", "1000", "1001"]
    wifi = root.read("/etc/NetworkManager/system-connections/phayang-wifi.nmconnection")
    assert b"psk=f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e\n" in wifi  # IEEE 802.11i's example


def test_cloud_init_keeps_what_imager_set(image_with):
    boot, root = opened(image_with(CLOUD_INIT))
    grant(Access(ssh_keys=(KEY,)), boot, root)
    grant(Access(Login("nok", "$6$hash")), boot, root)
    text = boot.read("user-data").decode()
    data = yaml.safe_load(text)
    assert text.startswith("#cloud-config\n")
    assert data["hostname"] == "pi"
    assert data["users"][0] == {"name": "som", "passwd": "old", "ssh_authorized_keys": ["theirs", KEY]}
    assert {"name": "nok", "passwd": "$6$hash", "lock_passwd": False}.items() <= data["users"][1].items()
    assert boot.names() == {*CLOUD_INIT, "ssh"}
    assert all(boot.read(name).decode() == CLOUD_INIT[name] for name in CLOUD_INIT if name != "user-data")


def test_a_user_data_of_comments_alone_gets_a_login(image_with):
    boot, root = opened(image_with({"user-data": "#cloud-config\n# nothing yet\n"}))
    with pytest.raises(PhayangError, match="Give LOGIN too"):
        grant(Access(ssh_keys=(KEY,)), boot, root)
    grant(Access(Login("nok", "$6$hash"), (KEY,)), boot, root)
    assert [user["ssh_authorized_keys"] for user in yaml.safe_load(boot.read("user-data"))["users"]] == [[KEY]]


def test_imagers_firstrun_login_is_not_silently_doubled(image_with):
    boot, root = opened(image_with({"firstrun.sh": "/usr/lib/userconf-pi/userconf 'som' 'hash'\n"}))
    with pytest.raises(PhayangError, match="has a login already"):
        grant(Access(Login("nok", "$6$hash")), boot, root)
    grant(Access(ssh_keys=(KEY,)), boot, root)
    assert KEY.encode() in root.read("/home/pi/.ssh/authorized_keys")


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_download_that_broke_off_is_refused_and_leaves_nothing(image_with, tmp_path, is_packed):
    image = image_with(FIRSTRUN)
    content = lzma.compress(image.read_bytes(), preset=0) if is_packed else image.read_bytes()
    image.write_bytes(content[:-20])
    done = make("deploy", f"IMAGE={image}", f"OUT={tmp_path / 'out/new.img'}")
    assert "cut short" in done.stderr
    assert not any((tmp_path / "out").iterdir())


@pytest.mark.parametrize("variable", ["OUT", "DEVICE"])
def test_the_input_is_never_the_output(image_with, variable):
    image = image_with(FIRSTRUN)
    done = make("deploy", f"IMAGE={image}", f"{variable}={image}", "YES=1")
    assert done.returncode != 0
    assert f"{image}: is the i" in done.stderr


def test_access_that_would_not_work_is_refused(tmp_path):
    (tmp_path / "id").write_text("-----BEGIN OPENSSH PRIVATE KEY-----\n")
    for attempt, message in [
        (lambda: read_ssh_keys(tmp_path / "id"), "not a public ssh key"),
        (lambda: Login.of("Som Chai", "x"), "LOGIN cannot be"),
        (lambda: Login.of("som", ""), "needs a password"),
        (lambda: Wifi.of("home", "", "password"), "needs COUNTRY"),
        (lambda: Wifi.of("home", "TH", "short"), "8 to 63"),
        (lambda: Wifi.of("บ้าน" * 3, "TH", ""), "1 to 32 bytes"),
    ]:
        with pytest.raises(PhayangError, match=message):
            attempt()
