"""Figures as Markdown tables."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""  # how it was measured

    def __str__(self) -> str:
        rows = [[cell.replace("|", "\\|") for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
        return "\n\n".join(part for part in (f"### {self.title}", "\n".join(lines), self.note) if part) + "\n"


def percent(count: float, total: float) -> str:
    return f"{100 * count / total:.1f}%" if total else "-"


def against_target(
    value: float, target: float | None, unit: str = "%", *, at_most: bool = False, digits: int = 1
) -> str:
    """Such as `98.7% (target 99%, missed)`. The value is judged before it is rounded."""
    shown = f"{value:.{digits}f}{unit}"
    if target is None:
        return shown
    is_met = value <= target if at_most else value >= target
    return f"{shown} (target {target:g}{unit}{'' if is_met else ', missed'})"
