"""Cross-compiles the core, and packs it into a wheel."""

import os
from pathlib import Path

from phayang_deploy.binaries import check_package
from phayang_deploy.targets import ARMV6, LARGEST_PAGE, OLDEST_GLIBC, Target
from phayang_deploy.workstation import CACHE, CHECKOUT, CORE, DIST, pip, run, say

ARMEL_COMPILER = "arm-linux-gnueabi-gcc"
_WHEEL_SOURCES = ("edge/phayang", "edge/core/include", "firmware_tools/phayang_tools", "models")


def build_library(target: Target) -> Path:
    folder = CACHE / "core" / target.name
    library, inside = folder / "libphayang.so", os.path.relpath(folder, CORE)  # make cannot bear spaces in a path
    run(
        *("make", "-s", f"-j{os.cpu_count() or 1}", "-C", CORE, f"BUILD={inside}", f"LIBRARY={inside}/{library.name}"),
        *(f"CC={target.compiler}", f"CFLAGS=-O3 {target.flags}", f"LDFLAGS={_link_flags(target)}"),
        env={"MAKEFLAGS": ""},
    )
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
    changed = max(path.stat().st_mtime for path in (library, *_sources()))
    for stale in (wheel for wheel in DIST.glob(pattern) if wheel.stat().st_mtime <= changed):
        stale.unlink()
    if not any(DIST.glob(pattern)):
        say(f"Building the wheel for {target.name}")
        platform = f"--config-settings=--build-option=--plat-name={target.wheel_platform}"
        options = ("--no-deps", "--no-build-isolation", "--wheel-dir", DIST, platform)
        pip("wheel", *options, CHECKOUT, env={"PHAYANG_LIBRARY": str(library)})
    (wheel,) = DIST.glob(pattern)
    check_package(wheel, target, OLDEST_GLIBC, "Build it on Debian 12 or 13.")
    return wheel


def _sources() -> list[Path]:
    """With their folders, whose times show that a file was removed."""
    found = (path for name in _WHEEL_SOURCES for path in (CHECKOUT / name, *(CHECKOUT / name).rglob("*")))
    return [CHECKOUT / "pyproject.toml", CHECKOUT / "setup.py", *(p for p in found if "__pycache__" not in p.parts)]
