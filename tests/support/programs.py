"""Running the programs as a user does, and finding what the tests need on the machine."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def unavailable(reason):
    """Skips the test, except in CI, where everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_program(name):
    return shutil.which(name) or unavailable(f"{name} is not installed: `make test` installs it")


def environment(**changes):
    """For a child process that must import this checkout's packages."""
    paths = [str(ROOT / "edge"), str(ROOT / "firmware_tools")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)} | changes


def _run_module(module, arguments, env=None, timeout=600, **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"} | options
    return subprocess.run(command, env=environment(**env or {}), timeout=timeout, **options)


def phayang(*arguments, **options):
    """Options are those of `subprocess.run`, except that `env` adds to the environment."""
    return _run_module("phayang", arguments, **options)


def phayang_tools(*arguments, **options):
    return _run_module("phayang_tools", arguments, **options)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]
