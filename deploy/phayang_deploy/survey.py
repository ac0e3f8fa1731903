"""What a target's userland is, read from a copy of a few of its files. The kernel is never asked: a Pi 4 or 5 runs a
64-bit one under a 32-bit system."""

import re
from dataclasses import dataclass
from pathlib import Path

from phayang.errors import PhayangError
from phayang_deploy.binaries import cpu_tag
from phayang_deploy.targets import AARCH64, ARMV6, ARMV6_TAGS, ARMV7, DEBIANS, X86_64, Debian, Target

RELEASE_FILE = "usr/lib/os-release"
STATUS_FILE = "var/lib/dpkg/status"
SAMPLE_BINARY = "usr/bin/dpkg"
SURVEYED = (RELEASE_FILE, STATUS_FILE, SAMPLE_BINARY, "etc/apt", "usr/share/keyrings")

_SUPPORTED = "Use Raspberry Pi OS or Debian, Bookworm or Trixie."


@dataclass(frozen=True, slots=True)
class System:
    files: Path  # holds SURVEYED
    debian: Debian
    target: Target

    def __str__(self) -> str:
        return f"{self.debian.codename.title()} on {self.target.name}"


def installed_packages(files: Path) -> dict[str, str]:
    """The stanzas of dpkg's status by name and architecture, less packages that an interruption left half done."""
    stanzas = (files / STATUS_FILE).read_text("utf-8", "replace").split("\n\n")
    whole = (stanza for stanza in stanzas if re.fullmatch(r"\w+ ok (installed|triggers-\w+)", field(stanza, "Status")))
    return {f"{field(stanza, 'Package')}:{field(stanza, 'Architecture')}": stanza for stanza in whole}


def field(stanza: str, name: str) -> str:
    found = re.search(rf"^{name}: *(.*)$", stanza, re.M)
    return found[1] if found else ""


def read_system(files: Path, name: str) -> System:
    """`name` is the host or the image, for messages."""
    for needed in (RELEASE_FILE, STATUS_FILE, SAMPLE_BINARY):
        if not (files / needed).is_file():
            raise PhayangError(f"{name}: has no /{needed}. {_SUPPORTED}")
    named = re.search(r'^VERSION_CODENAME="?(\w+)', (files / RELEASE_FILE).read_text("utf-8", "replace"), re.M)
    if not named or named[1] not in DEBIANS:
        raise PhayangError(f"{name}: runs {named[1] if named else 'an unknown system'}. {_SUPPORTED}")
    packages = installed_packages(files)
    architecture = next((key.removeprefix("dpkg:") for key in packages if key.startswith("dpkg:")), "unknown")
    if architecture == "armhf":  # Raspbian and Debian both say so, but the first is ARMv6 and the second ARMv7
        target = ARMV6 if cpu_tag((files / SAMPLE_BINARY).read_bytes()) in ARMV6_TAGS else ARMV7
    elif architecture in (AARCH64.debian, X86_64.debian):
        target = AARCH64 if architecture == AARCH64.debian else X86_64
    else:
        raise PhayangError(f"{name}: its architecture is {architecture}. Use a system for arm64 or armhf.")
    if f"python3:{architecture}" not in packages:
        raise PhayangError(f"{name}: has no Python, which the installer needs. Install the package python3 there.")
    return System(files, DEBIANS[named[1]], target)
