"""Running programs and reporting, in a way that outlives the connection."""

import contextlib
import os
import subprocess
from pathlib import Path

_ERROR_LINES = 15


class InstallError(Exception):
    """The message can be shown to the user as it is."""


def say(message: str) -> None:
    with contextlib.suppress(OSError):  # nobody is listening any more
        os.write(2, f"{message}\n".encode(errors="replace"))


def run(*command: str | Path, check: bool = True) -> str:
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"},
    )
    if check and done.returncode:
        said = (done.stderr or done.stdout).strip().splitlines()[-_ERROR_LINES:]
        raise InstallError("\n".join([f"{Path(command[0]).name} failed ({done.returncode}):", *said]))
    return done.stdout


def point(link: Path, target: Path | str) -> None:
    """Makes or changes a link in one step."""
    link.parent.mkdir(parents=True, exist_ok=True)
    new = link.with_name(f".{link.name}.new")
    new.unlink(missing_ok=True)
    new.symlink_to(target)
    new.replace(link)
