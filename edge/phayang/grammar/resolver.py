"""From hassil's expressions to templates: rules and lists are looked up and checked."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import permutations, product
from typing import Any

import hassil

from phayang.grammar.context import ContextRule, read_context
from phayang.grammar.meaning import slot_labels
from phayang.grammar.ranges import MAX_NUMBER
from phayang.grammar.syntax import is_template, parse_template, sequence_parts
from phayang.grammar.template import (
    MAX_DEPTH,
    MAX_LENGTH,
    SPACE,
    Group,
    NumberRange,
    Outcome,
    Template,
    Text,
    Unsayable,
    group,
    measure,
    value_list,
)
from phayang.grammar.yaml_tree import Node, suggest
from phayang.thai.text import THAI_LETTER, normalize

MAX_PERMUTED = 12
MAX_SPELLINGS = 1000  # of a value without `out`, each of which is a meaning of its own

_INLINE_RANGE = re.compile(r"(-?[0-9]{1,18})\.\.(-?[0-9]{1,18})(?:,([0-9]{1,18}))?")
_TENTHS = {"halves": (5,), "tenths": tuple(range(1, 10))}
_RANGE_KEYS = ("from", "to", "step", "multiplier", "fractions", "type", "digits", "words", "words_language")


@dataclass(frozen=True, eq=False)
class Definitions:
    rules: dict[str, Node]
    lists: dict[str, Node]


@dataclass(frozen=True)
class Scope:
    definitions: Definitions
    context: tuple[ContextRule, ...] = ()


@dataclass(frozen=True)
class _Value:
    spoken: Node
    out: Any
    context: dict[str, Any]


class Resolver:
    """Templates on `borrowed_line` are another project's: signs and Latin letters in them are skipped, not refused."""

    def __init__(self, borrowed_line: int | None = None) -> None:
        self.unsayable: dict[str, int] = {}  # each reason, with the first line that it holds for
        self.enforced: set[ContextRule] = set()
        self._borrowed_line = borrowed_line
        self._open: list[str] = []
        self._depth = 0
        self._parse = cache(parse_template)
        self._rule = cache(self._resolve_rule)
        self._values = cache(_read_values)
        self._list = cache(self._resolve_list)
        self._chosen = cache(self._resolve_values)

    def template(self, node: Node, scope: Scope) -> Template:
        return _within_limits(self._convert(self._parse(node), node, scope), node)

    def _convert(self, expression: hassil.Expression | str, node: Node, scope: Scope) -> Template:
        if isinstance(expression, hassil.TextChunk):
            expression = expression.original_text
        if isinstance(expression, str):
            return self._text(expression, node)
        if isinstance(expression, hassil.RuleReference):
            name = expression.rule_name.strip()
            with self._entering(f"<{name}>", node):
                return self._rule(_look_up(name, scope.definitions.rules, "expansion_rules", node), scope)
        if isinstance(expression, hassil.ListReference):
            return self._slot(expression.list_name.strip(), expression.slot_name.strip(), node, scope)

        assert isinstance(expression, hassil.Group)
        is_sequence = isinstance(expression, hassil.Sequence)
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise node.error("rules and groups nest too deeply here. Use fewer levels.")
        parts = sequence_parts(expression) if is_sequence else expression.items
        items = [self._convert(part, node, scope) for part in parts]
        self._depth -= 1
        if not isinstance(expression, hassil.Permutation):
            return group("sequence" if is_sequence else "choice", items)
        if len(items) > MAX_PERMUTED:
            raise node.error(f"a permutation may have {MAX_PERMUTED} parts. Fix the order of some.")
        return group("permutation", items)

    @contextmanager
    def _entering(self, name: str, node: Node) -> Iterator[None]:
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise node.error(f"{name} leads back to itself ({circle}). Write the repeats out.")
        if len(self._open) > MAX_DEPTH // 3:
            raise node.error("rules and lists nest too deeply here. Use fewer levels.")
        self._open.append(name)
        yield
        self._open.pop()

    def _resolve_rule(self, node: Node, scope: Scope) -> Template:
        return self.template(node, scope)

    def _text(self, typed: str, node: Node) -> Template:
        text, line = normalize(typed), node.line
        node.file.note_language(text)
        if text and line == self._borrowed_line and not re.search(f"{THAI_LETTER}|ๆ|\\d", text):
            return self._noting(Unsayable(f"the unspoken spelling {text!r}"), line)
        parts = [Text(text, line, "".join(typed.split()))] if text else []
        return group("sequence", [SPACE] * typed.startswith(" ") + parts + [SPACE] * typed.endswith(" "))

    def _slot(self, name: str, slot: str, node: Node, scope: Scope) -> Template:
        if bounds := _INLINE_RANGE.fullmatch(name):
            if slot == name:
                raise node.error(f"{{{name}}} needs the name of its slot, as in {{{name}:level}}.")
            return _number_range(slot, int(bounds[1]), int(bounds[2]), int(bounds[3] or 1), node)
        if not slot:
            raise node.error(f"{{{name}:}} has no slot name. Write it after the colon.")
        with self._entering(f"{{{name}}}", node):
            template = self._list(name, _look_up(name, scope.definitions.lists, "lists", node), slot, scope)
        return self._noting(template, node.line)

    def _noting(self, template: Template, line: int) -> Template:
        if isinstance(template, Unsayable):
            self.unsayable.setdefault(template.reason, line)
        return template

    def _resolve_list(self, name: str, node: Node, slot: str, scope: Scope) -> Template:
        fields = node.fields(f"the list {name!r}", ("values", "range", "wildcard"))
        if "range" in fields:
            return _read_range(fields["range"], slot)
        if "values" not in fields:
            if "wildcard" in fields and fields["wildcard"].flag("wildcard"):
                return Unsayable(f"the wildcard {{{name}}}")
            raise node.error(f"the list {name!r} has neither 'values' nor 'range'. Add one of them.")
        values = self._values(fields["values"])
        # A key that no value has is for another list to give, or for the program that gets the command.
        rules = [rule for rule in scope.context if any(rule.key in value.context for value in values)]
        self.enforced.update(rules)
        chosen = tuple(index for index, value in enumerate(values) if all(rule.allows(value.context) for rule in rules))
        copied = tuple(rule for rule in rules if rule.slot)
        if chosen and (result := self._chosen(fields["values"], chosen, slot, copied, scope.definitions)):
            return result
        needs = ", ".join(f"{rule.key} {' or '.join(sorted(rule.values or ()))}" for rule in rules if not rule.excludes)
        return Unsayable(f"{{{name}}}, which has no value" + (f" with {needs}" if needs else ""))

    def _resolve_values(
        self, node: Node, chosen: tuple[int, ...], slot: str, copied: tuple[ContextRule, ...], definitions: Definitions
    ) -> Template | None:
        sayings: list[tuple[Template, Outcome]] = []
        for value in map(self._values(node).__getitem__, chosen):
            extra = [label for rule in copied for label in slot_labels(rule.slot or "", value.context[rule.key])]
            for template, out in self._sayings(value, Scope(definitions)):
                sayings.append((template, Outcome((*slot_labels(slot, out), *extra), repr(out), value.spoken.line)))
        return _within_limits(value_list(sayings), node) if sayings else None

    def _sayings(self, value: _Value, scope: Scope) -> Iterator[tuple[Template, Any]]:
        node = value.spoken
        typed = node.text("a value").strip()
        if not is_template(typed):
            out = node.data() if typed.isascii() and typed.lstrip("-").replace(".", "", 1).isdigit() else typed
            if not normalize(typed):
                raise node.error("a value is empty. Fill it in, or remove it.")
            node.file.note_language(typed)
            yield Text(normalize(typed), node.line, typed), out if value.out is None else value.out
        elif not isinstance(template := self.template(node, scope), Unsayable):
            if value.out is not None:
                yield template, value.out
                return
            for spelling in filter(None, (" ".join(text.split()) for text in _spellings(template, node))):
                yield Text(normalize(spelling), node.line, spelling), spelling


