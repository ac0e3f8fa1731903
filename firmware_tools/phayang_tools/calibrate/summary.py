"""How a fitted confidence does on the trials that it was fitted on."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from phayang_tools.calibrate.judge import confidences
from phayang_tools.calibrate.phrases import length_of
from phayang_tools.calibrate.trials import LISTED, OTHER_TALK, Outcome, Trial
from phayang_tools.evaluation.tables import Table, percent


def summarise(title: str, outcomes: Sequence[Outcome], judge: Any) -> Table:
    marks: dict[tuple[bool, str, str], list[tuple[bool, bool, bool]]] = defaultdict(list)
    for outcome in outcomes:
        trial, accepted = outcome.trial, outcome.right[confidences(judge, outcome.cues) >= 0.5]
        for group in _groups(trial):
            marks[trial.kind != LISTED, trial.kind, group].append(
                (outcome.best_is_right, bool(accepted.any()), not accepted.all())
            )
    rows = [
        [kind, group, str(len(marked)), *(percent(sum(column), len(marked)) for column in zip(*marked, strict=True))]
        for (_, kind, group), marked in sorted(marks.items())
    ]
    columns = ["speech", "of which", "trials", "forced", "right accepts", "wrong accepts"]
    return Table(title, columns, rows, "At the default threshold, on the trials that the confidence was fitted on.")


def _groups(trial: Trial) -> list[str]:
    if trial.kind not in (LISTED, OTHER_TALK):
        return ["all"]
    size, length = len(trial.phrase_list.sounds), length_of(trial.take.phrase)
    return [
        "all",
        f"list of {'1-10' if size <= 10 else '11-300' if size <= 300 else 'over 300'}",
        f"scene: {trial.take.scene}",
        f"syllables: {'1' if length == 1 else '2-3' if length <= 3 else '4 or more'}",
    ]
