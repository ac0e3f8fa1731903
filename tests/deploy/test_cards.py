"""Which disks may be flashed, judged on a made-up /sys; and flashing, on files."""

import io
import random
from pathlib import Path

import pytest

from phayang.errors import PhayangError
from phayang_deploy import flash
from phayang_deploy.card import Card, confirm, find_card, judge_disk
from support.debian import write_files

USB = "pci0000:00/usb2/2-1/host6/block/sdb"
SLOT = "platform/mmc0/mmc0:aaaa/block/mmcblk0"
NVME = "pci0000:00/nvme/nvme0/nvme0n1"
READER = {"removable": "1", "device/vendor": "Generic ", "device/model": "SD/MMC   Reader"}
IMAGE_BYTES = 3 * 10**9


def judge(root, place, facts, mounts="", swaps="", number="8:16"):
    disk = root / "sys/devices" / place
    part = f"{disk.name}1"
    write_files(disk, {"dev": "8:16", "size": "62500000", f"{part}/dev": "8:17", f"{part}/partition": "1"} | facts)
    write_files(root, {"proc/self/mountinfo": "20 1 253:0 / / rw - ext4 /dev/vda rw\n" + mounts, "proc/swaps": swaps})
    (root / "sys/dev/block").mkdir(parents=True)
    (root / "sys/dev/block/8:16").symlink_to(disk)
    (root / "sys/dev/block/8:17").symlink_to(disk / part)
    return judge_disk(Path("card"), number, IMAGE_BYTES, root)


def test_a_usb_reader_is_taken(tmp_path):
    assert str(judge(tmp_path, USB, READER)) == "card (Generic SD/MMC Reader, 32.0 GB)"


def test_a_built_in_slot_is_taken_though_it_calls_itself_fixed(tmp_path):
    assert judge(tmp_path, SLOT, {"removable": "0", "device/type": "SD", "device/name": "SC32G"}).model == "SC32G"


@pytest.mark.parametrize(
    ("place", "facts", "state", "message"),
    [
        (NVME, {"removable": "0"}, {}, "is a fixed disk"),
        (USB, READER | {"removable": "0"}, {}, "is a fixed disk"),
        ("pci0000:00/ata1/host0/block/sdb", READER, {}, "is a fixed disk"),
        (SLOT, {"device/type": "MMC"}, {}, "is a fixed disk"),
        (USB, READER, {"mounts": "30 20 8:17 / /media/bootfs rw - vfat /dev/sdb1 rw"}, "in use, at /media/bootfs"),
        (USB, READER, {"mounts": "30 20 0:44 / /mnt rw shared:1 - btrfs /dev/sdb1 rw"}, "in use, at /mnt"),
        (USB, READER | {"sdb1/holders/dm-0": ""}, {}, "in use, at dm-0"),
        (SLOT, {"device/type": "SD"}, {"mounts": "30 1 8:17 / / rw - ext4 /dev/root rw"}, "is a system disk"),
        (USB, READER, {"swaps": "Filename Type\n/dev/sdb1 partition\n"}, "is a system disk"),
        (USB, READER, {"number": "8:17"}, "Name the whole card, /dev/sdb"),
        (USB, READER | {"size": "4000000"}, {}, "too small for the image's 3.0 GB"),
        (USB, READER | {"size": "0"}, {}, "Put the card in"),
        (USB, READER | {"ro": "1"}, {}, "read-only"),
    ],
)
def test_other_disks_are_refused(tmp_path, place, facts, state, message):
    with pytest.raises(PhayangError, match=message):
        judge(tmp_path, place, facts, **state)


def test_a_mistyped_name_makes_no_file(tmp_path):
    with pytest.raises(PhayangError, match="no such disk"):
        find_card(tmp_path / "sdx", 1)
    with pytest.raises(PhayangError, match="not a disk"):
        find_card(tmp_path, 1)


@pytest.mark.parametrize("answer", ["", "\n", "no\n", "y\n"])
def test_only_yes_goes_on(monkeypatch, capsys, answer):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    with pytest.raises(PhayangError, match="nothing was written"):
        confirm(Card(Path("card"), "Reader", 32 * 10**9), is_given=False)
    assert "card (Reader, 32.0 GB) will be erased" in capsys.readouterr().err


class Breaking(io.BytesIO):
    def read(self, size):
        if self.tell() > flash.BLOCK:
            raise KeyboardInterrupt
        return super().read(size)


@pytest.fixture
def content():
    return random.Random(0).randbytes(2 * flash.BLOCK + 512)


def test_a_wrong_byte_is_found_by_reading_back(tmp_path, content):
    with (tmp_path / "card").open("w+b") as card:
        flash.write(io.BytesIO(content), card)
        flash.verify(io.BytesIO(content), card)
        card.seek(len(content) - 1)
        card.write(bytes([content[-1] ^ 1]))
        card.flush()
        with pytest.raises(flash.CardError, match="reads back wrong"):
            flash.verify(io.BytesIO(content), card)


def test_a_card_left_half_done_has_no_partition_table(tmp_path, content):
    (tmp_path / "card").write_bytes(b"old" * flash.BLOCK)
    with (tmp_path / "card").open("r+b") as card, pytest.raises(KeyboardInterrupt):
        flash.write(Breaking(content), card)
    assert (tmp_path / "card").read_bytes()[: 2 * flash.BLOCK] == bytes(flash.BLOCK) + content[flash.BLOCK : -512]
