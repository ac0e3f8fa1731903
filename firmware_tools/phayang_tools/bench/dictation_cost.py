"""What dictation costs: CPU time, disk and memory."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path

import soundfile

from phayang import Recognizer
from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.dictation.language import bundled_folder
from phayang.errors import PhayangError
from phayang_tools.bench.context import Bench
from phayang_tools.bench.timing import TIMING_ROWS, timing_cells
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.systems import System
from phayang_tools.evaluation.tables import Table, against_target

SPEED_TARGETS = {"accurate": 5}
DISK_TARGET_MB = 15
MEMORY_TARGET_MB = 110
SPEED_EVERY = 7
TALK_MINUTES = (6, 60)
PEER_FILES = ("words.dict", "words.lm.bin")
NOTE = (
    "CPU time of the whole `transcribe` process on every seventh `lotus` clip ({seconds:.0f} s of audio), on one core, "
    "start-up taken out. Memory: the peak resident size of `transcribe --format json` on one file of `lotus` clips."
)
# The kernel's figure for a child starts from its parent's size, so the child reads its own.
_MEASURED_RUN = """
import sys
from phayang.cli import main
code = main(sys.argv[1:])
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")), file=sys.stderr)
sys.exit(code)
"""


def run(bench: Bench) -> Iterator[Table]:
    clips = bench.clips("lotus")
    audio = [clip.audio for clip in clips[::SPEED_EVERY]]
    seconds = sum(len(read_pcm(path)) for path in audio[1:]) / SAMPLE_RATE
    cpu = {system: system.cpu_seconds(audio) for system in bench.systems}
    minutes = [length / bench.every for length in TALK_MINUTES]
    talks = [_talk(clips, length, bench.scratch / f"talk-{length:g}.wav") for length in minutes]

    def column(system: System) -> list[str]:
        return [system.name, *timing_cells(system, cpu, seconds, SPEED_TARGETS, digits=1), *_sizes(system, talks)]

    names = ["figure", *TIMING_ROWS, "vocabulary and n-grams on disk"]
    names += ["arena", *(f"peak memory, {length:g} min of speech" for length in minutes)]
    header, *rows = zip(names, *bench.map(column, cpu), strict=True)
    yield Table("Speed and size, in dictation", header, rows, NOTE.format(seconds=seconds))


def _talk(clips: Sequence[Clip], minutes: float, path: Path) -> Path:
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, 1) as file:
        for clip in cycle(clips):
            file.write(read_pcm(clip.audio))
            if file.frames >= 60 * minutes * SAMPLE_RATE:
                break
    return path


def _sizes(system: System, talks: Sequence[Path]) -> list[str]:
    if system.model is None:
        folder = Path(system.command[1]).parent / "sphinx-th"
        return [f"{sum((folder / name).stat().st_size for name in PEER_FILES) / 1e6:.1f} MB", "-", *["-"] * len(talks)]
    disk_mb = sum(path.stat().st_size for path in bundled_folder().iterdir()) / 1e6
    return [
        against_target(disk_mb, DISK_TARGET_MB, " MB", at_most=True),
        f"{Recognizer(system.model).arena_bytes / 2**20:.2f} MiB",
        *(against_target(_peak_mb(system.model, talk), MEMORY_TARGET_MB, " MB", at_most=True) for talk in talks),
    ]


def _peak_mb(model: str, talk: Path) -> float:
    command = [sys.executable, "-c", _MEASURED_RUN, "transcribe", f"--model={model}", "--format=json", str(talk)]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        raise PhayangError(done.stderr.strip())
    return int(done.stderr.split()[-1]) * 1024 / 1e6
