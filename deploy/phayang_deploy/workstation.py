"""The checkout's folders, and the programs that do the work."""

import fcntl
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from phayang.errors import PhayangError

CHECKOUT = Path(__file__).resolve().parents[2]
CORE = CHECKOUT / "edge" / "core"
INSTALLER = CHECKOUT / "deploy" / "phayang_installer"
CACHE = CHECKOUT / "build" / "deploy"
DIST = CHECKOUT / "dist"

Argument = str | Path
_ERROR_LINES = 12


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """For work in a folder of the cache, which deploys that run at the same time share."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f"{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def run(*command: Argument, remedy: str = "", env: dict[str, str] | None = None, **options: Any) -> bytes:
    """Returns standard output. `env` adds to the environment; other options are those of `subprocess.run`."""
    search = f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin"  # Debian leaves these out for ordinary users
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    try:
        done = subprocess.run(command, capture_output=True, env=os.environ | {"PATH": search} | (env or {}), **options)
    except FileNotFoundError:
        raise PhayangError(f"{command[0]} is not installed. Run this through make, which installs it.") from None
    if done.returncode:
        said = (done.stderr or done.stdout).decode(errors="replace").strip().splitlines()[-_ERROR_LINES:]
        raise PhayangError("\n".join([f"{Path(command[0]).name} failed ({done.returncode}):", *said, remedy]).strip())
    return bytes(done.stdout)


def pip(*arguments: Argument, **options: Any) -> None:
    run(sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments, **options)
