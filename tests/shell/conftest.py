import pytest

from support.programs import ROOT


@pytest.fixture(scope="session")
def demo():
    """The bundled synthetic clip, its command list, and what it says."""
    folder = ROOT / "examples" / "demo"
    return folder / "synthetic.flac", folder / "commands.txt", "เปิดไฟห้องนอน"
