"""One host, over ssh."""

import getpass
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from phayang.errors import PhayangError
from phayang_deploy.survey import SURVEYED, System, read_system
from phayang_deploy.workstation import INSTALLER, run

_SSH_FAILED = 255
_PASSWORD_TRIES = 3
_SUDO_WITH_PASSWORD = ("sudo", "-k", "-S", "-p", "")


class Host:
    def __init__(self, name: str, ssh: Sequence[str], scratch: Path) -> None:
        self.name = name
        self.scratch = scratch
        # One connection serves every step, so ssh asks for its password once.
        shared = ("ControlMaster=auto", f"ControlPath={scratch / 'ssh'}", "ControlPersist=120")
        patience = ("ConnectTimeout=20", "ServerAliveInterval=15", "ServerAliveCountMax=8")
        self._ssh = [*ssh, "-T", *(f"-o{option}" for option in (*shared, *patience))]
        self._sudo: Sequence[str] = ()
        self._password_line = b""

    def survey(self) -> System:
        copy = self._call(["tar", "-chzf", "-", "--ignore-failed-read", "-C", "/", *SURVEYED])
        if not copy.stdout:
            raise PhayangError(f"{self.name}: its files could not be read. {copy.stderr.decode(errors='replace')}")
        files = self.scratch / "survey"
        files.mkdir()
        remedy = f"The shell on {self.name} must print nothing when it starts."
        run("tar", "-xzf", "-", "--no-same-owner", "-C", files, input=copy.stdout, remedy=remedy)
        return read_system(files, self.name)

    def become_root(self, known_passwords: list[str]) -> None:
        """A password that the user types is added to the known ones, which are tried on the next host."""
        if self._call(["id", "-u"]).stdout.strip() == b"0":
            return
        if self._call(["sudo", "-k", "-n", "true"]).returncode == 0:
            self._sudo = ("sudo", "-n")
            return
        said = ""
        for password in _passwords(self.name, known_passwords):
            line = os.fsencode(password) + b"\n"
            tried = self._call([*_SUDO_WITH_PASSWORD, "true"], line)
            if tried.returncode == 0:
                self._sudo, self._password_line = _SUDO_WITH_PASSWORD, line
                known_passwords[:] = [password]
                return
            said = f" ({' '.join(tried.stderr.decode(errors='replace').split())})"
        raise PhayangError(f"{self.name}: sudo needs the right password{said}. Use a terminal, or set SUDO_PASSWORD.")

    def hand_over(self, bundle: Path, verb: str) -> None:
        """Sends the bundle and has its installer do the verb. The installer's words go straight to the user."""
        command = [*self._sudo, "sh", "-c", (INSTALLER / "receive.sh").read_text("utf-8"), "receive", verb]
        sent = self._password_line + bundle.read_bytes()
        status = subprocess.run([*self._ssh, "--", self.name, shlex.join(command)], input=sent).returncode
        if status == _SSH_FAILED:
            raise PhayangError(f"{self.name}: the connection broke. The device keeps a working release; try again.")
        if status:
            raise PhayangError(f"{self.name}: the {verb} failed, as it says above.")

    def hang_up(self) -> None:
        if (self.scratch / "ssh").exists():
            subprocess.run([*self._ssh, "-O", "exit", "--", self.name], capture_output=True)

    def _call(self, command: Sequence[str], stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        done = subprocess.run([*self._ssh, "--", self.name, shlex.join(command)], input=stdin, capture_output=True)
        if done.returncode == _SSH_FAILED:
            said = done.stderr.decode(errors="replace").strip().rstrip(".")
            raise PhayangError(f"{self.name}: {said}. See that `ssh {self.name}` works.")
        return done


def _passwords(host: str, known: Sequence[str]) -> Iterator[str]:
    yield from known
    for _ in range(_PASSWORD_TRIES if sys.stdin.isatty() else 0):
        yield getpass.getpass(f"sudo password on {host}: ")


@contextmanager
def connected(name: str, ssh: Sequence[str]) -> Iterator[Host]:
    with TemporaryDirectory(prefix="phayang-") as scratch:
        host = Host(name, ssh, Path(scratch))
        try:
            yield host
        finally:
            host.hang_up()
