"""hassil's context: which values of a list a block of sentences allows."""

import json
from dataclasses import dataclass
from typing import Any

from phayang.grammar.yaml_tree import Node


@dataclass(frozen=True)
class ContextRule:
    key: str
    values: frozenset[str] | None  # as JSON; None matches any value
    excludes: bool = False
    slot: str | None = None  # where to copy the value

    def allows(self, context: dict[str, Any]) -> bool:
        if self.key not in context:
            return self.excludes
        return (self.values is None or json.dumps(context[self.key]) in self.values) != self.excludes


def read_context_rules(block: dict[str, Node]) -> tuple[ContextRule, ...]:
    rules = []
    for name, excludes in (("requires_context", False), ("excludes_context", True)):
        for key, node in block[name].entries(name).items() if name in block else ():
            data = node.data()
            wanted, slot = (data.get("value"), data.get("slot")) if isinstance(data, dict) else (data, None)
            if wanted is not None or not excludes:
                slot = slot if isinstance(slot, str) else key if slot and not excludes else None
                rules.append(ContextRule(key, _as_set(wanted), excludes, slot))
    if "name_domains" in block:
        rules.append(ContextRule("domain", _as_set(block["name_domains"].data())))
    return tuple(rules)


def _as_set(wanted: Any) -> frozenset[str] | None:
    return None if wanted is None else frozenset(map(json.dumps, wanted if isinstance(wanted, list) else [wanted]))


def read_context(node: Node | None) -> dict[str, Any]:
    context = {key: item.data() for key, item in node.entries("context").items()} if node else {}
    return {key: item.get("value") if isinstance(item, dict) else item for key, item in context.items()}
