"""From the mixtures' alignments, through the teacher, to a float network."""

from dataclasses import replace
from pathlib import Path

from phayang_tools.alignment import load_alignments
from phayang_tools.neural.batches import Batches
from phayang_tools.neural.cpu import keep_freed_memory
from phayang_tools.neural.student import RECIPES, train_student
from phayang_tools.neural.teacher import Lessons, train_teacher
from phayang_tools.sounds import fingerprint
from phayang_tools.workers import Workers
from phayang_tools.workfolder import WorkFolder, load_units, save_units


def train_network(name: str, work: WorkFolder, mixtures: Path, steps: int | None, seed: int, workers: Workers) -> Path:
    """Returns the folder that holds units.json and network.pt."""
    keep_freed_memory()
    units, recipe = load_units(mixtures), replace(RECIPES[name], steps=steps or RECIPES[name].steps)
    inputs = (units, fingerprint(work.untranscribed), seed)
    teacher, folder = work.stage("teacher", inputs), work.stage(name, (inputs, recipe))
    if not (folder / "units.json").exists():
        train_teacher(work, units, load_alignments(mixtures / "alignments.json"), teacher, seed, workers)
        batches = Batches(work, units, load_alignments(teacher / "alignments.json"), Lessons.load(teacher), seed)
        train_student(name, batches, folder, recipe, seed)
        save_units(folder, units)
    return folder