def _look_up(name: str, known: dict[str, Node], section: str, node: Node) -> Node:
    if name not in known:
        raise node.error(f"{name!r} is not in '{section}'.{suggest(name, known) or ' Define it there.'}")
    return known[name]


def _within_limits(template: Template, node: Node) -> Template:
    length, depth = measure(template)
    if length > MAX_LENGTH:
        raise node.error(f"this can grow longer than the {MAX_LENGTH:,} characters of a command. Shorten it.")
    if depth > MAX_DEPTH:
        raise node.error("rules and groups nest too deeply here. Use fewer levels.")
    return template


def _read_values(node: Node) -> list[_Value]:
    values = []
    for item in node.items("'values'"):
        if isinstance(item.value, dict):
            fields = item.fields("a value", ("in", "out", "context", "metadata"), required=["in"])
            out = fields["out"].data() if "out" in fields else None
            values.append(_Value(fields["in"], out, read_context(fields.get("context"))))
        else:
            values.append(_Value(item, None, {}))
    return values


def _spellings(template: Template, node: Node) -> list[str]:
    """Every text of a value that has no `out`, and so stands for what was said."""
    too_many = node.error("this value has too many forms to stand for itself. Write it as 'in', and give it an 'out'.")

    @cache
    def spell(part: Template) -> list[str]:
        if isinstance(part, Text):
            return [part.text]
        if not isinstance(part, Group):
            raise too_many
        choices = [spell(item) for item in part.items]
        orders = permutations(choices) if part.kind == "permutation" else [choices]
        joined = ("".join(texts) for order in orders for texts in product(*order))
        texts = []
        for text in (text for choice in choices for text in choice) if part.kind == "choice" else joined:
            texts.append(text)
            if len(texts) > MAX_SPELLINGS:
                raise too_many
        return texts

    return spell(template)


def _read_range(node: Node, slot: str) -> NumberRange:
    fields = node.fields("a range", _RANGE_KEYS, required=("from", "to"))
    step = fields["step"].integer("'step'") if "step" in fields else 1
    numbers = _number_range(slot, fields["from"].integer("'from'"), fields["to"].integer("'to'"), step, node)
    fractions = fields["fractions"].text("'fractions'") if "fractions" in fields else None
    if fractions and fractions not in _TENTHS:
        raise fields["fractions"].error(f"'fractions' must be halves or tenths, not {fractions!r}.")
    multiplier = fields["multiplier"].number("'multiplier'") if "multiplier" in fields else Decimal(1)
    return replace(numbers, tenths=_TENTHS[fractions] if fractions else (), multiplier=multiplier)


def _number_range(slot: str, first: int, last: int, step: int, node: Node) -> NumberRange:
    if first > last or step < 1:
        raise node.error(f"a range from {first} to {last} in steps of {step} is empty. Count upwards, by 1 or more.")
    if max(-first, last) > MAX_NUMBER:
        raise node.error(f"a range may reach {MAX_NUMBER:,}. Narrow it.")
    return NumberRange(slot, range(first, last + 1, step), last, line=node.line)
