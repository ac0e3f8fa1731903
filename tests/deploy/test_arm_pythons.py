"""Debian's own ARM Pythons unpack a bundle with its installer, and hear a 48 kHz file as this machine does."""

import os
import shutil
import subprocess

import pytest
import soundfile
import soxr

from phayang.audio.files import read_pcm
from phayang_deploy.bundle import Recipe, write_bundle
from phayang_deploy.settings import read_settings
from phayang_deploy.survey import read_system
from phayang_deploy.workstation import run
from phayang_tools.corpus import read_manifest
from support.debian import python_system, unpack_debs, write_files
from support.programs import json_lines, phayang, require_program

# The first two cover both releases and both widths. ALL_SYSTEMS=1 adds the others.
SYSTEMS = [
    ("trixie", "arm64", "cortex-a53", "ai-edge-litert"),
    ("bookworm", "armhf", "cortex-a7", "tflite-runtime"),
    ("bookworm", "arm64", "cortex-a76", "ai-edge-litert"),
    ("trixie", "armhf", "cortex-a7", "built-in"),
][: None if os.environ.get("ALL_SYSTEMS") else 2]

CORE_FACTS = """CPU implementer\t: 0x41
CPU architecture: 8
CPU variant\t: 0x0
CPU part\t: 0xd03
CPU revision\t: 4
"""

INSTALL = """
import sys
from pathlib import Path
from phayang_installer.unpack import read_manifest, unpack
read_manifest(Path.cwd())
unpack(Path.cwd(), Path(sys.argv[1]), Path("settings"))
"""

# One process for everything, since starting Python is most of the cost under emulation.
HEAR = """
import runpy, sys
from phayang.cli import main
from phayang.tones.network import best_runtime
service, *calls = sys.argv[1:]
assert not any(main(call.split("|")) for call in calls)
runpy.run_path(service)["check"]()
print(best_runtime())
"""


@pytest.fixture(scope="module")
def calls(corpus, tmp_path_factory):
    folder, clips = tmp_path_factory.mktemp("speech"), read_manifest(corpus / "dev" / "player")
    clip, commands = folder / "48k.wav", folder / "commands.txt"
    soundfile.write(clip, soxr.resample(read_pcm(clips[1].audio), 16000, 48000), 48000)
    commands.write_text("\n".join(dict.fromkeys(clip.text for clip in clips[:10])), "utf-8")
    shared = [str(clip), "--format=json", "--threshold=0"]
    return [
        ["transcribe", *shared, f"--commands={commands}", "--model=compact"],
        ["transcribe", *shared],
        ["tones", *shared, f"--text={clips[1].text}", "--model=compact"],
    ]


def sounds(results):
    return [
        [syllable["sound"] for found in result["utterances"] for syllable in found["syllables"]] for result in results
    ]


@pytest.mark.parametrize(("codename", "architecture", "cpu", "runtime"), SYSTEMS)
def test_it_installs_and_hears_commands_dictation_and_tones(
    libraries, calls, tmp_path, codename, architecture, cpu, runtime
):
    root, bundle, release = tmp_path / "root", tmp_path / "bundle", tmp_path / "release"
    shutil.copytree(python_system(codename, architecture), root, symlinks=True)
    write_bundle(tmp_path / "bundle.tar", read_system(root, codename), Recipe(read_settings(None, None, None)))
    bundle.mkdir()
    run("tar", "-xf", tmp_path / "bundle.tar", "-C", bundle)
    unpack_debs(root, sorted(bundle.glob("debs/*.deb")))
    # TFLite reads this file, and QEMU would show it this machine's.
    cores = (f"processor\t: {number}\n{CORE_FACTS}\n" for number in range(os.cpu_count()))
    write_files(root, {"proc/cpuinfo": "".join(cores)})

    def emulated(python, *arguments):
        qemu = require_program("qemu-arm" if architecture == "armhf" else "qemu-aarch64")
        alternatives = ":".join(str(path) for name in ("blas", "lapack") for path in root.glob(f"usr/lib/*/{name}"))
        command = [qemu, "-cpu", cpu, "-L", root, "-E", f"LD_LIBRARY_PATH={alternatives}", python, "-EsXfaulthandler"]
        done = subprocess.run([*command, *arguments], cwd=bundle, capture_output=True, text=True, timeout=3000)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    emulated(root / "usr/bin/python3", "-c", INSTALL, release)
    *results, checked, used = emulated(
        release / "bin/python", "-c", HEAR, release / "service.py", *map("|".join, calls)
    )

    found, here = json_lines("\n".join(results)), [json_lines(phayang(*call).stdout)[0] for call in calls]
    assert used == runtime
    assert checked.startswith("Heard")
    assert all(len(heard) >= 3 for heard in sounds(found))
    assert found[0]["utterances"][0]["intent"] == here[0]["utterances"][0]["intent"] is not None
    # Resampling is in floats, and may differ in a last bit. That can tip a close call, but no more than one or two.
    for heard, expected in zip(sounds(found), sounds(here), strict=True):
        assert sum(sound in heard for sound in expected) >= len(expected) - 2
