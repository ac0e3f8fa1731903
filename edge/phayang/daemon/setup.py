"""A config with its models and command files loaded. It is built whole before use, so a bad file changes nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from phayang import Recognizer
from phayang.daemon.config import DEFAULT_SET, Config
from phayang.daemon.listener import Ears
from phayang.dictation import Dictation
from phayang.errors import PhayangError
from phayang.grammar import Commands, load_commands
from phayang.model import Model, load_model, model_folder

MAX_EXAMPLES = 200


@dataclass(frozen=True, slots=True)
class Setup:
    config: Config
    ears: dict[str, Ears]  # for each command set; the first is active at the start
    examples: dict[str, list[str]]


def wake_commands(phrases: Sequence[str]) -> Commands:
    try:
        return Commands.from_phrases(phrases, particles=False)
    except PhayangError as error:
        raise PhayangError(f"wake {error} A wake phrase is typed in Thai or Lao letters, as it sounds.") from error


def load_wake_model(main: Model, name: str, profile: Path | None) -> Model:
    """Where one model does both jobs, its profile serves both, unless the wake phrase has its own."""
    return main if profile is None and model_folder(name) == main.folder else load_model(name, profile)


def load_setup(config: Config) -> Setup:
    sets = {name: load_commands(path) for name, path in config.sets.items()}
    intents: dict[str, set[str]] = {}
    for commands in sets.values():
        for intent, slots in commands.intents.items():
            intents.setdefault(intent, set()).update(slots)
    for rule in config.rules:
        rule.check_names(intents)

    trigger = config.trigger
    model = load_model(config.model, config.profile)
    spotter = None
    if trigger.wake is not None:
        wake_model = load_wake_model(model, trigger.wake_model, trigger.wake_profile)
        spotter = Recognizer(wake_model, wake_commands([trigger.wake]), threshold=trigger.wake_threshold, spot=True)
    languages: Mapping[str, Commands | Dictation] = sets
    ears = {
        name: Ears(Recognizer(model, language, threshold=config.threshold), not sets, spotter, trigger)
        for name, language in (languages or {DEFAULT_SET: config.dictation}).items()
    }
    examples = {name: sets[name].examples(MAX_EXAMPLES) if sets else [] for name in ears}
    return Setup(config, ears, examples)
