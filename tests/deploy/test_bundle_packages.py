"""Which system a target is, and which debs it gets."""

import tarfile

import pytest
from deploying import build_deb, stanza

from phayang.errors import PhayangError
from phayang_deploy.binaries import check_package, problem_with
from phayang_deploy.bundle import Recipe, write_bundle
from phayang_deploy.debs import fetch_debs
from phayang_deploy.settings import read_settings
from phayang_deploy.survey import read_system
from phayang_deploy.targets import AARCH64, ARMV6, ARMV7
from phayang_deploy.workstation import run
from support.debian import write_files


@pytest.fixture(scope="module")
def with_new_kernels(libraries, tmp_path_factory):
    """Libraries tagged ARMv8, in ARM code as Raspbian builds them, and in Thumb code as Debian does."""
    folder = tmp_path_factory.mktemp("kernels")
    for mode in ("arm", "thumb"):
        flags = ("-shared", "-nostartfiles", "-march=armv8-a+simd", f"-m{mode}")
        run(ARMV7.compiler, *flags, "-xc", "-", "-o", folder / mode, input=b"void kernel(void) {}")
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("target", [AARCH64, ARMV7, ARMV6], ids=lambda target: target.name)
def test_the_userland_decides_the_target(raspbian, libraries, target):
    status = stanza("dpkg", target.debian) + stanza("python3", target.debian) + stanza("linux-image-rpi-v8", "arm64")
    write_files(raspbian, {"usr/bin/dpkg": libraries[target], "var/lib/dpkg/status": status})
    assert read_system(raspbian, "pi").target is target


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("usr/lib/os-release", "VERSION_CODENAME=bullseye\n", "pi: runs bullseye. Use"),
        ("var/lib/dpkg/status", stanza("dpkg", "riscv64"), "architecture is riscv64"),
        ("var/lib/dpkg/status", stanza("dpkg"), "has no Python"),
    ],
)
def test_another_system_is_refused(raspbian, file, content, message):
    write_files(raspbian, {file: content})
    with pytest.raises(PhayangError, match=message):
        read_system(raspbian, "pi")


def test_debs_are_those_missing_or_half_installed_with_their_dependencies(raspbian, archive, tmp_path):
    for name, depends in (("top", "middle, python3"), ("middle", "half"), ("half", "python3"), ("other", "python3")):
        archive.add(name, b"", depends)
    with (raspbian / "var/lib/dpkg/status").open("a") as status:
        status.write(stanza("half", state="half-installed"))
    for _ in ("fetched", "from the cache"):
        debs = fetch_debs(raspbian, "armhf", ["top", "alsa-utils"], tmp_path)
        assert sorted(deb.name for deb in debs) == ["half_1_armhf.deb", "middle_1_armhf.deb", "top_1_armhf.deb"]


def test_a_source_that_is_not_signed_is_refused(raspbian, archive, tmp_path):
    archive.add("top", b"")
    write_files(raspbian, {"etc/apt/sources.list": f"deb {archive.url} ./\n"})
    with pytest.raises(PhayangError, match="their keys valid"):
        fetch_debs(raspbian, "armhf", ["top"], tmp_path)


def test_a_newer_deb_does_not_go_to_armv6_unless_it_is_trusted(
    raspbian, archive, libraries, with_new_kernels, tmp_path
):
    archive.add("python3-pyaudio", libraries[ARMV6], "libportaudio2")
    archive.add("libportaudio2", with_new_kernels["arm"])
    bundle, system, settings = tmp_path / "bundle.tar", read_system(raspbian, "pi"), read_settings(None, None, None)
    with pytest.raises(PhayangError, match=r"libportaudio2\.so is built for ARMv8, so it would not run on armv6l"):
        write_bundle(bundle, system, Recipe(settings))
    assert not bundle.exists()

    write_bundle(bundle, system, Recipe(settings, trusted=frozenset({"libportaudio2"})))
    with tarfile.open(bundle) as packed:
        wheels = [name for name in packed.getnames() if name.startswith("wheels/")]
        assert b'"model": "compact"' in packed.extractfile("settings/settings.json").read()
    assert [name.rsplit("-")[-1] for name in wheels if not name.endswith("-any.whl")] == ["linux_armv6l.whl"]
    assert any("unicode_rbnf" in name for name in wheels)  # which only hassil asks for


@pytest.mark.parametrize("name", ["numpy/core/_multiarray_umath.abi.so", "numpy/_core/_simd.abi.so", "libopus.so.0"])
def test_a_library_that_picks_its_code_at_run_time_is_still_checked(libraries, with_new_kernels, tmp_path, name):
    def check(picker, other, target=ARMV6, **options):
        files = {f"usr/lib/{name}": picker, "usr/lib/numpy/random/mtrand.abi.so": other}
        check_package(build_deb(tmp_path, "package", "armhf", "python3", files), target, (2, 36), "", **options)

    check(with_new_kernels["arm"], libraries[ARMV6])
    check(with_new_kernels["thumb"], libraries[ARMV7], ARMV7)
    with pytest.raises(PhayangError, match=r"mtrand\.abi\.so is built for ARMv7"):
        check(with_new_kernels["arm"], libraries[ARMV7])
    with pytest.raises(PhayangError, match="is Thumb-2 code"):
        check(with_new_kernels["thumb"], libraries[ARMV6], trust=True)
    with pytest.raises(PhayangError, match="is built for AARCH64"):
        check(libraries[AARCH64], libraries[ARMV6], trust=True)


def test_binaries_that_would_crash_are_named(libraries, tmp_path):
    def built(target, *flags):
        run(target.compiler, "-shared", *flags, "-xc", "-", "-o", tmp_path / "a.so", input=b"int a;")
        return (tmp_path / "a.so").read_bytes()

    assert problem_with(built(ARMV6, *ARMV6.flags.split()), ARMV6, None) == "is built for ARMv7"  # by its start-up code
    assert "16 KiB" in problem_with(built(AARCH64, "-Wl,-z,max-page-size=4096"), AARCH64, None)
    assert problem_with(libraries[AARCH64], ARMV7, None) == "is built for AARCH64"
    assert problem_with(libraries[AARCH64], AARCH64, (2, 10)).startswith("needs glibc 2.")
    assert problem_with(libraries[ARMV6][:30], ARMV6, None).startswith("is damaged")
    assert problem_with(libraries[ARMV6], ARMV7, (2, 36)) is None
