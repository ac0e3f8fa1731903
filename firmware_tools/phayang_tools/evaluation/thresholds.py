"""How misses trade against false accepts, and the threshold that does best."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import inf

import numpy as np

from phayang_tools.evaluation.corpus_figures import Answers, CommandTest
from phayang_tools.evaluation.scoring import accepted_commands

FEWEST_CLIPS = 20  # of commands, and of other speech: with fewer, one clip moves a rate by over 5 points

_THRESHOLDS = [step / 100 for step in range(1, 100)]


@dataclass(frozen=True, slots=True)
class Point:
    threshold: float
    commands: int
    misses: int  # commands that were not rightly accepted
    wrong: int  # the misses for which something else was accepted
    others: int
    false_accepts: int

    @property
    def figures(self) -> dict[str, tuple[int, int]]:
        """Under the names that a run at this threshold prints them."""
        right = self.commands - self.misses
        return {"right accepts": (right, self.commands), "false accepts": (self.false_accepts, self.others)}

    @property
    def cost(self) -> Fraction:
        """Carrying out what was not said counts twice, since a rejected command is only said again."""
        return Fraction(self.misses + self.wrong, self.commands) + Fraction(2 * self.false_accepts, self.others)


@dataclass(frozen=True, slots=True)
class Advice:
    curve: list[Point]  # estimated
    present: Point  # measured
    suggested: Point | None  # measured
    obstacle: str  # why nothing is suggested


def advise(test: CommandTest) -> Advice:
    """What a search accepts changes what it weighs next, so one run only estimates the other thresholds.

    The suggestion is therefore run for real, and is withdrawn if it then does no better than the present threshold.
    """
    curve = _points(test, test.answers_at(_THRESHOLDS[0]), _THRESHOLDS)
    present = measured(test, test.answers)
    if obstacle := _obstacle(present):
        return Advice(curve, present, None, obstacle)
    best = best_of(curve)
    if best.cost < present.cost:
        best = measured(test, test.answers_at(best.threshold))
    return Advice(curve, present, best if best.cost < present.cost else present, "")


def best_of(curve: list[Point]) -> Point:
    """The middle of the widest run of least cost, which leaves the most room for clips that were not recorded."""
    least = min(point.cost for point in curve)
    widest = max((list(run) for cost, run in groupby(curve, lambda point: point.cost) if cost == least), key=len)
    return widest[len(widest) // 2]


def _obstacle(point: Point) -> str:
    if not point.commands:
        return f"no clip is a listed command. Record at least {FEWEST_CLIPS} commands."
    if not point.others:
        return (
            "no clip holds speech outside the list, so false accepts cannot be measured. "
            f"Add at least {FEWEST_CLIPS} clips of other talk."
        )
    if min(point.commands, point.others) < FEWEST_CLIPS:
        return (
            f"there are too few clips ({point.commands} of commands, {point.others} of other speech). "
            f"Record at least {FEWEST_CLIPS} of each."
        )
    return ""


def measured(test: CommandTest, answers: Answers) -> Point:
    return _points(test, answers, [answers.threshold])[0]


def _points(test: CommandTest, answers: Answers, thresholds: list[float]) -> list[Point]:
    """As if each threshold only took away the accepted commands that are less sure."""
    own = np.zeros((len(answers.own), 3))
    for row, (clip, result) in zip(own, answers.own.items(), strict=True):
        accepted = sorted(accepted_commands(result), key=lambda each: -each["confidence"])
        surest, second, *_ = [each["confidence"] for each in accepted] + [-inf, -inf]
        row[:] = surest, second, test.is_right(clip, {"utterances": accepted[:1]})
    foreign = np.array(
        [max((each["confidence"] for each in accepted_commands(r)), default=-inf) for r in answers.foreign.values()]
    )
    points = []
    for threshold in thresholds:
        answered = own[:, 0] >= threshold
        right = int((answered & (own[:, 1] < threshold) & (own[:, 2] > 0)).sum())
        wrong, false_accepts = int(answered.sum()) - right, int((foreign >= threshold).sum())
        points.append(Point(threshold, len(own), len(own) - right, wrong, len(foreign), false_accepts))
    return points
