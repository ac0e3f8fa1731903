"""Cross-compiles the core, and packs it into a wheel."""

import hashlib
import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from phayang_deploy.binaries import check_package
from phayang_deploy.targets import ARMV6, LARGEST_PAGE, OLDEST_GLIBC, Target
from phayang_deploy.workstation import CACHE, CHECKOUT, CORE, DIST, locked, run, say

ARMEL_COMPILER = "arm-linux-gnueabi-gcc"
_WHEEL_SOURCES = ("edge/phayang", "edge/core/include", "firmware_tools/phayang_tools", "models")
_BUILD = """
import sys
from setuptools.build_meta import build_wheel
build_wheel(sys.argv[1], {"--build-option": ["--plat-name", sys.argv[2]]})
"""


def build_library(target: Target) -> Path:
    folder = CACHE / "core" / target.name
    library, inside = folder / "libphayang.so", os.path.relpath(folder, CORE)  # make cannot bear spaces in a path
    places = (f"BUILD={inside}", f"LIBRARY={inside}/{library.name}")
    tools = (f"CC={target.compiler}", f"CFLAGS=-O3 {target.flags}", f"LDFLAGS={_link_flags(target)}")
    with locked(folder):
        run("make", "-s", f"-j{os.cpu_count() or 1}", "-C", CORE, *places, *tools, env={"MAKEFLAGS": ""})
    return library


def _link_flags(target: Target) -> str:
    flags = f"-Wl,-z,max-page-size={LARGEST_PAGE},--no-undefined"
    if target is not ARMV6:
        return flags
    # Debian's armhf start-up files and libgcc are ARMv7. The core has no constructors, so it needs no start-up files,
    # and passes no floats, so it can divide with the libgcc of armel, which is ARMv5.
    libgcc = Path(run(ARMEL_COMPILER, "-print-libgcc-file-name").decode().strip())
    return f"{flags},--no-warn-mismatch -nostartfiles -static-libgcc -L{libgcc.parent}"


def build_wheel(target: Target) -> Path:
    """The wheel in dist/, built anew if anything in it has changed."""
    library, pattern = build_library(target), f"phayang-*-py3-none-{target.wheel_platform}.whl"
    stamp, state = library.with_name("wheel-sources"), _state_of([library, *_sources()])
    with locked(stamp):
        if not (any(DIST.glob(pattern)) and stamp.exists() and stamp.read_text("ascii") == state):
            say(f"Building the wheel for {target.name}")
            stamp.unlink(missing_ok=True)
            DIST.mkdir(exist_ok=True)
            with TemporaryDirectory(prefix="phayang-") as scratch:
                built = _pack(library, target, Path(scratch))
                check_package(built, target, OLDEST_GLIBC, "Build it on Debian 12 or 13.")
                for stale in DIST.glob(pattern):
                    stale.unlink()
                shutil.move(built, DIST)
            stamp.write_text(state, "ascii")
        (wheel,) = DIST.glob(pattern)
    return wheel


def _pack(library: Path, target: Target, scratch: Path) -> Path:
    """setuptools would work in the checkout, where two builds at once take each other's library."""
    places = scratch / "places.cfg"
    places.write_text(f"[build]\nbuild_base = {scratch}\n[egg_info]\negg_base = {scratch}\n", "utf-8")
    environment = {"PHAYANG_LIBRARY": str(library), "DIST_EXTRA_CONFIG": str(places)}
    run(sys.executable, "-c", _BUILD, scratch, target.wheel_platform, cwd=CHECKOUT, env=environment)
    return next(scratch.glob("*.whl"))


def _sources() -> list[Path]:
    found = (path for name in _WHEEL_SOURCES for path in sorted((CHECKOUT / name).rglob("*")))
    packed = (path for path in found if path.is_file() and path.suffix != ".so" and "__pycache__" not in path.parts)
    return [CHECKOUT / "pyproject.toml", CHECKOUT / "setup.py", *packed]


def _state_of(files: list[Path]) -> str:
    return hashlib.sha256(ascii([(file, file.stat().st_mtime_ns) for file in files]).encode()).hexdigest()
