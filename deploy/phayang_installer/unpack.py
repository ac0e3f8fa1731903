"""Turns a bundle into a release: a folder with its own Python environment, settings and unit."""

import hashlib
import json
import shutil
import sysconfig
import venv
import zipfile
from pathlib import Path
from typing import Any

from phayang_installer.programs import InstallError

UNIT = "phayang.service"
_HERE = Path(__file__).parent
_LAUNCHER = "#!{python} -I\nimport sys\n\nfrom phayang.cli import main\n\nsys.exit(main())\n"


def read_manifest(bundle: Path) -> dict[str, Any]:
    """Raises unless the bundle arrived whole."""
    try:
        manifest: dict[str, Any] = json.loads((bundle / "manifest.json").read_bytes())
        for name, expected in manifest["sha256"].items():
            with (bundle / name).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != expected:
                    raise ValueError(f"{name} has changed")
    except (OSError, ValueError) as error:
        raise InstallError(f"The bundle did not arrive whole ({error}). Deploy again.") from error
    return manifest


def unpack(bundle: Path, release: Path, settings: Path) -> None:
    """Wheels are unzipped: Lite has no pip, and pip would refuse an ARMv6 wheel on a newer board."""
    venv.create(release, system_site_packages=True, symlinks=True)
    packages = release / "lib" / f"python{sysconfig.get_python_version()}" / "site-packages"
    for wheel in sorted(bundle.glob("wheels/*.whl")):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(packages)
    for moved in (*packages.glob("*.data/purelib"), *packages.glob("*.data/platlib")):
        shutil.copytree(moved, packages, dirs_exist_ok=True)

    launcher = release / "bin" / "phayang"
    launcher.write_text(_LAUNCHER.format(python=release / "bin" / "python"), "utf-8")
    launcher.chmod(0o755)
    (release / "settings").mkdir(0o700)  # a config may hold secrets
    for entry in settings.iterdir():
        (shutil.copytree if entry.is_dir() else shutil.copy)(entry, release / "settings" / entry.name)
    shutil.copytree(bundle / "check", release / "check")
    shutil.copy(_HERE / "service.py", release)
    (release / UNIT).write_text((_HERE / UNIT).read_text("utf-8").replace("@RELEASE@", str(release)), "utf-8")
