"""The wheel, built from an sdist as an index would have it, and used away from the checkout."""

import importlib.metadata
import os
import py_compile
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from support.programs import ROOT, json_lines

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
FOLDERS = ["edge", "firmware_tools", "models"]
FILES = ["pyproject.toml", "setup.py", "MANIFEST.in", "LICENSE", "README.md"]


def run(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"CFLAGS": "-O1"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source, dist = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("dist")
    for name in FOLDERS:  # other tests may be writing bytecode
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in FILES:
        shutil.copy(ROOT / name, source)
    py_compile.compile(source / "edge" / "phayang" / "errors.py")  # which must stay out of the wheel
    (source / "models" / "compact" / "dropped.tsv").touch()  # and so must this
    run(sys.executable, "-c", f"from setuptools import build_meta; build_meta.build_sdist({str(dist)!r})", cwd=source)
    shutil.rmtree(source)
    run(
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--no-cache-dir",
        *dist.glob("*.tar.gz"),
        cwd=dist,
    )
    return next(dist.glob("*.whl"))


def installed_closure(requirements, found):
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            distribution = importlib.metadata.distribution(requirement.name)
            if found.setdefault(distribution.name, distribution) is distribution:
                installed_closure(distribution.requires or [], found)
    return found.values()


@pytest.fixture(scope="module")
def programs(wheel, tmp_path_factory):
    """A new environment with the wheel and its declared dependencies only, which are linked in to spare a download."""
    venv = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": str(venv)}))
    for distribution in installed_closure(PROJECT["dependencies"], {}):
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                (site / top).symlink_to(distribution.locate_file(top))
    run(
        sys.executable, "-m", "pip", "--python", venv / "bin" / "python", "install", "--no-index", "--no-compile", wheel
    )
    return venv / "bin"


def test_one_wheel_serves_every_python_on_its_platform(wheel):
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    assert wheel.name == f"phayang-{PROJECT['version']}-py3-none-{platform}.whl"


def test_the_wheel_holds_every_file_of_the_packages(wheel):
    folders = {"phayang": "edge/phayang", "phayang/include": "edge/core/include", "phayang/models": "models"}
    expected = {
        f"{inside}/{path.relative_to(ROOT / folder)}"
        for inside, folder in (folders | {"phayang_tools": "firmware_tools/phayang_tools"}).items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and {"__pycache__", "dropped.tsv"}.isdisjoint(path.parts)
    }
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected


def test_the_installed_program_recognises_with_its_bundled_models(programs, demo, tmp_path):
    clip, commands, said = demo
    assert run(programs / "phayang", "transcribe", clip, "--commands", commands, cwd=tmp_path) == said + "\n"
    assert run(programs / "phayang", "--version") == f"phayang {PROJECT['version']}\n"
    assert "evaluate" in run(programs / "phayang-tools", "--help")


def test_the_other_verbs_work_after_a_plain_install(programs, demo, tmp_path):
    clip, commands, said = demo

    def phayang(*arguments):
        return run(programs / "phayang", *arguments, cwd=tmp_path)

    assert "ไฟ" in phayang("transcribe", clip)
    assert "p-qq-t-1" in phayang("check", commands)
    assert said in [
        event.get("intent") for event in json_lines(phayang("listen", "--commands", commands, "--input", clip))
    ]
    (tones,) = json_lines(phayang("tones", clip, "--text", said, "--plot", "tones.png", "--format", "json"))
    assert len(tones["utterances"][0]["syllables"]) == 4
    assert (tmp_path / "tones.png").read_bytes().startswith(b"\x89PNG")
