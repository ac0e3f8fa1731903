"""The releases on the device, and switching between them.

`current` is the only thing that a boot looks at, and it only ever names a release that has passed its trial. The trial
runs from a unit in /run, which outranks the lasting one and is gone after a power cut.
"""

import os
import shutil
import time
from pathlib import Path

from phayang_installer.programs import InstallError, point, run, say
from phayang_installer.unpack import UNIT

HOME = Path("/opt/phayang")
RELEASES = HOME / "releases"
CURRENT = HOME / "current"

_LASTING_UNIT = Path("/usr/local/lib/systemd/system", UNIT)
_TRIAL_UNIT = Path("/run/systemd/system", UNIT)
_PINNED_UNIT = Path("/etc/systemd/system", UNIT)
_AT_BOOT = Path("/etc/systemd/system/multi-user.target.wants", UNIT)
_COMMAND = Path("/usr/local/bin/phayang")


def current() -> Path | None:
    return CURRENT.resolve() if CURRENT.is_dir() else None


def previous() -> Path | None:
    link = CURRENT / "previous"
    return link.resolve() if link.is_dir() else None


def next_release() -> Path:
    """Numbered, since a Pi without a network does not know the date."""
    now = current()
    return RELEASES / str(int(now.name) + 1 if now else 1)


def switch_to(release: Path, settle_seconds: float) -> None:
    """On failure the trial is still in place: call `tidy` in either case."""
    say(f"Trying release {release.name}")
    _unpin()
    point(_TRIAL_UNIT, release / UNIT)
    run("systemctl", "daemon-reload")
    _start_and_watch(release, settle_seconds)

    say(f"Switching to release {release.name}")
    point(_LASTING_UNIT, CURRENT / UNIT)
    point(_AT_BOOT, _LASTING_UNIT)
    if _COMMAND.is_symlink() or not _COMMAND.exists():
        point(_COMMAND, CURRENT / "bin" / "phayang")
    run("sync", "-f", release, _AT_BOOT.parent)
    point(CURRENT, release.relative_to(HOME))
    run("sync", "-f", HOME)


def tidy() -> None:
    """Ends any trial, also one that a killed installer left, and keeps only the current release and the one before."""
    now = current()
    has_failed = _TRIAL_UNIT.is_symlink() and _TRIAL_UNIT.resolve().parent != now
    if has_failed:
        run("systemctl", "stop", UNIT, check=False)
    if _TRIAL_UNIT.is_symlink():
        _TRIAL_UNIT.unlink()
        run("systemctl", "daemon-reload")
    try:
        if has_failed and now:
            say(f"Going back to release {now.name}")
            run("systemctl", "restart", UNIT)
    finally:
        for release in RELEASES.glob("*"):
            if release.resolve() not in (now, previous()):
                shutil.rmtree(release)


def _unpin() -> None:
    """`systemctl enable` follows our links, and leaves its own to one release, where they outrank every other."""
    if _PINNED_UNIT.is_symlink() and _PINNED_UNIT.readlink().is_relative_to(RELEASES):
        point(_AT_BOOT, _LASTING_UNIT)
        _PINNED_UNIT.unlink()


def _start_and_watch(release: Path, seconds: float) -> None:
    """The unit is of type notify, so `restart` returns once the models are loaded and the loop turns."""
    try:
        run("systemctl", "restart", UNIT)
        pid = _fact("MainPID")
        time.sleep(seconds)
        if (_fact("ActiveState"), _fact("MainPID")) != ("active", pid):
            raise InstallError("The service started, but did not stay up.")
    except InstallError as error:
        log = run("journalctl", "--unit", UNIT, "--lines=15", "--output=cat", "--no-pager", check=False)
        raise InstallError(f"{error}\n{log}".strip()) from error
    if os.fsencode(f"{release}/") not in Path("/proc", pid, "cmdline").read_bytes():
        raise InstallError(
            f"The service is not the new release: something in /etc/systemd/system replaces {UNIT} or its ExecStart. "
            f"`systemctl cat {UNIT}` shows it; remove it."
        )


def status() -> str:
    """What the service says of itself: listening, or why not."""
    return _fact("StatusText") if _fact("ActiveState") == "active" else "not running"


def _fact(name: str) -> str:
    return run("systemctl", "show", f"--property={name}", "--value", UNIT, check=False).strip()
