"""Where the bundled models are."""

from pathlib import Path


def models_folder() -> Path:
    """The installed package's `models/`, else the checkout's."""
    package = Path(__file__).resolve().parent
    bundled = package / "models"
    return bundled if bundled.is_dir() else package.parent.parent / "models"
