"""Copied into each release, and run by its Python. `listen` is the service; `check` tries the release without it."""

import contextlib
import importlib
import json
import os
import sys
from dataclasses import replace
from pathlib import Path

RELEASE = Path(__file__).resolve().parent
OWN_CONFIG = Path("/etc/phayang/phayang.toml")

# The service cannot write bytecode, so `check` imports what it may need: compiling at each start is slow on a Pi.
_LATER_IMPORTS = ("phayang.cli.listen", "phayang.daemon.kiosk", "phayang.daemon.web", "paho.mqtt.client", "gpiozero")


def options() -> dict[str, str]:
    """For `phayang listen`. The device's own config, if it has one, stands in for all that was deployed."""
    if OWN_CONFIG.exists():
        return {"config": str(OWN_CONFIG)}
    settings = RELEASE / "settings"
    given = json.loads((settings / "settings.json").read_bytes())
    bundled = ("accurate", "compact")
    return {key: name if name in bundled else str(settings / name) for key, name in given.items() if name}


def listen() -> int:
    from phayang.cli import main

    sys.argv[1:] = ["listen", *(f"--{key}={value}" for key, value in options().items())]
    return main()


def check() -> int:
    from phayang import Recognizer
    from phayang.audio.files import read_pcm
    from phayang.daemon.config import DEFAULT_SET, read_config
    from phayang.daemon.setup import load_setup
    from phayang.grammar import load_commands

    given = options()
    config = read_config(Path(given["config"]))
    sets = {DEFAULT_SET: Path(given["commands"])} if "commands" in given else config.sets
    load_setup(replace(config, sets=sets, model=given.get("model", config.model)))

    recognizer = Recognizer("compact", load_commands(RELEASE / "check" / "commands.txt"), threshold=0)
    heard = [found.text for found in recognizer.feed(read_pcm(RELEASE / "check" / "clip.flac")) + recognizer.finish()]
    if heard != (expected := json.loads((RELEASE / "check" / "expected.json").read_bytes())):
        sys.exit(f"In the test clip this device heard {heard}, but the workstation {expected}.")
    for module in _LATER_IMPORTS:
        with contextlib.suppress(ImportError):
            importlib.import_module(module)
    print(f"Heard {' '.join(heard)} in the test clip, with {recognizer.model.kernels} kernels")
    return 0


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from phayang.errors import PhayangError

    try:
        sys.exit(check() if sys.argv[1:] == ["check"] else listen())
    except PhayangError as error:
        sys.exit(str(error))
