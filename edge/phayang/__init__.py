"""Thai speech recognition that runs offline on a Raspberry Pi. docs/api.md shows how to use it."""

from importlib import import_module
from typing import TYPE_CHECKING

from phayang.dictation import Dictation
from phayang.errors import PhayangError
from phayang.results import TimedSyllable, TimedWord, Utterance

if TYPE_CHECKING:
    from phayang.grammar import Commands, load_commands
    from phayang.model import Model, load_model
    from phayang.recognizer import Recognizer

__all__ = [
    "Commands",
    "Dictation",
    "Model",
    "PhayangError",
    "Recognizer",
    "TimedSyllable",
    "TimedWord",
    "Utterance",
    "load_commands",
    "load_model",
]

# Imported on first use, so that `phayang --help` needs no C core.
_MODULE_OF = {
    "Commands": "grammar",
    "load_commands": "grammar",
    "Model": "model",
    "load_model": "model",
    "Recognizer": "recognizer",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
