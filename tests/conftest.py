import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.order import arrange
from support.programs import ROOT, unavailable

# On a busy machine, BLAS threads that wait for each other slow small products badly.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

# The same examples in every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    arrange(items)


@pytest.fixture(scope="session")
def corpus():
    """The speech corpus, which is not part of the repository."""
    folder = Path(os.environ.get("CORPUS") or ROOT.parent / "shared" / "corpus").absolute()
    if not folder.is_dir():
        unavailable(f"no corpus at {folder}: set CORPUS")
    return folder
