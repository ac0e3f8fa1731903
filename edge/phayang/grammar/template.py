"""What a command file says, whatever its format: templates with every rule and list resolved."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias

from phayang.errors import PhayangError
from phayang.grammar.graph import Label
from phayang.languages import THAI, language_of

MAX_LENGTH = 1000  # characters in the longest expansion of a command
MAX_DEPTH = 100


@dataclass(frozen=True, slots=True)
class Text:
    text: str  # " " stands for a space between groups
    line: int
    typed: str | None = None  # its form in text with digits; None when that is not needed


@dataclass(frozen=True, eq=False, slots=True)
class Group:
    kind: Literal["sequence", "choice", "permutation"]
    items: tuple["Template", ...]
    length: int
    depth: int


@dataclass(frozen=True, slots=True)
class Outcome:
    """Ends a sentence or a value of a list with its labels."""

    labels: tuple[Label, ...]
    name: str = field(compare=False)
    line: int = field(compare=False)
    rank: int = field(default=0, compare=False)  # the lowest wins when the same words have two outcomes


@dataclass(frozen=True, eq=False, slots=True)
class ValueList:
    values: tuple[tuple["Template", Outcome], ...]
    slots: frozenset[str]
    length: int
    depth: int


@dataclass(frozen=True, slots=True)
class NumberRange:
    slot: str
    whole_numbers: range
    top: int  # no fraction goes beyond it
    tenths: tuple[int, ...] = ()  # the fractions that may be added
    multiplier: Decimal = Decimal(1)
    line: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Unsayable:
    """A part that speech cannot fill, such as a wildcard. What needs it is left out."""

    reason: str


Template: TypeAlias = Text | Group | ValueList | NumberRange | Unsayable

NOTHING = Group("sequence", (), 0, 0)
SPACE = Text(" ", 0)


@dataclass
class CommandFile:
    name: str
    sentences: list[tuple[Template, Outcome]] = field(default_factory=list)
    pronunciations: dict[str, Text] = field(default_factory=dict)
    skip_words: list[Text] = field(default_factory=list)
    particles: bool = True
    is_plain: bool = False
    warnings: dict[str, None] = field(default_factory=dict)  # an ordered set
    languages: dict[str, None] = field(default_factory=dict)  # of its text, in order of appearance

    @property
    def language(self) -> str:
        """The one in which text without letters is read."""
        return next(iter(self.languages), THAI)

    def note_language(self, text: str) -> None:
        if language := language_of(text):
            self.languages[language] = None

    def error(self, line: int, message: str) -> PhayangError:
        return PhayangError(f"{self.name}:{line}: {message}")

    def warn(self, line: int, message: str) -> None:
        self.warnings[f"{self.name}:{line}: {message}"] = None


def measure(template: Template) -> tuple[int, int]:
    """The characters in its longest expansion, and how deeply it nests."""
    if isinstance(template, Group | ValueList):
        return template.length, template.depth
    return len(template.text) if isinstance(template, Text) else 20, 0


def group(kind: Literal["sequence", "choice", "permutation"], parts: Iterable[Template]) -> Template:
    items = tuple(parts)
    sayable = tuple(item for item in items if not isinstance(item, Unsayable))
    if len(sayable) < len(items) and (kind != "choice" or not sayable):
        return next(item for item in items if isinstance(item, Unsayable))
    if len(sayable) <= 1:
        return sayable[0] if sayable else NOTHING
    lengths, depths = zip(*map(measure, sayable), strict=True)
    return Group(kind, sayable, max(lengths) if kind == "choice" else sum(lengths), max(depths) + 1)


def value_list(values: Iterable[tuple[Template, Outcome]]) -> ValueList:
    items = tuple(values)
    lengths, depths = zip(*(measure(template) for template, _ in items), strict=True)
    slots = {label.text for _, outcome in items for label in outcome.labels}.union(*(slot_names(t) for t, _ in items))
    return ValueList(items, frozenset(slots), max(lengths), max(depths) + 1)


def slot_names(template: Template) -> set[str]:
    names: set[str] = set()
    waiting, seen = [template], {template}
    while waiting:
        parts: Iterable[Template] = ()
        match waiting.pop():
            case Group(items=items):
                parts = items
            case ValueList(slots=slots):
                names |= slots
            case NumberRange(slot=slot):
                names.add(slot)
        fresh = set(parts) - seen
        seen |= fresh
        waiting += fresh
    return names
