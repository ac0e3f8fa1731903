"""`phayang doctor`: what this machine offers, and what is wrong with it."""

import argparse

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.microphone import Microphone, level_dbfs, microphone_names
from phayang.cli.output import as_typed, for_each_input
from phayang.errors import PhayangError

_SECONDS = 1.5
_SETTLING_SECONDS = 0.25  # many devices begin with a click, or with zeros
_SILENT_DBFS = -80  # a working microphone's own hiss is louder
_CLIPPED_SHARE = 0.001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--device", type=as_typed, metavar="NAME", help="try only the microphone with this in its name")
    parser.add_argument("--model", metavar="NAME|DIR", help="check this model, in place of accurate and compact")


def run(args: argparse.Namespace) -> int:
    from phayang.model import BUNDLED, available_kernels
    from phayang.tones.network import best_runtime

    print(f"SIMD path: {available_kernels()[0]}")
    print(f"TFLite runtime: {best_runtime()}")
    failed = for_each_input([args.model] if args.model else BUNDLED, _check_model)
    if args.device:
        return failed | for_each_input([args.device], _check_microphone)
    _check_every_microphone()
    return failed


def _check_model(name: str) -> None:
    from phayang.model import load_model

    model = load_model(name)
    kind = "network" if model.is_network else "mixtures"
    print(
        f"model {model.name}: {kind}, {model.path.stat().st_size / 1e6:.1f} MB, runs on {model.kernels}, {model.path}"
    )


def _check_every_microphone() -> None:
    """Files can be transcribed without a microphone, so none of this is a failure."""
    try:
        names = microphone_names()
    except PhayangError as error:
        print(f"microphones: {error}")
        return
    if not names:
        print("microphones: none found. Plug one in, close programs that hold it, and be in the group audio.")
    for name in names:
        try:
            _check_microphone(name)
        except PhayangError as error:
            print(f"microphone: {error}")


def _check_microphone(name: str) -> None:
    blocks: list[Pcm] = []
    with Microphone(name) as microphone:
        while not blocks or sum(map(len, blocks)) < _SECONDS * microphone.rate:
            if block := microphone.read_raw(0.5):
                blocks.append(block.pcm)
    sound = np.concatenate(blocks)[int(_SETTLING_SECONDS * microphone.rate) :]
    form = f"{microphone.rate} Hz, {microphone.channels} channel(s)"
    print(f"microphone '{microphone.name}': {form}, level {level_dbfs(sound):.0f} dBFS, {_verdict(sound)}")


def _verdict(sound: Pcm) -> str:
    if np.mean(np.abs(sound.astype(np.int32)) >= 32000) > _CLIPPED_SHARE:
        return "clipping. Turn its capture level down (alsamixer, F4)."
    if level_dbfs(sound) < _SILENT_DBFS:
        return "silent. Unmute it and turn its capture level up (alsamixer, F4)."
    return "ok"
