"""Figures that are a share of clips, for every system: pooled beside their targets, then by sex and by speaker."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from phayang_tools.bench.context import Bench
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.scoring import groups, is_right
from phayang_tools.evaluation.systems import Result, System
from phayang_tools.evaluation.tables import Table, against_target, percent


@dataclass(frozen=True, slots=True)
class Trial:
    clips: Sequence[Clip]
    commands: Path


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    trials: Sequence[Trial]  # pooled
    targets: Mapping[str, float] = field(default_factory=dict)  # in per cent, by the model's name
    threshold: float | None = 0.0  # None: the default one
    counts: Callable[[Clip, Result], bool] = is_right
    at_most: bool = False  # the targets are ceilings

    @property
    def clips(self) -> list[Clip]:
        return [clip for trial in self.trials for clip in trial.clips]


def measure(bench: Bench, title: str, figures: Sequence[Figure], note: str) -> Iterator[Table]:
    systems = bench.systems
    jobs = [(system, figure, trial) for system in systems for figure in figures for trial in figure.trials]
    marks: dict[tuple[System, str], list[bool]] = {}
    for (system, figure, _), outcome in zip(jobs, bench.map(lambda job: _mark(*job), jobs), strict=True):
        marks.setdefault((system, figure.name), []).extend(outcome)

    pooled: list[list[str]] = []
    grouped: list[list[str]] = []
    for figure in figures:
        columns = [marks[system, figure.name] for system in systems]
        cells = [_pooled(figure, system, column) for system, column in zip(systems, columns, strict=True)]
        pooled.append([figure.name, str(len(figure.clips)), *cells])
        grouped += _group_rows(figure, columns)
    names = [system.name for system in systems]
    yield Table(title, ["figure", "clips", *names], pooled, note)
    if grouped:
        yield Table(f"{title}, by sex and by speaker", ["figure", "group", "clips", *names], grouped)


def _mark(system: System, figure: Figure, trial: Trial) -> list[bool]:
    results = system.transcribe([clip.audio for clip in trial.clips], trial.commands, figure.threshold)
    return list(map(figure.counts, trial.clips, results))


def _pooled(figure: Figure, system: System, marks: list[bool]) -> str:
    if not marks:
        return "-"
    return against_target(100 * sum(marks) / len(marks), figure.targets.get(system.name), at_most=figure.at_most)


def _group_rows(figure: Figure, columns: list[list[bool]]) -> Iterator[list[str]]:
    clips = figure.clips
    for name, members in groups(clips).items():
        places = [place for place, clip in enumerate(clips) if clip in members]
        if len(places) < len(clips):  # or it would repeat the pooled figure
            cells = [percent(sum(column[place] for place in places), len(places)) for column in columns]
            yield [figure.name, name, str(len(places)), *cells]
