"""One tar file with all that a given system needs, so that installing it takes no network."""

import hashlib
import io
import json
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from phayang import Recognizer
from phayang.audio.files import read_pcm
from phayang.grammar import load_commands
from phayang_deploy.binaries import check_package
from phayang_deploy.debs import fetch_debs
from phayang_deploy.requirements import deb_names, fetch_wheels
from phayang_deploy.settings import DEMO, Settings
from phayang_deploy.survey import System
from phayang_deploy.wheels import build_wheel
from phayang_deploy.workstation import INSTALLER, run, say

DEFAULT_SETTLE_SECONDS = 5.0
_BLOCK = 4096
_CLIP, _CLIP_COMMANDS = DEMO / "synthetic.flac", DEMO / "commands.txt"


@dataclass(frozen=True, slots=True)
class Recipe:
    """What the user asked for, whatever the system."""

    settings: Settings
    settle_seconds: float = DEFAULT_SETTLE_SECONDS  # for which a new release must stay up
    trusted: frozenset[str] = frozenset()  # debs that pick their code at run time, whatever their CPU tag


def write_bundle(path: Path, system: System, recipe: Recipe) -> int:
    """Returns how many bytes the device needs free to install it."""
    target, settings = system.target, recipe.settings
    wheel = build_wheel(target)
    wheels = fetch_wheels(wheel, system)
    say(f"Gathering packages for {system}")
    debs = fetch_debs(system.files, target.debian, deb_names(system))
    for package in wheels:
        check_package(package, target, system.debian.glibc, "Pin another version of it in pyproject.toml.")
    for package in debs:
        name = package.name.split("_")[0]
        remedy = f"Correct the target's apt sources, or give TRUST={name} if it picks its code at run time."
        check_package(package, target, system.debian.glibc, remedy, trust=name in recipe.trusted)

    files: dict[str, Path | bytes] = {
        **{f"wheels/{package.name}": package for package in (wheel, *wheels)},
        **{f"debs/{package.name}": package for package in debs},
        **{f"settings/{name}": file for name, file in settings.files.items()},
        "settings/settings.json": json.dumps(settings.description(target)).encode(),
        "check/clip.flac": _CLIP,
        "check/commands.txt": _CLIP_COMMANDS,
        "check/expected.json": json.dumps(_heard_in_clip()).encode(),
    }
    facts = {"architecture": target.debian, "keep_settings": settings.is_default}
    write_with_installer(path, files, settle_seconds=recipe.settle_seconds, **facts)
    say(f"The bundle holds {1 + len(wheels)} wheels and {len(debs)} debs: {path.stat().st_size / 1e6:.0f} MB")
    return path.stat().st_size + sum(_installed_size(name, file) for name, file in files.items())


def _installed_size(name: str, file: Path | bytes) -> int:
    """A file takes half a block more than its length, on average."""
    if isinstance(file, bytes):
        return len(file)
    if name.startswith("wheels/"):
        with zipfile.ZipFile(file) as wheel:
            return sum(member.file_size + _BLOCK // 2 for member in wheel.infolist())
    if name.startswith("debs/"):
        return 1024 * int(run("dpkg-deb", "--field", file, "Installed-Size").strip() or 0)
    return file.stat().st_size + _BLOCK // 2


def write_with_installer(path: Path, files: dict[str, Path | bytes], **facts: object) -> None:
    files = files | {f"{INSTALLER.name}/{file.name}": file for file in sorted(INSTALLER.iterdir()) if file.is_file()}
    sums = {name: hashlib.sha256(_content(file)).hexdigest() for name, file in files.items()}
    _write_tar(path, files | {"manifest.json": json.dumps(facts | {"sha256": sums}).encode()})


def _write_tar(path: Path, files: dict[str, Path | bytes]) -> None:
    path.touch(0o600)  # a config may hold secrets
    with tarfile.open(path, "w") as archive:
        for name, file in files.items():
            member, content = tarfile.TarInfo(name), _content(file)
            member.size = len(content)
            member.mode = 0o755 if isinstance(file, Path) and file.stat().st_mode & 0o100 else 0o644
            archive.addfile(member, io.BytesIO(content))


def _content(file: Path | bytes) -> bytes:
    return file if isinstance(file, bytes) else file.read_bytes()


def _heard_in_clip() -> list[str]:
    """The device must hear the same."""
    recognizer = Recognizer("compact", load_commands(_CLIP_COMMANDS), threshold=0)
    return [utterance.text for utterance in recognizer.feed(read_pcm(_CLIP)) + recognizer.finish()]
