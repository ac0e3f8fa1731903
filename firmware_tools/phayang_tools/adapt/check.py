"""Whether a profile helps, on clips that it did not learn from."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from pathlib import Path

from phayang.model import Model
from phayang_tools.corpus import Clip, Dropped
from phayang_tools.evaluation.corpus_figures import CommandTest, Counts, DictationTest
from phayang_tools.evaluation.intervals import share_interval
from phayang_tools.evaluation.scoring import spoken_key
from phayang_tools.evaluation.tables import percent

LEAST_CLIPS = 10  # with transcripts; of fewer, none can be spared
_ONE_IN = 5
_MOST_HELD_BACK = 200
_LEAST_DRAWN = 5  # speakers or clips, for an interval
_FAULTS = ("character errors", "false accepts")  # of the other figures, more is better

COLUMNS = ("clips", "without", "with the profile", "change in points (95% interval)")


def hold_back(clips: Sequence[Clip]) -> tuple[list[Clip], list[Clip], str]:
    """Clips to learn from, shuffled; clips to check on; and what sets those apart.

    Whole speakers are held back where there are many, as at a site; else whole phrases; else single clips.
    """
    clips = random.Random(0).sample(clips, len(clips))
    transcribed = [clip for clip in clips if spoken_key(clip.text)]
    wanted = min(ceil(len(transcribed) / _ONE_IN), _MOST_HELD_BACK)
    keys: dict[str, Callable[[Clip], object]] = {
        "clips of other speakers": lambda clip: clip.speaker,
        "clips of other phrases": lambda clip: spoken_key(clip.text),
        "other clips of the same phrases": lambda clip: clip,
    }
    for kind, key in keys.items() if len(transcribed) >= LEAST_CLIPS else ():
        groups: dict[object, list[Clip]] = {}
        for clip in transcribed:
            groups.setdefault(key(clip), []).append(clip)
        if kind.endswith("speakers") and len(groups) == len(transcribed):  # as when no speaker is named
            continue
        held: list[Clip] = []
        for group in groups.values():
            if len(held) < wanted and len(held) + len(group) <= len(transcribed) / 3:
                held += group
        if len(held) >= wanted:
            taken = set(map(key, held))
            return [clip for clip in clips if key(clip) not in taken], held[:_MOST_HELD_BACK], kind
    return clips, [], ""


def measure(model: Model, clips: Sequence[Clip], commands: Path | None, dropped: Dropped) -> dict[str, Counts]:
    """The figures of `evaluate`."""
    if commands is None:
        return DictationTest(model, clips, None, dropped).figures
    return CommandTest(model, clips, commands, None, dropped).figures


@dataclass(frozen=True)
class Change:
    """One figure without a profile and with it, on the same clips."""

    figure: str
    before: Counts
    after: Counts

    @property
    def mistakes(self) -> tuple[int, int]:
        before, after = (
            sum(count if self.figure.startswith(_FAULTS) else total - count for count, total in counts.values())
            for counts in (self.before, self.after)
        )
        return before, after

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """Of the change, by drawing whole speakers where there are enough, else clips."""
        groups = [clip.speaker for clip in self.before]
        if len(set(groups)) < _LEAST_DRAWN:
            groups = [clip.name for clip in self.before]
        differences = [self.after[clip][0] - count for clip, (count, _) in self.before.items()]
        totals = [total for _, total in self.before.values()]
        return share_interval(differences, totals, groups) if len(groups) >= _LEAST_DRAWN else None

    @property
    def is_clear(self) -> bool:
        return self.interval is not None and not self.interval[0] <= 0 <= self.interval[1]

    def cells(self) -> list[str]:
        total = sum(total for _, total in self.before.values())
        before, after = (sum(count for count, _ in counts.values()) for counts in (self.before, self.after))
        spread = " ({:+.1f} to {:+.1f})".format(*(100 * end for end in self.interval)) if self.interval else ""
        change = f"{100 * (after - before) / total:+.1f}{spread}"
        return [str(len(self.before)), percent(before, total), percent(after, total), change]


def changes(before: Mapping[str, Counts], after: Mapping[str, Counts]) -> list[Change]:
    shared = {figure: {c: n for c, n in counts.items() if c in after[figure]} for figure, counts in before.items()}
    return [Change(name, counts, {c: after[name][c] for c in counts}) for name, counts in shared.items() if counts]


def verdict(found: Sequence[Change]) -> str:
    before, after = (sum(change.mistakes[side] for change in found) for side in (0, 1))
    clear = [change.mistakes for change in found if change.is_clear]
    if before == after == 0:
        return "The model makes no mistake on these clips even without the profile, so they show no need for one."
    if after >= before or any(new > old for old, new in clear):
        return "The profile does not help on these clips. Do without it, or record more and try again."
    if clear:
        return "The profile helps."
    return "The profile may help, but on so few clips the gain could be chance. Record more to be sure."
