"""Every instruction set gives the same bits, on sound models and on those that only just load."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from scorer_models import extreme_network

from phayang import container
from phayang.errors import PhayangError
from phayang.model import BUNDLED, FILE_NAME, KIND, VERSION, Model, available_kernels, load_model
from phayang.scores import score_frames
from support.damage import damaged
from support.profiles import extreme_profile
from support.programs import ROOT, require_program

CORE = ROOT / "edge" / "core"
STAGES = ["container", "model", "scorer", "cepstra", "mixture", "network", "network_scorer", "layers", "attention"]
STAGES += ["profile"]
SANITISERS = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
ARM = {
    "aarch64": (["aarch64-linux-gnu-gcc"], {"cortex-a76": "neon-dot neon plain", "cortex-a53": "neon plain"}),
    "arm": (
        ["arm-linux-gnueabihf-gcc", "-marm", "-march=armv6+fp"],
        {"cortex-a7": "neon armv6 plain", "cortex-a7,neon=off": "armv6 plain"},
    ),
}


def build(folder, compiler, *flags):
    sources = [
        *(CORE / f"{stage}.c" for stage in STAGES),
        *CORE.glob("kernels/*.c"),
        Path(__file__).with_name("score_files.c"),
    ]
    command = [require_program(compiler), "-std=c99", "-Wall", "-Werror", *flags, f"-I{CORE}", f"-I{CORE / 'include'}"]
    subprocess.run([*command, *sources, "-o", folder / "score_files"], check=True)
    return folder / "score_files"


def output(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def plain_hash(path, frames):
    """What score_files prints for the rows of the library's plain C; None for a model that is refused."""
    profile = Path(f"{path}.profile")
    try:
        model = Model(path.parent, "plain", profile if profile.exists() else None)
    except PhayangError:
        return None
    rows = score_frames(model, frames).view(np.uint16).ravel().astype(np.uint64)
    return int(rows @ np.arange(1, len(rows) + 1, dtype=np.uint64))


def hashes(lines):
    return [int(value) if status == "0" else None for status, value in map(str.split, lines)]


class Trial:
    """Model files, frames, and the hash that each should give. `profiles` make one for each of the last models."""

    def __init__(self, folder, files, frames, profiles=()):
        paths = [folder / str(number) / FILE_NAME for number in range(len(files))]
        for path, file in zip(paths, files, strict=True):
            container.write_file(path, file)
        for path, make in zip(reversed(paths), profiles, strict=False):
            Path(f"{path}.profile").write_bytes(make(Model(path.parent)))
        frames.tofile(folder / "frames")
        self.arguments = [folder / "frames", *paths]
        self.expected = [plain_hash(path, frames) for path in paths]


@pytest.fixture(scope="module")
def frames(speech_frames):
    """Speech, then values that no front end gives."""
    wild = np.random.default_rng(0).choice([-32768, 32767, 0], (9, 80))
    return np.concatenate([speech_frames[80:140], wild, np.full((6, 80), -32768)]).astype(np.int16)


@pytest.fixture(scope="module")
def sound_and_extreme(small_mixture, small_network, frames, tmp_path_factory):
    random = np.random.default_rng(0)
    files = [small_mixture[1].path.read_bytes(), small_network[1].path.read_bytes()]
    files += [container.pack(KIND, VERSION, extreme_network(random, 64, 48)) for _ in range(16)]
    profiles = [lambda model: extreme_profile(model, random)] * 6
    trial = Trial(tmp_path_factory.mktemp("models"), files + files[: len(profiles)], frames, profiles)
    assert None not in trial.expected
    assert len(set(trial.expected)) > 12
    return trial


@pytest.fixture(scope="module")
def sanitised(tmp_path_factory):
    return build(tmp_path_factory.mktemp("sanitised"), "cc", *SANITISERS)


@pytest.mark.parametrize("kernels", available_kernels())
def test_this_cpu_equals_plain_c_under_the_sanitisers(sanitised, sound_and_extreme, kernels):
    assert hashes(output(sanitised, kernels, *sound_and_extreme.arguments)) == sound_and_extreme.expected


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_model_scores_alike_on_every_set_of_this_cpu(name, speech_frames):
    folder = load_model(name).folder
    *fast, plain = (score_frames(Model(folder, kernels), speech_frames[:200]) for kernels in available_kernels())
    assert len(set(plain.argmax(1))) > 10
    assert all((rows == plain).all() for rows in fast)


@pytest.mark.parametrize("machine", ARM)
def test_arm_picks_its_kernels_and_equals_plain_c(sound_and_extreme, tmp_path, machine):
    compiler, cpus = ARM[machine]
    qemu, program = require_program(f"qemu-{machine}"), build(tmp_path, *compiler, "-O2", "-static")
    for cpu, names in cpus.items():
        assert output(qemu, "-cpu", cpu, program, "list") == names.split()
    cpu, names = next(iter(cpus.items()))
    for kernels in names.split():
        found = hashes(output(qemu, "-cpu", cpu, program, kernels, *sound_and_extreme.arguments))
        assert found == sound_and_extreme.expected, kernels


def test_the_widest_layers_do_not_overflow(sanitised, frames, tmp_path):
    random = np.random.default_rng(1)
    shapes = [(1024, 16)] * 4 + [(64, 4096)] * 12
    trial = Trial(
        tmp_path, [container.pack(KIND, VERSION, extreme_network(random, *shape)) for shape in shapes], frames[-8:]
    )
    assert None not in trial.expected
    assert hashes(output(sanitised, available_kernels()[0], *trial.arguments)) == trial.expected


def test_damage_under_a_repaired_checksum_is_refused_or_harmless(
    sanitised, small_mixture, small_network, frames, tmp_path
):
    random = np.random.default_rng(2)
    sound = [small_mixture[1].path.read_bytes(), small_network[1].path.read_bytes()]
    trial = Trial(tmp_path, [damaged(file, random) for file in sound for _ in range(200)], frames[-20:])
    assert 20 < trial.expected.count(None) < 380
    assert hashes(output(sanitised, available_kernels()[0], *trial.arguments)) == trial.expected


def test_a_damaged_profile_is_refused_or_harmless(sanitised, small_mixture, small_network, frames, tmp_path):
    random = np.random.default_rng(3)
    files = [small_mixture[1].path.read_bytes(), small_network[1].path.read_bytes()] * 30
    trial = Trial(tmp_path, files, frames[-20:], [lambda model: damaged(extreme_profile(model, random), random)] * 60)
    assert 10 < trial.expected.count(None) < 55
    assert hashes(output(sanitised, available_kernels()[0], *trial.arguments)) == trial.expected
