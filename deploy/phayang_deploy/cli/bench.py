"""`make bench-arm`: instructions for a second of speech. QEMU says nothing true about time, so none is reported."""

import argparse
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from phayang.audio.resample import SAMPLE_RATE
from phayang.cli.options import positive_integer
from phayang.grammar import Commands
from phayang.model import load_model
from phayang_deploy.arm.probe import CPUS, Job, Probe
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.tables import Table, against_target

_PROFILE_LINES = 12
NOTE = (
    "Millions of instructions in the wheel's C library, start-up taken out. Commands: {commands:.0f} s of `player`, "
    "with all its phrases as the list. Dictation: {dictation:.0f} s of `lotus`, with the pitch tracked over all of it. "
    "Python and the small tone classifier are not counted."
)


@dataclass(frozen=True, slots=True)
class Task:
    title: str
    model: str
    speech: str
    stages: tuple[str, ...]
    targets: dict[str, int]


TASKS = (
    Task("commands", "compact", "player", ("commands",), {"cortex-a53": 25, "cortex-a76": 20, "arm1176": 100}),
    Task("commands", "accurate", "player", ("commands",), {"cortex-a53": 150, "cortex-a76": 70}),
    Task("dictation with tones", "accurate", "lotus", ("dictation", "pitch"), {"cortex-a53": 300, "cortex-a76": 200}),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--corpus", type=Path, required=True)
    parser.add_argument("--clips", type=positive_integer, default=10, help="from each set, evenly spread")
    parser.add_argument("--cpu", choices=CPUS, action="append", help="only these")
    parser.add_argument("--jobs", type=positive_integer, default=2)
    parser.add_argument("--profile", action="store_true", help="also list the costliest functions")


def run(args: argparse.Namespace) -> int:
    cpus = list(dict.fromkeys(args.cpu or CPUS))
    commands = Commands.from_phrases(list(dict.fromkeys(c.text for c in read_manifest(args.corpus / "dev" / "player"))))
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(args.jobs) as pool:
        jobs = [
            Job.write(Path(scratch, str(number)), load_model(task.model), commands, _audio(args, task.speech))
            for number, task in enumerate(TASKS)
        ]
        seconds = [sum(clip.stat().st_size for clip in job.clips) / 2 / SAMPLE_RATE for job in jobs]

        def measure(probe: Probe) -> list[Counter[str]]:
            return [
                sum((probe.instructions(stage, job) for stage in task.stages), Counter())
                for task, job in zip(TASKS, jobs, strict=True)
            ]

        counts = dict(zip(cpus, pool.map(measure, [Probe(Path(scratch, cpu), cpu) for cpu in cpus]), strict=True))

    rows = []
    for number, task in enumerate(TASKS):
        rows.append([f"{task.title}, `{task.model}`"])
        for cpu in cpus:
            millions = {name: count / seconds[number] / 1e6 for name, count in counts[cpu][number].most_common()}
            rows[-1].append(against_target(sum(millions.values()), task.targets.get(cpu), " M", at_most=True))
            if args.profile:
                lines = [(name, f"{share:.2f} M") for name, share in millions.items()][:_PROFILE_LINES]
                print(Table(f"{rows[-1][0]} on {cpu}", ["function", "instructions a second"], lines))
    note = NOTE.format(commands=seconds[0], dictation=seconds[-1])
    print(Table("Instructions for a second of speech, under QEMU", ["task", *cpus], rows, note))
    return 0


def _audio(args: argparse.Namespace, name: str) -> list[Path]:
    clips = read_manifest(args.corpus / "dev" / name)
    return [clip.audio for clip in clips[:: max(len(clips) // args.clips, 1)][: args.clips]]
