"""The user's config and commands: checked here, and gathered with the files that they name."""

import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from phayang.daemon.config import DEFAULT_SET, Config, read_config
from phayang.daemon.setup import load_setup
from phayang.daemon.toml_table import Table
from phayang.errors import PhayangError
from phayang.model import BUNDLED as BUNDLED_MODELS
from phayang.model import FILE_NAME as MODEL_FILE
from phayang_deploy.targets import ARMV6, Target
from phayang_deploy.workstation import CHECKOUT

DEMO = CHECKOUT / "examples" / "demo"
DEFAULT_CONFIG = CHECKOUT / "deploy" / "default.toml"
MAX_FILES = 10_000
MAX_BYTES = 500_000_000
_LEFT_BY_TRAINING = ("work", "dropped.tsv")

# The keys that may name a file or folder; "*" is every key of a table, or every item of a list.
_PATH_KEYS = (
    "commands commands.* model profile player.* trigger.wake_model trigger.wake_profile trigger.chime "
    "dictation.words dictation.language web.pages mqtt.ca action.*.run.* action.*.sound"
)


@dataclass(frozen=True, slots=True)
class Settings:
    files: dict[str, Path]  # by their names in a release's settings/
    config: str
    commands: str | None
    model: str | None  # in place of the config's
    names_model: bool  # or a profile, which fits only one
    is_default: bool  # nothing was given, so a device keeps the settings that it has

    def description(self, target: Target) -> dict[str, Any]:
        """For phayang_installer/service.py."""
        model = self.model or ("compact" if target is ARMV6 and not self.names_model else None)
        return {"config": self.config, "commands": self.commands, "model": model}


def read_settings(config: Path | None, commands: Path | None, model: str | None) -> Settings:
    """Loads everything as the service will, so that a mistake is found before anything is sent."""
    is_default = not (config or commands or model)
    if model and not (config or commands):
        raise PhayangError("MODEL alone would replace the device's commands too. Give COMMANDS or CONFIG with it.")
    commands = commands or (None if config else DEMO / "commands.txt")
    config = config or DEFAULT_CONFIG
    root = Table.read(config)
    parsed = _without_own_profiles(read_config(config), root)
    load_setup(replace(parsed, sets={DEFAULT_SET: commands} if commands else parsed.sets, model=model or parsed.model))

    files, config_name = _with_named_files(root)
    commands_name = None
    if commands:
        commands_name = f"commands{commands.suffix}"
        files[commands_name] = commands
    if model and model not in BUNDLED_MODELS:
        files |= {f"model/{path.relative_to(model)}": path for path in _files_in(Path(model))}
        model = "model"
    if sum(path.stat().st_size for path in files.values()) > MAX_BYTES:
        raise PhayangError(f"{config}: names over {MAX_BYTES // 10**6} MB of files. Copy the large ones yourself.")
    return Settings(files, config_name, commands_name, model, "model" in root or "profile" in root, is_default)


def _without_own_profiles(config: Config, root: Table) -> Config:
    """One at an absolute path was made on the device, which checks it before the release is tried."""
    if os.path.isabs(root.text("profile") or ""):
        config = replace(config, profile=None)
    if os.path.isabs(root.table("trigger").text("wake_profile") or ""):
        config = replace(config, trigger=replace(config.trigger, wake_profile=None))
    return config


def _with_named_files(root: Table) -> tuple[dict[str, Path], str]:
    """The files keep their places relative to each other, so the config works as it is. An absolute path is the
    device's own, and is not sent."""
    config = root.file.absolute()
    found = {Path(os.path.normpath(config)): config}
    for key in _PATH_KEYS.split():
        for name in _texts_at(root.values, key.split(".")):
            is_argument = key.endswith(("run.*", "player.*"))
            if name.startswith("~/") and not is_argument:
                raise PhayangError(f"{root.file}: {name} is in a home folder, which the service lacks. Move it here.")
            if os.path.isabs(name) or (key.endswith("model") and name in BUNDLED_MODELS):
                continue
            pattern = re.sub(r"\{[^{}]*\}", "*", glob.escape(name)) if key.endswith("sound") else glob.escape(name)
            for path in (config.parent / match for match in glob.glob(pattern, root_dir=config.parent)):
                if os.path.isfile(path) or not is_argument:
                    found |= {Path(os.path.normpath(file)): file for file in _files_in(path)}
    top = os.path.commonpath([path.parent for path in found])
    files = {f"config/{name.relative_to(top)}": path for name, path in found.items()}
    return files, next(iter(files))


def _texts_at(value: Any, keys: list[str]) -> Iterator[str]:
    if not keys:
        yield from [value] if isinstance(value, str) else []
    elif keys[0] == "*":
        for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
            yield from _texts_at(item, keys[1:])
    elif isinstance(value, dict):
        yield from _texts_at(value.get(keys[0]), keys[1:])


def _files_in(path: Path) -> list[Path]:
    """Less hidden ones, such as .git, and what training left beside a model: it holds speakers' words, or voices."""
    files = [path] if path.is_file() else []
    for folder, folders, names in os.walk(path):
        unsent = {name for name in (*folders, *names) if name.startswith(".")}
        if MODEL_FILE in names:
            unsent.update(_LEFT_BY_TRAINING)
        folders[:] = sorted(set(folders) - unsent)
        files += (Path(folder, name) for name in sorted(set(names) - unsent) if Path(folder, name).is_file())
        if len(files) > MAX_FILES:
            raise PhayangError(f"{path}: holds over {MAX_FILES} files. Name a folder with only what the device needs.")
    return files
