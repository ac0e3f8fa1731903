"""YAML as a tree that knows its lines, and that leaves the type of a value to the place where it is used."""

import difflib
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import yaml

from phayang.errors import PhayangError
from phayang.grammar.template import CommandFile

MAX_NESTING = 30
MAX_VALUES = 300_000  # with every alias written out

_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,17})")
_FRACTION = re.compile(r"[-+]?((0|[1-9][0-9]{0,17})?\.[0-9]{1,17})([eE][-+]?[0-9]{1,2})?")
_CONSTANTS = {"true": True, "false": False, "null": None, "~": None, "": None}
_OLD_FLAGS = {"yes": True, "on": True, "no": False, "off": False}
# YAML 1.1 reads these as octal, hexadecimal, base 60 or without their underscores.
_OLD_NUMBER = re.compile(r"[-+]?(0[0-9]+|0[xb][0-9a-fA-F]+|[0-9]+(:[0-5]?[0-9])+|[0-9]+(_[0-9]+)+)")
_QUOTE_HINT = 'Put a template in quotes when it starts with [ or {, as in - "[ช่วย]เปิดไฟ".'


@dataclass(frozen=True, eq=False)
class Node:
    """Each accessor raises a PhayangError with the line when the value is of another kind."""

    value: "str | list[Node] | dict[str, Node]"
    line: int
    file: CommandFile
    quoted: bool = False
    size: int = 1
    depth: int = 0

    def error(self, message: str) -> PhayangError:
        return self.file.error(self.line, message)

    @property
    def is_empty(self) -> bool:
        return isinstance(self.value, str) and not self.quoted and self.value in ("", "~", "null")

    def text(self, what: str) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{what} must be text. {_QUOTE_HINT}")
        if not self.value.strip():
            raise self.error(f"{what} is empty. Fill it in, or remove it.")
        return self.value

    def items(self, what: str) -> "list[Node]":
        if self.is_empty:
            return []
        if not isinstance(self.value, list):
            raise self.error(f"{what} must be a list. Put each item on a line of its own, after '- '.")
        return self.value

    def entries(self, what: str) -> "dict[str, Node]":
        if self.is_empty:
            return {}
        if not isinstance(self.value, dict):
            raise self.error(f"{what} must be made of 'key: value' lines. Check the colons and the indentation.")
        return self.value

    def fields(self, what: str, known: Collection[str], required: Collection[str] = ()) -> "dict[str, Node]":
        """Entries with fixed keys. Other programs may keep their own keys here, but a near miss is a mistake."""
        entries = self.entries(what)
        for key, node in entries.items():
            if key not in known:
                if hint := suggest(key, known):
                    raise node.error(f"{what} has no key {key!r}.{hint}")
                self.file.warn(node.line, f"{key!r} is not a key of {what}, and is ignored")
        for key in required:
            if key not in entries:
                raise self.error(f"{what} has no {key!r}. Add it, or check the indentation.")
        return entries

    def flag(self, what: str) -> bool:
        value = (_CONSTANTS | _OLD_FLAGS).get(self.text(what).lower())
        if value is None:
            raise self.error(f"{what} must be true or false.")
        return value

    def integer(self, what: str) -> int:
        if not _INTEGER.fullmatch(text := self.text(what)):
            raise self.error(f"{what} must be a whole number without commas or leading zeros, not {text!r}.")
        return int(text)

    def number(self, what: str) -> Decimal:
        if not _INTEGER.fullmatch(text := self.text(what)) and not _FRACTION.fullmatch(text):
            raise self.error(f"{what} must be a number such as 10 or 0.5, not {text!r}.")
        return Decimal(text)

    def data(self) -> Any:
        """As a value for JSON."""
        if isinstance(self.value, list):
            return [item.data() for item in self.value]
        if isinstance(self.value, dict):
            return {key: item.data() for key, item in self.value.items()}
        text = self.value
        if self.quoted:
            return text
        if text.lower() in _CONSTANTS:
            return _CONSTANTS[text.lower()]
        if _INTEGER.fullmatch(text):
            return int(text)
        if _FRACTION.fullmatch(text) and math.isfinite(float(text)):
            return float(text)
        if text.lower() in _OLD_FLAGS or _OLD_NUMBER.fullmatch(text):
            self.file.warn(self.line, f"{text} is taken as text, unlike in older YAML. Put it in quotes to be clear")
        return text


