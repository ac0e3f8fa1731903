"""Fills {slots} into an action. A value is put in once, as text, and is never read as a template itself."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from phayang.daemon.actions.base import FinalError
from phayang.daemon.events import Event

EVENT_FIELDS = ("event", "id", "time", "set", "text", "intent", "confidence")

# {name}, {name|default}, or {{name}} for the braces themselves. Any other brace is plain text.
_NAME = r"[\w\u0e00-\u0e7f]+"
_PLACEHOLDER = re.compile(rf"\{{(?P<literal>\{{{_NAME}\}})\}}|\{{(?P<name>{_NAME})(?:\|(?P<default>[^{{}}]*))?\}}")


def names_in(template: Any) -> Iterator[str]:
    """The placeholders of a text, or of every text inside a table or list."""
    if isinstance(template, str):
        yield from (match["name"] for match in _PLACEHOLDER.finditer(template) if match["name"])
    elif isinstance(template, dict | list | tuple):
        for item in template.values() if isinstance(template, dict) else template:
            yield from names_in(item)


def fill(template: str, event: Event, escape: Callable[[str], str] = str) -> str:
    def replace(match: re.Match[str]) -> str:
        if match["literal"]:
            return match["literal"]
        value = _value(match, event)
        return escape(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str))

    return _PLACEHOLDER.sub(replace, template)


def fill_json(template: Any, event: Event) -> Any:
    """A text that is one placeholder and nothing else keeps the slot's type."""
    if isinstance(template, dict):
        return {key: fill_json(item, event) for key, item in template.items()}
    if isinstance(template, list):
        return [fill_json(item, event) for item in template]
    if not isinstance(template, str):
        return template
    whole = _PLACEHOLDER.fullmatch(template)
    if not whole or whole["literal"]:
        return fill(template, event)
    return _value(whole, event)


def percent_encode(text: str, unsafe: str) -> str:
    """Writes each character that matches the pattern `unsafe` as %XX."""
    return re.sub(unsafe, lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), text)


def path_segment(value: str) -> str:
    if value in (".", ".."):
        raise FinalError(f"the value '{value}' would lead to another folder")
    return value


def _value(match: re.Match[str], event: Event) -> Any:
    name = match["name"]
    value = event.get("slots", {}).get(name, event.get(name) if name in EVENT_FIELDS else None)
    if value is not None:
        return value
    default = match["default"]
    if default is None:
        raise FinalError(f"this command has no '{name}'. Give a default, as in {{{name}|1}}")
    return int(default) if re.fullmatch("0|-?[1-9][0-9]{0,14}", default) else default
