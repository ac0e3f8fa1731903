"""Puts the C core, its headers and the models inside the package. Everything else is in pyproject.toml."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py
from setuptools.errors import CompileError

CORE = Path("edge/core")
LIBRARY = "libphayang.so"


def compile_core(library: Path) -> None:
    """As edge/core/Makefile does, but without make. CC, CFLAGS and LDFLAGS are honoured."""
    compiler = os.environ.get("CC") or next(filter(shutil.which, ["cc", "gcc", "clang"]), "cc")
    flags = f"-std=c99 -O3 -fPIC -fno-semantic-interposition -shared {os.environ.get('CFLAGS', '')}"
    sources = sorted([*CORE.glob("*.c"), *CORE.glob("*/*.c")])
    command = [*shlex.split(f"{compiler} {flags}"), f"-I{CORE}", f"-I{CORE / 'include'}", *sources, "-o", library]
    try:
        subprocess.run([*command, *shlex.split(os.environ.get("LDFLAGS", ""))], check=True)
    except FileNotFoundError:
        raise CompileError(f"there is no C compiler named {compiler}: apt install build-essential, or set CC") from None
    except subprocess.CalledProcessError:
        raise CompileError("the C core did not compile: see the compiler's messages above") from None


class BuildPackages(build_py):
    def run(self) -> None:
        if self.editable_mode:  # the checkout's own headers and models are used, and `make core` keeps this fresh
            if not Path("edge/phayang", LIBRARY).exists():
                compile_core(Path("edge/phayang", LIBRARY))
            return
        for name in ("phayang", "phayang_tools"):  # or files of an earlier build would get into the wheel
            shutil.rmtree(Path(self.build_lib, name), ignore_errors=True)
        super().run()
        package = Path(self.build_lib, "phayang")
        shutil.copytree(CORE / "include", package / "include")
        shutil.copytree("models", package / "models", ignore=shutil.ignore_patterns("work", "dropped.tsv"))
        if ready := os.environ.get("PHAYANG_LIBRARY"):  # cross-compiled by `make wheels`
            shutil.copy(ready, package / LIBRARY)
        else:
            compile_core(package / LIBRARY)


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """The core is a plain shared library, so the wheel depends on the platform but not on the Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildPackages, "bdist_wheel": AnyPythonWheel})
