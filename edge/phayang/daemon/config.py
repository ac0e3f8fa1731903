"""The config file of `phayang listen`. docs/daemon.md describes each key."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from phayang.daemon.actions.rules import Rule, read_rules
from phayang.daemon.pins import HIGHEST_PIN
from phayang.daemon.toml_table import Table
from phayang.dictation import Dictation

DEFAULT_SET = "default"
DEFAULT_PORT = 8750
MIN_TOKEN_LENGTH = 16

_TOP_LEVEL = ("commands", "model", "profile", "threshold", "device", "player")


@dataclass(frozen=True, slots=True)
class TriggerConfig:
    wake: str | None = None
    wake_model: str = "compact"
    wake_profile: Path | None = None
    wake_threshold: float | None = None
    push_to_talk: bool = False
    button: int | None = None
    timeout: float = 6.0  # seconds of audio in which a command must begin
    chime: bool | Path = True

    @property
    def always(self) -> bool:
        return self.wake is None and not self.push_to_talk


@dataclass(frozen=True, slots=True)
class WebConfig:
    host: str = "127.0.0.1"
    port: int = DEFAULT_PORT
    token: str | None = None
    origins: tuple[str, ...] = ()
    pages: Path | None = None


@dataclass(frozen=True, slots=True)
class Config:
    sets: dict[str, Path] = field(default_factory=dict)  # the first is active at the start; none means dictation
    model: str = "accurate"
    profile: Path | None = None
    threshold: float | None = None
    device: str | None = None
    player: tuple[str, ...] = ("aplay", "-q")
    trigger: TriggerConfig = TriggerConfig()
    dictation: Dictation = field(default_factory=Dictation)
    web: WebConfig | None = None
    rules: tuple[Rule, ...] = ()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def read_config(file: Path) -> Config:
    root = Table.read(file)
    root.allow(*_TOP_LEVEL, "trigger", "dictation", "web", "mqtt", "action")
    defaults = Config()
    trigger = _read_trigger(root.table("trigger"))
    return Config(
        sets=_read_sets(root),
        model=_read_model(root, "model", defaults.model),
        profile=root.path("profile"),
        threshold=root.number("threshold", 0, 1, None),
        device=root.text("device"),
        player=root.arguments("player") if "player" in root else defaults.player,
        trigger=trigger,
        dictation=_read_dictation(root.table("dictation")),
        web=_read_web(root.table("web")) if "web" in root else None,
        rules=read_rules(root, trigger.button, _TOP_LEVEL),
    )


def _read_sets(root: Table) -> dict[str, Path]:
    if not isinstance(root.values.get("commands"), dict):
        single = root.path("commands")
        return {DEFAULT_SET: single} if single else {}
    table = root.table("commands")
    if not table.values:
        raise root.error("commands", '[commands] is empty. Add a line such as menu = "menu.txt", or remove it.')
    for name, value in table.values.items():
        if name in _TOP_LEVEL and not os.path.isfile(table.resolve(str(value))):
            raise table.error(name, f"'{name}' names no command file. If it is a setting, move it above [commands].")
    return {name: path for name in table.values if (path := table.existing_file(name, "Name a command file."))}


def _read_model(table: Table, key: str, default: str) -> str:
    name = table.text(key) or default
    return name if name in ("accurate", "compact") else str(table.resolve(name))


def _read_trigger(table: Table) -> TriggerConfig:
    keys = ("wake", "wake_model", "wake_profile", "wake_threshold", "push_to_talk", "button", "timeout", "chime")
    table.allow(*keys, top_level=("commands", "model", "profile", "device", "player"))
    defaults = TriggerConfig()
    button = table.integer("button", 0, HIGHEST_PIN, None)
    is_file = isinstance(table.values.get("chime"), str)
    own_chime = table.existing_file("chime", "Name a sound file, or write chime = true.") if is_file else None
    return TriggerConfig(
        wake=table.text("wake"),
        wake_model=_read_model(table, "wake_model", defaults.wake_model),
        wake_profile=table.path("wake_profile"),
        wake_threshold=table.number("wake_threshold", 0, 1, None),
        push_to_talk=table.flag("push_to_talk", False) or button is not None,
        button=button,
        timeout=table.number("timeout", 1, 3600, defaults.timeout),
        chime=own_chime or table.flag("chime", True),
    )


def _read_dictation(table: Table) -> Dictation:
    table.allow("digits", "editing", "words", "language", "second_pass", top_level=_TOP_LEVEL)
    return Dictation(
        digits=table.flag("digits", False),
        editing=table.flag("editing", True),
        words=table.path("words"),
        language=table.path("language"),
        second_pass=table.flag("second_pass", False),
    )


def _read_web(table: Table) -> WebConfig:
    table.allow("host", "port", "token", "origins", "pages", top_level=_TOP_LEVEL)
    web = WebConfig(
        host=table.text("host") or WebConfig().host,
        port=table.integer("port", 0, 65535, DEFAULT_PORT),
        token=table.text("token"),
        origins=tuple(origin.lower().rstrip("/") for origin in table.texts("origins")),
        pages=table.path("pages"),
    )
    make_one = "Make one with `openssl rand -hex 16`."
    if web.token is None and not is_loopback(web.host):
        raise table.error("host", f"other machines can reach {web.host}, so [web] needs a 'token'. {make_one}")
    if web.token is not None and not re.fullmatch(rf"[A-Za-z0-9._~-]{{{MIN_TOKEN_LENGTH},}}", web.token):
        raise table.error(
            "token", f"'token' needs {MIN_TOKEN_LENGTH} or more letters, digits or ._~- signs. {make_one}"
        )
    for origin in web.origins:
        if not re.fullmatch(r"https?://[a-z0-9.:\[\]_-]+", origin):
            raise table.error("origins", f"'{origin}' is not an origin. Write it like \"http://localhost:3000\".")
    if web.pages and not os.path.isdir(web.pages):
        raise table.error("pages", f"there is no folder {web.pages}. Name the folder that holds your pages.")
    return web
