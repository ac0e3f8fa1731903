"""`make` as a user runs it, the login of a test device, and an apt archive that stands for Raspbian's."""

import contextlib
import hashlib
import secrets
import shlex
import socket
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from phayang_deploy.workstation import run
from support.debian import write_files
from support.programs import ROOT, environment

NAME = "deployer@127.0.0.1"
PASSWORD = "pass word's $1"


def make(*arguments, env=None, answer=""):
    """With this Python, and without installing anything."""
    command = ["make", "-s", "-C", ROOT, "-o", "env-cross", "-o", "env-deploy", f"PY={shlex.quote(sys.executable)}"]
    command += ["DEPLOY=PYTHONPATH=deploy:$$PYTHONPATH $(PY) -m phayang_deploy", *arguments]
    changes = {"MAKEFLAGS": "", **(env or {})}
    return subprocess.run(
        command, env=environment(**changes), input=answer, capture_output=True, text=True, timeout=1800
    )


def on(device, verb, *arguments, hosts=NAME, password=PASSWORD):
    options = [f"HOST={hosts}", f"SSH={shlex.join(device.ssh)}", "SETTLE=0.1"]
    return make(verb, *options, *arguments, env={"SUDO_PASSWORD": password})


def free_port():
    """Below those that the kernel hands out, so that no other test is given it while a device is off."""
    while True:
        with (
            contextlib.suppress(OSError),
            socket.create_server(("127.0.0.1", 20000 + secrets.randbelow(10000))) as held,
        ):
            return held.getsockname()[1]


def ssh_command(port, key, known_hosts):
    """For a test device on loopback. None of the user's own keys or settings are read."""
    options = ("IdentitiesOnly=yes", "BatchMode=yes", "StrictHostKeyChecking=accept-new", "LogLevel=ERROR")
    options += (
        f"UserKnownHostsFile={known_hosts}",
        "Ciphers=aes128-gcm@openssh.com",
        "KexAlgorithms=curve25519-sha256",
    )
    return ["ssh", "-F", "/dev/null", "-p", str(port), "-i", str(key), *(f"-o{option}" for option in options)]


def stanza(name, architecture="armhf", state="installed"):
    return f"Package: {name}\nStatus: install ok {state}\nArchitecture: {architecture}\nVersion: 1\n\n"


def raspbian_files(root, url, binary):
    installed = ("dpkg", "python3", "alsa-utils", "libsndfile1", "python3-numpy", "python3-cffi", "python3-yaml")
    files = {
        "usr/lib/os-release": "ID=raspbian\nVERSION_CODENAME=bookworm\n",
        "usr/bin/dpkg": binary,
        "var/lib/dpkg/status": "".join(map(stanza, installed)),
        "etc/apt/sources.list": f"deb [ arch=armhf trusted=yes ] {url} ./\n",
        "etc/passwd": "root:x:0:0::/root:/bin/bash\npi:x:1000:1001::/home/pi:/bin/bash\n",
        "etc/machine-id": "uninitialized\n",
        "home/pi/.profile": "",
    }
    write_files(root, files)
    return root


def build_deb(folder, name, architecture, depends, files):
    control = f"Package: {name}\nVersion: 1\nArchitecture: {architecture}\nDepends: {depends}\n"
    tree, deb = folder / name, folder / f"{name}_1_{architecture}.deb"
    write_files(tree, {"DEBIAN/control": control + "Maintainer: a\nDescription: b\n", **files})
    for script in tree.glob("DEBIAN/*inst"):
        script.chmod(0o755)
    run("dpkg-deb", "-Znone", "--nocheck", "--build", tree, deb)
    return deb


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Archive:
    def __init__(self, folder):
        self.folder = folder
        write_files(folder, {"Packages": ""})
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder))
        self.url = f"http://127.0.0.1:{self._server.server_port}/"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def add(self, name, binary, depends="python3"):
        deb = build_deb(self.folder, name, "armhf", depends, {f"usr/lib/{name}.so": binary})
        control = run("dpkg-deb", "--field", deb).decode()
        digest = hashlib.sha256(deb.read_bytes()).hexdigest()
        with (self.folder / "Packages").open("a") as index:
            index.write(f"{control}Filename: ./{deb.name}\nSize: {deb.stat().st_size}\nSHA256: {digest}\n\n")
