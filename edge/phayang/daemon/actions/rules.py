"""The [[action]] tables of the config file: what to do, and on which events."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from phayang.daemon.actions.base import Action
from phayang.daemon.actions.local import Gpio, Program, Sound
from phayang.daemon.actions.mqtt import Broker, Mqtt
from phayang.daemon.actions.template import EVENT_FIELDS, names_in
from phayang.daemon.actions.webhook import Webhook
from phayang.daemon.events import Event
from phayang.daemon.toml_table import Table, suggest
from phayang.thai.text import phrase_key

_COMMON_KEYS = ("event", "intent", "max_age", "timeout", "retries")
_KEYS_OF_KIND = {
    "run": (),
    "webhook": ("method", "headers", "json", "body"),
    "mqtt": ("json", "body", "retain"),
    "gpio": ("state", "pulse", "active_low"),
    "sound": (),
}


@dataclass(frozen=True, slots=True)
class Rule:
    name: str  # for the log
    event: str
    intents: frozenset[str]  # none means any
    action: Action
    max_age: float
    timeout: float
    retries: int
    source: Table

    def matches(self, event: Event) -> bool:
        return event["event"] == self.event and (not self.intents or phrase_key(event["intent"]) in self.intents)

    def check_names(self, intents: Mapping[str, Collection[str]]) -> None:
        """Refuses an intent or a slot that no command has: the action could never be done."""
        if self.event == "command" and not intents:
            raise self.source.error(None, "there are no commands. Set 'commands', or give event = \"dictation\" here.")
        known = {phrase_key(intent) for intent in intents} if self.intents else set()
        for intent in self.source.texts("intent"):
            if phrase_key(intent) not in known:
                raise self.source.error("intent", f"no command has the intent '{intent}'. {suggest(intent, intents)}")
        chosen = [name for name in intents if not self.intents or phrase_key(name) in self.intents]
        slots = {slot for name in chosen for slot in intents[name]} if self.event == "command" else set()
        valid = [*sorted(slots), *EVENT_FIELDS]
        for key, value in self.source.values.items():
            for name in () if key == "intent" else names_in(value):
                if name not in valid:
                    remedy = f"{suggest(name, valid)} For the braces themselves, write {{{{{name}}}}}."
                    raise self.source.error(key, f"this action's events have no slot '{name}'. {remedy}")


def read_rules(root: Table, button: int | None, top_level: Collection[str]) -> tuple[Rule, ...]:
    broker = Broker.read(root.table("mqtt"), top_level)
    rules = tuple(_read_rule(table, number, broker, top_level) for number, table in enumerate(root.tables("action"), 1))
    outputs = output_pins(rules)
    for rule in rules:
        if isinstance(gpio := rule.action, Gpio):
            if gpio.pin == button:
                raise rule.source.error("gpio", f"GPIO {button} is the push-to-talk button. Choose another pin.")
            if gpio.active_low != outputs[gpio.pin]:
                raise rule.source.error("gpio", f"give every action on GPIO {gpio.pin} the same 'active_low'.")
    return rules


def output_pins(rules: Collection[Rule]) -> dict[int, bool]:
    """Whether each pin is active low."""
    return {rule.action.pin: rule.action.active_low for rule in rules if isinstance(rule.action, Gpio)}


def _read_rule(table: Table, number: int, broker: Broker, top_level: Collection[str]) -> Rule:
    kinds = [kind for kind in _KEYS_OF_KIND if kind in table]
    options = [key for kind in kinds or _KEYS_OF_KIND for key in _KEYS_OF_KIND[kind]]
    table.allow(*_COMMON_KEYS, *_KEYS_OF_KIND, *options, top_level=top_level)
    if len(kinds) != 1:
        raise table.error(
            None, f"an action needs exactly one of {', '.join(_KEYS_OF_KIND)}. Start each with [[action]]."
        )
    kind = kinds[0]
    event = table.choice("event", ("command", "rejected", "dictation", "wake"), "command")
    if "intent" in table and (event != "command" or not table.texts("intent")):
        raise table.error("intent", "'intent' names one or more intents, and goes only with commands. Remove it.")
    if event == "wake" and kind == "sound":
        raise table.error("sound", "this would drown a command said in the same breath. Use 'chime' in [trigger].")
    return Rule(
        name=f"action {number} ({kind})",
        event=event,
        intents=frozenset(phrase_key(intent) for intent in table.texts("intent")),
        action=_read_action(kind, table, broker),
        max_age=table.number("max_age", 0.1, 3600, 10.0),
        timeout=table.number("timeout", 0.1, 3600, 3.0 if kind in ("webhook", "mqtt") else 30.0),
        # A program that failed half way may not be safe to run twice.
        retries=table.integer("retries", 0, 10, 2 if kind in ("webhook", "mqtt") else 0),
        source=table,
    )


def _read_action(kind: str, table: Table, broker: Broker) -> Action:
    match kind:
        case "run":
            return Program.read(table)
        case "webhook":
            return Webhook.read(table)
        case "mqtt":
            return Mqtt.read(table, broker)
        case "gpio":
            return Gpio.read(table)
        case _:
            return Sound.read(table)
