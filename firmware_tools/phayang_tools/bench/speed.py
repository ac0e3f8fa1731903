"""What recognising commands costs: CPU time, the model file and the arena."""

from collections.abc import Iterator
from pathlib import Path

from phayang import Recognizer
from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.grammar import Commands
from phayang.model import load_model
from phayang_tools.bench.context import COMMAND_SETS, Bench
from phayang_tools.bench.timing import TIMING_ROWS, timing_cells
from phayang_tools.evaluation.systems import System
from phayang_tools.evaluation.tables import Table, against_target

SPEED_TARGETS = {"mixture": 5, "compact": 15, "accurate": 3}
FILE_TARGETS_MB = {"mixture": 1.5, "compact": 1, "accurate": 8}
ARENA_TARGETS_MIB = {"mixture": 1, "compact": 1, "accurate": 6}
PEER_MODEL_FILES = ("mdef", "means", "variances", "mixture_weights", "transition_matrices")
NOTE = (
    "CPU time of the whole `transcribe` process on `player` and `social` ({seconds:.0f} s of audio), reading the files "
    "included, on one core at the default threshold. Start-up is taken out by subtracting a run on one clip."
)


def run(bench: Bench) -> Iterator[Table]:
    sets = [([c.audio for c in bench.clips(name)], bench.command_file(bench.phrases(name))) for name in COMMAND_SETS]
    seconds = sum(len(read_pcm(path)) for audio, _ in sets for path in audio[1:]) / SAMPLE_RATE
    cpu = {system: sum(system.cpu_seconds(*pair) for pair in sets) for system in bench.systems}
    hundred = Commands.from_phrases(bench.phrases("player")[:100])

    def column(system: System) -> list[str]:
        return [system.name, *timing_cells(system, cpu, seconds, SPEED_TARGETS, digits=2), *_sizes(system, hundred)]

    names = ["figure", *TIMING_ROWS, "model file", "arena for 100 phrases"]
    header, *rows = zip(names, *map(column, cpu), strict=True)
    yield Table("Speed and size, with commands", header, rows, NOTE.format(seconds=seconds))


def _sizes(system: System, commands: Commands) -> list[str]:
    if system.model is None:
        folder = Path(system.command[1]).parent / "sphinx-th"
        return [f"{sum((folder / name).stat().st_size for name in PEER_MODEL_FILES) / 1e6:.2f} MB", "-"]
    model = load_model(system.model)
    file_mb = (model.folder / "acoustic.phy").stat().st_size / 1e6
    arena_mib = Recognizer(model, commands).arena_bytes / 2**20
    return [
        against_target(file_mb, FILE_TARGETS_MB.get(system.name), " MB", at_most=True, digits=2),
        against_target(arena_mib, ARENA_TARGETS_MIB.get(system.name), " MiB", at_most=True, digits=2),
    ]
