"""What all releases share: Debian's packages and the service's account."""

import grp
import pwd
import time
from pathlib import Path

from phayang_installer.programs import InstallError, run, say

ACCOUNT = "phayang"
_GROUPS = ("audio", "gpio")
_LOCK_TRIES = 60
_LOCK_SECONDS = 5


def install_debs(debs: list[Path], architecture: str) -> None:
    found = run("dpkg", "--print-architecture").strip()
    if found != architecture:
        raise InstallError(f"The bundle is for {architecture}, but this system is {found}.")
    if not debs:
        return
    say(f"Installing {len(debs)} Debian packages")
    for tries_left in reversed(range(_LOCK_TRIES)):
        try:
            # Not --skip-same-version: it also skips a package that a power cut left unpacked but not configured.
            run("dpkg", "--install", "--force-confold", "--refuse-downgrade", *debs)
            return
        except InstallError as error:  # apt's daily run may hold the lock
            if not tries_left or "locked by another process" not in str(error):
                raise
            time.sleep(_LOCK_SECONDS)


def create_account() -> None:
    for group in (ACCOUNT, *_GROUPS):
        if group not in (entry.gr_name for entry in grp.getgrall()):
            run("groupadd", "--system", group)
    try:
        pwd.getpwnam(ACCOUNT)
    except KeyError:
        say(f"Creating the account {ACCOUNT}")
        places = ("--home-dir", f"/var/lib/{ACCOUNT}", "--no-create-home", "--shell", "/usr/sbin/nologin")
        run("useradd", "--system", "--gid", ACCOUNT, "--groups", ",".join(_GROUPS), *places, ACCOUNT)
