"""The models and commands that `phayang serve` offers, and the recognisers that its clients borrow."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from wyoming.event import Event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram

from phayang import Recognizer
from phayang.daemon.setup import load_wake_model, wake_commands
from phayang.daemon.wyoming.pool import Pool
from phayang.dictation import Dictation
from phayang.grammar import Commands, load_commands
from phayang.languages import NAMES, THAI, language_of
from phayang.model import load_model
from phayang.results import Utterance
from phayang.thai.text import phrase_key

PROGRAM = "phayang"  # part of Home Assistant's unique id: never change it
MAX_TRANSCRIPTIONS = 12
MAX_WAKE_STREAMS = 32


@dataclass(frozen=True, slots=True)
class Settings:
    model: str
    threshold: float | None
    commands: str | None
    dictation: Dictation
    wake: Sequence[str]
    wake_model: str
    wake_threshold: float | None
    profile: Path | None = None
    wake_profile: Path | None = None


class Engine:
    def __init__(self, settings: Settings) -> None:
        model = load_model(settings.model, settings.profile)
        self._dictation = settings.commands is None
        language = settings.dictation if settings.commands is None else load_commands(settings.commands, digits=True)
        self.speech = Pool(lambda: Recognizer(model, language, threshold=settings.threshold), MAX_TRANSCRIPTIONS)
        self.wake_names = list({phrase_key(phrase): phrase.strip() for phrase in settings.wake}.values())
        self.wake: Pool | None = None
        if self.wake_names:
            wake_model = load_wake_model(model, settings.wake_model, settings.wake_profile)
            phrases = wake_commands(self.wake_names)
            self.wake = Pool(
                lambda: Recognizer(wake_model, phrases, threshold=settings.wake_threshold, spot=True), MAX_WAKE_STREAMS
            )
        self.info = _describe(model.name, _languages(language), self.wake_names)

    def transcript(self, utterances: Sequence[Utterance]) -> str:
        """Home Assistant's Thai sentences match only unspaced text, and one sentence at a time."""
        if self._dictation:
            return _unspaced(" ".join(utterance.text for utterance in utterances))
        accepted = [utterance for utterance in utterances if utterance.intent is not None]
        if not accepted:
            return ""
        best = max(accepted, key=lambda utterance: utterance.confidence)
        # A template's text has spaces only inside names, where Home Assistant has them too.
        return _unspaced(best.text) if best.text == best.intent else best.text


def _unspaced(text: str) -> str:
    """Latin words and numbers keep the spaces between them."""
    return re.sub(r"(?<![!-~]) | (?![!-~])", "", " ".join(text.split()))


def _languages(heard: Commands | Dictation) -> list[str]:
    if isinstance(heard, Dictation):
        return [THAI]
    return sorted({arc.written.language for arc in heard.graph.arcs if arc.written}, reverse=True)


def _describe(model: str, languages: list[str], wake_names: Sequence[str]) -> Event:
    try:
        version = metadata.version("phayang")
    except metadata.PackageNotFoundError:
        version = None

    def artifact(name: str, description: str) -> dict[str, Any]:
        attribution = Attribution(name=PROGRAM, url="")
        return {
            "name": name,
            "description": description,
            "attribution": attribution,
            "installed": True,
            "version": version,
        }

    speech_model = AsrModel(**artifact(model, " and ".join(NAMES[each] for each in languages)), languages=languages)
    wake_models = [
        WakeModel(**artifact(name, name), languages=[language_of(name) or THAI], phrase=name) for name in wake_names
    ]
    return Info(
        asr=[AsrProgram(**artifact(PROGRAM, "Offline Thai speech recognition"), models=[speech_model])],
        wake=[WakeProgram(**artifact(PROGRAM, "Typed Thai wake phrases"), models=wake_models)] if wake_models else [],
    ).event()
