"""What the labels on a path mean."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from phayang.grammar.graph import Label


@dataclass(frozen=True, slots=True)
class Meaning:
    text: str
    intent: str | None
    slots: dict[str, Any] = field(default_factory=dict)
    woke: bool = False  # the wake phrase of Commands.after was said


@dataclass(frozen=True, slots=True)
class Addend:
    """One digit's share of a number. Numbers are sums, so that a range needs no label for each of its values."""

    amount: int | Decimal


@dataclass(frozen=True, slots=True)
class Total:
    """Ends a number: the slot is the sum of the addends before it, times both fields."""

    sign: int = 1
    multiplier: Decimal = Decimal(1)


# The value of a word label is its form in text with digits, or one of these.
NUMBER_WORD = 1
WAKE_WORD = 2


def slot_labels(name: str, value: Any) -> tuple[Label, ...]:
    """Labels for a fixed value. A whole number gets those that a range gives it, as it means the same."""
    if type(value) is not int:
        return (Label("slot", name, json.dumps(value, ensure_ascii=False)),)
    digits = str(abs(value))
    amounts = (int(digit) * 10 ** (len(digits) - 1 - index) for index, digit in enumerate(digits))
    addends = (Label("slot", name, Addend(amount)) for amount in amounts if amount)
    return (*addends, Label("slot", name, Total(-1 if value < 0 else 1)))


def slot_step(label: Label) -> tuple[Literal["set", "add", "total"], Any]:
    """A slot label for a reader without `interpret`: set the slot, add to a sum, or set it to the sum times this."""
    if isinstance(label.value, Addend):
        return "add", float(label.value.amount)
    if isinstance(label.value, Total):
        return "total", float(label.value.sign * label.value.multiplier)
    return "set", json.loads(label.value)


def interpret(labels: Iterable[Label], digits: bool) -> Meaning:
    """Labels come in the order of their path. Slots after the intent are defaults, which a spoken value overrides."""
    words: list[str] = []
    slots: dict[str, Any] = {}
    intent = line = None
    woke = number_was_said = False
    total = Decimal(0)
    for label in labels:
        value = label.value
        if label.kind == "intent":
            intent, line = label.text, value
        elif label.kind == "word":
            woke |= value == WAKE_WORD
            number_was_said |= value == NUMBER_WORD
            words.append(label.text if not digits else value if isinstance(value, str) else "")
        elif isinstance(value, Addend):
            total += value.amount
        else:
            if isinstance(value, Total):
                if digits and number_was_said:
                    words.append(str(value.sign * total))
                number = value.sign * total * value.multiplier
                value = int(number) if number == int(number) else float(number)
                total, number_was_said = Decimal(0), False
            else:
                value = json.loads(value)
            if intent is None or label.text not in slots:
                slots[label.text] = value
    return Meaning(line or "".join(words), intent, slots, woke)
