"""Whether a disk may be overwritten, judged from /sys and /proc."""

import os
import re
import stat
import sys
from dataclasses import dataclass
from pathlib import Path

from phayang.errors import PhayangError

_SECTOR = 512
_FIND_IT = "`lsblk -o NAME,SIZE,MODEL` lists the disks."


@dataclass(frozen=True, slots=True)
class Card:
    path: Path
    model: str
    size: int

    def __str__(self) -> str:
        return f"{self.path} ({self.model}, {self.size / 1e9:.1f} GB)"


def find_card(device: Path, needed: int) -> Card:
    """Raises unless it is safe to write. An ordinary file stands for a card of its size."""
    try:
        path = device.resolve(strict=True)
    except OSError:
        raise PhayangError(f"{device}: there is no such disk. {_FIND_IT}") from None
    found = path.stat()
    if stat.S_ISREG(found.st_mode):
        return _if_large_enough(Card(path, "a file", found.st_size), needed)
    if not stat.S_ISBLK(found.st_mode):
        raise PhayangError(f"{device}: is not a disk. {_FIND_IT}")
    return judge_disk(path, f"{os.major(found.st_rdev)}:{os.minor(found.st_rdev)}", needed, Path("/"))


def judge_disk(path: Path, number: str, needed: int, root: Path) -> Card:
    """`number` is major:minor, and `root` holds sys/ and proc/."""
    disk = (root / "sys/dev/block" / number).resolve()
    if (disk / "partition").exists():
        raise PhayangError(f"{path}: is a partition. Name the whole card, /dev/{disk.parent.name}.")
    model = " ".join(" ".join(_fact(disk / "device" / name) for name in ("vendor", "model", "name")).split())
    card = Card(path, model or "no model", int(_fact(disk / "size") or 0) * _SECTOR)

    uses = _uses(disk, root)
    if system := [use for use in uses if use in ("/", "/usr", "/var", "/home", "swap") or use.startswith("/boot")]:
        raise PhayangError(f"{card}: is a system disk, which holds {system[0]}. {_FIND_IT}")
    is_usb = any(re.fullmatch(r"usb\d+", part) for part in disk.parts) and _fact(disk / "removable") == "1"
    is_sd = _fact(disk / "device/type") == "SD"  # a slot calls itself fixed, and soldered storage is MMC
    if not (is_usb or is_sd):
        raise PhayangError(f"{card}: is a fixed disk, not a card in a USB reader or an SD slot. {_FIND_IT}")
    if uses:
        raise PhayangError(f"{card}: is in use, at {', '.join(uses)}. Unmount it, but do not eject it.")
    if not card.size:
        raise PhayangError(f"{card}: is empty. Put the card in.")
    if _fact(disk / "ro") == "1":
        raise PhayangError(f"{card}: is read-only. Slide the card's lock.")
    return _if_large_enough(card, needed)


def confirm(card: Card, is_given: bool) -> None:
    print(f"Everything on {card} will be erased.", file=sys.stderr)
    if not is_given:
        print("Type yes to go on: ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() != "yes":
            raise PhayangError(f"{card.path}: nothing was written. Answer yes, or give YES=1.")


def _if_large_enough(card: Card, needed: int) -> Card:
    if card.size < needed:
        raise PhayangError(f"{card}: is too small for the image's {needed / 1e9:.1f} GB. Use a larger card.")
    return card


def _fact(file: Path) -> str:
    return file.read_text("utf-8", "replace").strip() if file.is_file() else ""


def _uses(disk: Path, root: Path) -> list[str]:
    """Where the disk or a partition is mounted, and what else holds one, such as LVM or encryption."""
    parts = [disk, *(marker.parent for marker in disk.glob("*/partition"))]
    numbers, names = {_fact(part / "dev") for part in parts}, {f"/dev/{part.name}" for part in parts}
    mounts = (line.split() for line in _fact(root / "proc/self/mountinfo").splitlines())
    swaps = (line.split()[0] for line in _fact(root / "proc/swaps").splitlines())
    return [
        *(mount[4] for mount in mounts if mount[2] in numbers or mount[-2] in names),  # btrfs has numbers of its own
        *("swap" for name in swaps if name in names),
        *(holder.name for part in parts for holder in part.glob("holders/*")),
    ]
