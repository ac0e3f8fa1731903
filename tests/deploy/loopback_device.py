"""A device to deploy to: a real sshd on loopback, with real sudo, dpkg and accounts, under a temporary root."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import time
import urllib.request
from pathlib import Path

from deploying import NAME, PASSWORD, free_port, ssh_command

from phayang_deploy.debs import fetch_debs
from phayang_deploy.survey import STATUS_FILE, read_system
from phayang_deploy.workstation import run
from support.debian import KEYRING, mirror, write_files
from support.programs import require_program, unavailable

PARTS = Path(__file__).with_name("device")


class Device:
    def __init__(self, folder):
        if os.geteuid() or subprocess.run(["unshare", "--mount", "--pid", "--fork", "true"]).returncode:
            unavailable("a test device needs root, for namespaces of its own")
        self.folder, self.web_port, ssh_port = folder, free_port(), free_port()
        self._machine = None
        inside = folder / "changes/test-device"
        for path in (inside / "debs", folder / "work", folder / "root"):
            path.mkdir(parents=True)
        run(require_program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", inside / "key")
        source = f"deb [signed-by={KEYRING}] {mirror()} {read_system(Path('/'), 'this machine').debian.codename} main\n"
        sshd = (
            f"ListenAddress 127.0.0.1:{ssh_port}\nHostKey /test-device/key\nAuthorizedKeysFile /test-device/key.pub\n"
        )
        sshd += "PasswordAuthentication no\nKbdInteractiveAuthentication no\nPidFile none\n"
        write_files(inside, {"sshd_config": sshd, "debian.list": source, "password": PASSWORD})
        write_files(folder / "changes/usr/local/bin", {"journalctl": "#!/bin/sh\ncat /run/journal\n"})
        shutil.copy(PARTS / "systemctl", folder / "changes/usr/local/bin")
        shutil.copy(PARTS / "start.sh", inside)
        for program in (folder / "changes/usr/local/bin").iterdir():
            program.chmod(0o755)

        here = {"etc/apt/sources.list": source, STATUS_FILE: Path("/", STATUS_FILE).read_bytes()}
        write_files(folder / "here", here | {KEYRING.relative_to("/"): KEYRING.read_bytes()})
        for deb in fetch_debs(folder / "here", "amd64", ["openssh-server", "sudo"]):
            shutil.copy(deb, inside / "debs")
        self.ssh = ssh_command(ssh_port, inside / "key", folder / "known")

    def power_on(self):
        namespaces = ["unshare", "--mount", "--pid", "--fork", "--kill-child"]
        with (self.folder / "console").open("w") as console:
            command = [*namespaces, "sh", PARTS / "power_on.sh", self.folder]
            self._machine = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=console, stderr=console)
        while "Server listening" not in (shown := (self.folder / "console").read_text()):
            assert self._machine.poll() is None, shown
            time.sleep(0.05)

    def cut_power(self):
        """Every process on it dies at once, and /run is lost."""
        if self._machine and self._machine.poll() is None:
            os.kill(self._first_process(), signal.SIGKILL)
            self._machine.wait()

    def _first_process(self):
        return int(Path(f"/proc/{self._machine.pid}/task/{self._machine.pid}/children").read_text())

    def start_as_root(self, *command, **options):
        remote = shlex.join(["sudo", "-S", "-p", "", *command])
        ssh = subprocess.Popen([*self.ssh, NAME, remote], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        ssh.stdin.write(PASSWORD.encode() + b"\n")
        return ssh

    def shell(self, script, **options):
        """As root, and not through ssh, which takes far longer."""
        inside = ("nsenter", f"--target={self._first_process()}", "--mount", "--pid", "--root", "--wd")
        clean = ("env", "-i", "PATH=/usr/local/bin:/usr/bin:/bin")
        return run(*inside, *clean, "timeout", "600", "sh", "-ec", script, **options).decode().strip()

    def listens_for(self):
        """What the running service says its commands are."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{self.web_port}/commands", timeout=60) as answer:
            return json.load(answer)["examples"][0]
