"""What phayang depends on, on a given system: debs by name, and wheels fetched from the package index.

pip judges markers by the machine that it runs on, even with --platform, so the dependencies are followed here.
"""

import email
import hashlib
import shutil
import zipfile
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from phayang_deploy.survey import System
from phayang_deploy.targets import ARMV6
from phayang_deploy.workstation import CACHE, locked, pip, say

_ALWAYS = ("alsa-utils", "libsndfile1", "python3-pyaudio")
_NO_32_BIT_WHEEL = {"cffi": "python3-cffi", "numpy": "python3-numpy", "pyyaml": "python3-yaml"}


def deb_names(system: System) -> list[str]:
    if not system.target.is_32_bit:
        return [*_ALWAYS]
    return [*_ALWAYS, *_NO_32_BIT_WHEEL.values(), *([] if system.debian.codename == "bookworm" else ["python3-soxr"])]


def fetch_wheels(wheel: Path, system: System) -> list[Path]:
    """All that the wheel needs. They are kept until its requirements change, so a later deploy gets the same ones."""
    wanted = _requirements(wheel, system)
    digest = hashlib.sha256(" ".join(map(str, wanted)).encode()).hexdigest()
    folder = CACHE / "wheels" / f"{system.target.name}-{system.debian.codename}-{digest[:12]}"
    with locked(folder):
        if not folder.is_dir():
            say(f"Fetching wheels for {system}")
            unfinished = folder.with_suffix(".new")
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            _follow(wanted, system, unfinished)
            unfinished.rename(folder)
    return sorted(folder.glob("*.whl"))


def _follow(wanted: list[Requirement], system: System, folder: Path) -> None:
    asked: list[Requirement] = []
    fetched: dict[str, Path] = {}
    while unmet := {_name(need) for need in wanted if not _meets(fetched.get(_name(need)), need)}:
        asked += wanted
        for name in unmet & fetched.keys():
            fetched[name].unlink()
        pip(
            *("download", "--no-deps", "--only-binary=:all:", "--dest", folder, "--implementation=cp"),
            *(f"--python-version={system.debian.python}", *(f"--platform={tag}" for tag in _platforms(system))),
            *(f"{need.name}{need.specifier}" for need in asked if _name(need) in unmet),
        )
        fetched = {canonicalize_name(path.name.split("-")[0]): path for path in folder.glob("*.whl")}
        wanted = [need for name in sorted(unmet) for need in _requirements(fetched[name], system)]


def _name(need: Requirement) -> str:
    return canonicalize_name(need.name)


def _meets(wheel: Path | None, need: Requirement) -> bool:
    return wheel is not None and need.specifier.contains(wheel.name.split("-")[1], prereleases=True)


def _requirements(wheel: Path, system: System) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if name.count("/") == 1 and name.endswith("-info/METADATA"))
        metadata = email.message_from_bytes(archive.read(name))
    facts = {
        "extra": "",
        "sys_platform": "linux",
        "platform_machine": system.target.name,
        "python_version": system.debian.python,
        "python_full_version": f"{system.debian.python}.2",
    }
    needs = (Requirement(line) for line in metadata.get_all("Requires-Dist", []))
    from_debs = _NO_32_BIT_WHEEL if system.target.is_32_bit else {}
    return [need for need in needs if _name(need) not in from_debs and (not need.marker or need.marker.evaluate(facts))]


def _platforms(system: System) -> list[str]:
    if system.target is ARMV6:
        return [ARMV6.wheel_platform]
    name, (major, newest) = system.target.name, system.debian.glibc
    return [*(f"manylinux_{major}_{minor}_{name}" for minor in range(newest, 16, -1)), f"manylinux2014_{name}"]
