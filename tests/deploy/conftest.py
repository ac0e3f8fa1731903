import shutil

import pytest
from deploying import Archive, raspbian_files

from phayang_deploy.targets import ARMV6, PI_TARGETS
from phayang_deploy.wheels import ARMEL_COMPILER, build_library
from support.programs import require_program


@pytest.fixture(scope="session")
def libraries():
    """The cross-compiled core, by target."""
    for compiler in (ARMEL_COMPILER, *(target.compiler for target in PI_TARGETS)):
        require_program(compiler)
    return {target: build_library(target).read_bytes() for target in PI_TARGETS}


@pytest.fixture
def archive(tmp_path):
    with Archive(tmp_path / "archive") as served:
        yield served


@pytest.fixture
def raspbian(tmp_path, archive, libraries):
    """The files of an ARMv6 system whose one apt source is `archive`."""
    return raspbian_files(tmp_path / "raspbian", archive.url, libraries[ARMV6])


@pytest.fixture(autouse=True)
def no_large_files_left(tmp_path):
    yield
    shutil.rmtree(tmp_path, ignore_errors=True)
