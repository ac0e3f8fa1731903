"""What was left out of a corpus, and why."""

import csv
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from phayang.cli.output import report
from phayang_tools.corpus.clip import Clip

_EXAMPLES = 3


class Drop(NamedTuple):
    name: str  # a clip's, or the file and line that list it
    reason: str  # a few fixed words, since drops are counted by it
    detail: str


class Dropped:
    """Collects drops, and reports them when its `with` block ends, even by an error. It can be pickled.

    The full list goes to `path`. Without one it goes to a temporary file, if it is too long to print.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self._details: dict[str, dict[str, str]] = {}  # reason -> name -> detail

    def add(self, what: Clip | str, reason: str, detail: object = "") -> None:
        """A clip counts once for a reason, however many passes drop it."""
        name = what if isinstance(what, str) else what.name
        source = what if isinstance(what, str) else what.audio
        self._details.setdefault(reason, {})[name] = str(detail).removeprefix(f"{source}: ")

    def extend(self, drops: Iterable[Iterable[str]]) -> None:
        """Takes in another's drops, such as a worker's, or those that an earlier run saved as JSON."""
        for drop in drops:
            self.add(*drop)

    def counts(self) -> dict[str, int]:
        """By reason, the commonest first."""
        return dict(sorted(((reason, len(names)) for reason, names in self._details.items()), key=lambda c: -c[1]))

    def __iter__(self) -> Iterator[Drop]:
        return (
            Drop(name, reason, detail) for reason in self.counts() for name, detail in self._details[reason].items()
        )

    def __enter__(self) -> "Dropped":
        return self

    def __exit__(self, *_error: object) -> None:
        self.report()

    def report(self) -> None:
        """A count and the first few names for each reason, on standard error."""
        counts = self.counts()
        for reason, count in counts.items():
            report(f"left out {count:,}: {reason}")
            for _, (name, detail) in zip(range(_EXAMPLES), self._details[reason].items(), strict=False):
                report(f"  {name}: {detail}" if detail else f"  {name}")
        try:
            if not counts and self.path and self.path.is_file():
                self._save()  # an earlier run's list would mislead
            elif counts and (self.path or max(counts.values()) > _EXAMPLES):
                report(f"all {sum(counts.values()):,} left out are listed in {self._save()}")
        except OSError as error:
            report(f"{error.filename}: the list of what was left out cannot be written ({error.strerror}).")

    def _save(self) -> Path:
        if self.path is None:
            descriptor, name = tempfile.mkstemp(".tsv", "phayang-dropped-")
            os.close(descriptor)
            self.path = Path(name)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            writer = csv.writer(file, delimiter="\t", lineterminator="\n")
            writer.writerow(("clip", "reason", "detail"))
            writer.writerows(self)
        return self.path
