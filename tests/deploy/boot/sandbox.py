"""An action, so it runs in the service's sandbox. It writes down which files it could open."""

import json
import os
from pathlib import Path


def opens(path, flags):
    try:
        os.close(os.open(path, flags))
    except OSError:
        return False
    return True


status = dict(line.split(":\t", 1) for line in Path("/proc/self/status").read_text().splitlines())
found = {
    "gpio": opens("/dev/gpiochip0", os.O_RDWR),
    "sound": opens("/dev/snd/controlC0", os.O_RDWR),
    "disk": opens("/dev/vda", os.O_RDONLY),
    "home": opens("/home/deployer/.profile", os.O_RDONLY),
    "system": opens("/run/lock/anyone", os.O_WRONLY | os.O_CREAT),
    "kernel": {name: status[name] for name in ("CapBnd", "NoNewPrivs", "Seccomp")},
}
Path("/var/lib/phayang/sandbox.new").write_text(json.dumps(found))
Path("/var/lib/phayang/sandbox.new").replace("/var/lib/phayang/sandbox.json")
