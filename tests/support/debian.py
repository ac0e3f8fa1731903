"""Debian systems to deploy to: packages unpacked in a folder, and images with the layout of Raspberry Pi OS."""

import os
import re
import shutil
import struct
from pathlib import Path

from phayang_deploy.debs import fetch_debs
from phayang_deploy.workstation import CACHE, locked, run

KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
DISK_ID = 0x5EED1234
BOOT_START = 16384 * 512


def mirror():
    """The Debian archive that this machine uses."""
    listed = run("apt-get", "indextargets", "--format", "$(LABEL) $(REPO_URI)").decode()
    return next(iter(re.findall(r"^Debian (http\S+)", listed, re.M)), "http://deb.debian.org/debian")


def write_files(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content.encode() if isinstance(content, str) else content)


def empty_system(root, codename):
    """Nothing installed, and Debian as its source."""
    source = f"Types: deb\nURIs: {mirror()}\nSuites: {codename}\nComponents: main\nSigned-By: {KEYRING}\n"
    files = {"etc/apt/sources.list.d/debian.sources": source, "var/lib/dpkg/status": ""}
    write_files(root, files | {KEYRING.relative_to("/"): KEYRING.read_bytes()})


def unpack_debs(root, debs):
    """As dpkg would, but without the packages' scripts, which are programs for another CPU."""
    with (root / "var/lib/dpkg/status").open("ab") as status:
        for deb in debs:
            run("tar", "-xf", "-", "--keep-directory-symlink", "-C", root, input=run("dpkg-deb", "--fsys-tarfile", deb))
            status.write(b"Status: install ok installed\n" + run("dpkg-deb", "--field", deb) + b"\n")


def python_system(codename, architecture):
    """The least that runs Debian's Python. It is kept between runs, so tests must not change it."""
    root = CACHE / "systems" / f"{codename}-{architecture}"
    with locked(root):
        if not root.is_dir():
            unfinished = root.with_suffix(".new")
            shutil.rmtree(unfinished, ignore_errors=True)
            empty_system(unfinished, codename)
            for name in ("bin", "lib", "sbin"):
                (unfinished / "usr" / name).mkdir()
                (unfinished / name).symlink_to(f"usr/{name}")
            packages = ["base-files", "dpkg", "python3", "libstdc++6"]
            unpack_debs(unfinished, fetch_debs(unfinished, architecture, packages))
            unfinished.rename(root)
    return root


def assemble_image(image, boot_files, root_file, boot_size=40 << 20):
    """An MBR, a FAT32 partition with the files, and the ext4 file system last."""
    root_start, root_size = BOOT_START + boot_size, root_file.stat().st_size
    entries = [(0x0C, BOOT_START, boot_size), (0x83, root_start, root_size)]
    table = b"".join(struct.pack("<4xB3xII", kind, start // 512, size // 512) for kind, start, size in entries)
    image.write_bytes(bytes(440) + struct.pack("<I2x", DISK_ID) + table.ljust(64, b"\0") + b"\x55\xaa")
    os.truncate(image, root_start + root_size)
    drive = f"{image}@@{BOOT_START}"
    run("mformat", "-i", drive, "-F", "-c", "1", "-v", "bootfs", "-T", str(boot_size // 512), "-h", "64", "-s", "32")
    for name, text in boot_files.items():
        run("mcopy", "-i", drive, "-", f"::/{name}", input=text.encode())
    copying = ("bs=1M", f"seek={root_start >> 20}", "conv=notrunc,sparse")
    run("dd", f"if={root_file}", f"of={image}", *copying)
