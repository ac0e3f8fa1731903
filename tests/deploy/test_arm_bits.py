"""Under QEMU, the library of each wheel gives the bits that this machine gives, on real recordings."""

import zipfile

import pytest

from phayang.grammar import Commands
from phayang.model import load_model
from phayang_deploy import binaries
from phayang_deploy.arm.probe import CPUS, Job, Probe
from phayang_deploy.targets import AARCH64, ARMV6, ARMV7, OLDEST_GLIBC, PI_TARGETS
from phayang_deploy.wheels import build_wheel
from phayang_tools.corpus import read_manifest
from support.programs import require_program

KERNELS = {"cortex-a76": "neon-dot", "cortex-a53": "neon", "cortex-a7": "neon", "arm1176": "armv6"}
CASES = [
    ("features", "compact"),
    ("pitch", "compact"),
    ("scores", "compact"),
    ("scores", "accurate"),
    ("commands", "compact"),
    ("dictation", "accurate"),
]


@pytest.fixture(scope="module")
def jobs(corpus, tmp_path_factory):
    player, lotus = (read_manifest(corpus / "dev" / name) for name in ("player", "lotus"))
    commands = Commands.from_phrases(list(dict.fromkeys(clip.text for clip in player)))
    folder, audio = tmp_path_factory.mktemp("jobs"), [player[10].audio, lotus[2].audio]  # short ones
    return {name: Job.write(folder / name, load_model(name), commands, audio) for name in ("compact", "accurate")}


@pytest.fixture(scope="module")
def expected(jobs, tmp_path_factory):
    probe = Probe(tmp_path_factory.mktemp("here") / "probe", None)
    return {(stage, model): probe.run(stage, jobs[model]).output for stage, model in CASES}


@pytest.fixture(scope="module", params=CPUS)
def arm(request, libraries, tmp_path_factory):
    require_program("qemu-arm")
    return request.param, Probe(tmp_path_factory.mktemp(request.param) / "probe", request.param)


def test_what_is_compared_is_speech(expected):
    assert all(len(set(expected[case])) > 100 for case in CASES[:4])
    assert all(expected[case].count(b"@") >= 4 for case in CASES[4:])  # syllables with their times


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_arm_gives_the_same_bits(arm, jobs, expected, case):
    (cpu, probe), (stage, model) = arm, case
    outcome = probe.run(stage, jobs[model])
    assert outcome.kernels == KERNELS[cpu]
    assert outcome.output == expected[case]


def test_the_count_of_instructions_grows_with_the_audio(arm, jobs):
    job = jobs["compact"]
    once, twice = (arm[1].instructions("pitch", Job(job.model, job.folder, job.clips[:1] * n)) for n in (1, 2))
    assert twice.total() / once.total() == pytest.approx(2, abs=0.02)
    assert once["(the C library)"] < once.total() / 2  # the functions were found


@pytest.mark.parametrize("target", PI_TARGETS, ids=lambda target: target.name)
def test_a_wheel_holds_that_library_and_the_models(libraries, target):
    wheel = build_wheel(target)
    with zipfile.ZipFile(wheel) as archive:
        library = archive.read("phayang/libphayang.so")
        assert "phayang/models/compact/acoustic.phy" in archive.namelist()
    assert wheel.name.endswith(f"{target.name}.whl")
    assert library == libraries[target]
    assert binaries.cpu_tag(library) == {AARCH64: None, ARMV7: 10, ARMV6: 6}[target]
    assert binaries.page_alignment(library) >= 16384
    assert (2, 0) < binaries.glibc_needed(library) <= OLDEST_GLIBC
    assert b"libgcc_s.so" not in library
