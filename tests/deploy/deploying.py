"""`make` as a user runs it, and a small apt archive on loopback that stands for Raspbian's."""

import hashlib
import shlex
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from phayang_deploy.workstation import run
from support.debian import write_files
from support.programs import ROOT, environment


def make(*arguments, env=None, answer=""):
    """With this Python, and without installing anything."""
    command = ["make", "-s", "-C", ROOT, "-o", "env-cross", "-o", "env-deploy", f"PY={shlex.quote(sys.executable)}"]
    command += ["DEPLOY=PYTHONPATH=deploy:$$PYTHONPATH $(PY) -m phayang_deploy", *arguments]
    changes = {"MAKEFLAGS": "", **(env or {})}
    return subprocess.run(
        command, env=environment(**changes), input=answer, capture_output=True, text=True, timeout=1800
    )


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
        control = f"Package: {name}\nVersion: 1\nArchitecture: armhf\nDepends: {depends}\n"
        tree, deb = self.folder / name, self.folder / f"{name}_1_armhf.deb"
        write_files(tree, {"DEBIAN/control": control + "Maintainer: a\nDescription: b\n", f"usr/lib/{name}.so": binary})
        run("dpkg-deb", "-Znone", "--nocheck", "--build", tree, deb)
        digest = hashlib.sha256(deb.read_bytes()).hexdigest()
        with (self.folder / "Packages").open("a") as index:
            index.write(f"{control}Filename: ./{deb.name}\nSize: {deb.stat().st_size}\nSHA256: {digest}\n\n")