def suggest(name: str, known: Collection[str]) -> str:
    by_lower_case = {key.lower(): key for key in known}
    matches = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75)
    return f" Did you mean {by_lower_case[matches[0]]!r}?" if matches else ""


def from_data(data: Any, line: int, file: CommandFile) -> Node:
    """JSON data as if it all stood on one line."""
    if isinstance(data, dict):
        return Node({key: from_data(item, line, file) for key, item in data.items()}, line, file)
    if isinstance(data, list):
        return Node([from_data(item, line, file) for item in data], line, file)
    if isinstance(data, str):
        return Node(data, line, file, quoted=True)
    return Node("" if data is None else str(data), line, file)


def parse_yaml(text: str, file: CommandFile) -> Node:
    text = text.replace("\u00a0", " ")  # text copied from a web page has these in place of spaces
    try:
        return _Parser(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), file).document()
    except yaml.MarkedYAMLError as error:
        raise _explain(error, text.split("\n"), file) from None
    except yaml.YAMLError:
        unreadable = re.search("[\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, unreadable.start() if unreadable else 0) + 1
        raise file.error(line, "YAML allows no control characters. Type the line again.") from None


def _explain(error: yaml.MarkedYAMLError, lines: list[str], file: CommandFile) -> PhayangError:
    mark = error.problem_mark
    if error.context_mark and re.search("quoted|simple key|flow", error.context or ""):
        mark = error.context_mark  # where the unfinished thing began
    index = min(mark.line if mark else 0, len(lines) - 1)
    if re.match(r"[ -]*\t", lines[index]):
        remedy = "Indent with spaces, not tabs."
    elif re.search(r"(^\s*-|:) +[\[{]", lines[index]):
        remedy = _QUOTE_HINT
    else:
        remedy = "Check the indentation, colons and quotes here and on the line before."
    return file.error(index + 1, f"not valid YAML ({error.problem}). {remedy}")


class _Parser:
    def __init__(self, events: Iterator[Any], file: CommandFile) -> None:
        self._events = events
        self._file = file
        self._anchors: dict[str, Node] = {}

    def document(self) -> Node:
        root = Node("", 1, self._file)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 0)
                if not root.is_empty and not node.is_empty:
                    raise node.error("a second YAML document starts here. Remove the '---' and merge the two.")
                root = root if node.is_empty else node
        return root

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._file.error(line, f"*{event.anchor} names no finished anchor. Define it above this line.")
            return self._anchors[event.anchor]
        if event.tag and event.tag.startswith("!"):
            raise self._file.error(line, f"tags such as {event.tag} are not supported. Write the value in its place.")
        if isinstance(event, yaml.ScalarEvent):
            if re.search("[\ud800-\udfff]", event.value):
                raise self._file.error(line, "an escape here is half of a character. Type the character itself.")
            node = Node(event.value, line, self._file, bool(event.style) or event.tag == "tag:yaml.org,2002:str")
        else:
            node = self._collection(isinstance(event, yaml.MappingStartEvent), line, depth)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _collection(self, is_mapping: bool, line: int, depth: int) -> Node:
        too_deep = self._file.error(line, f"nested more than {MAX_NESTING} levels deep. Check the brackets.")
        if depth > MAX_NESTING:
            raise too_deep
        children: list[Node] = []
        size = 1
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            children.append(self._node(event, depth + 1))
            size += children[-1].size
            if size > MAX_VALUES:
                raise self._file.error(
                    line, f"this holds more than {MAX_VALUES:,} values. Use fewer, or fewer aliases."
                )
        height = 1 + max((child.depth for child in children), default=0)
        if height > MAX_NESTING:
            raise too_deep
        return Node(_pair_up(children) if is_mapping else children, line, self._file, size=size, depth=height)


def _pair_up(children: list[Node]) -> dict[str, Node]:
    entries: dict[str, Node] = {}
    inherited: dict[str, Node] = {}
    for key, node in zip(children[::2], children[1::2], strict=True):
        name = key.text("a key")
        if name == "<<":
            for parent in node.value if isinstance(node.value, list) else [node]:
                inherited = parent.entries("what << merges") | inherited
        elif name in entries:
            raise key.error(f"{name!r} is already on line {entries[name].line}. Merge the two, or rename one.")
        elif isinstance(node.value, str):
            entries[name] = node
        else:  # a block is known by the line of its key
            entries[name] = Node(node.value, key.line, node.file, size=node.size, depth=node.depth)
    return inherited | entries
