"""What reading a large corpus costs, and how near the report's estimated curve is to real runs."""

import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import soundfile

from phayang import load_model
from phayang.audio.resample import SAMPLE_RATE
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import Dropped, read_samples
from phayang_tools.evaluation.corpus_figures import CommandTest
from phayang_tools.evaluation.tables import Table
from phayang_tools.evaluation.thresholds import advise, measured

ROWS = (100_000, 1_000_000)
CLIPS_A_SPEAKER = 100
TALK_MINUTES = 30
SEGMENT_SECONDS = 3
CHECKED = (0.1, 0.3, 0.5, 0.7, 0.9)

_MEASURED_RUN = """
import sys, time
from phayang_tools.corpus import read_corpora, read_samples
start = time.process_time()
clips = read_corpora([sys.argv[1]])
for _ in read_samples(clips[::-1] if sys.argv[2:] else []):
    pass
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{time.process_time() - start:.1f} s, {int(peak) / 1024:.0f} MB")
"""


def run(bench: Bench) -> Iterator[Table]:
    yield _lists(bench)
    yield _segments(bench)
    yield _curves(bench)


def _lists(bench: Bench) -> Table:
    counts = [max(1, rows // bench.every) for rows in ROWS]
    layouts = {"manifest": _manifest, "Common Voice": _common_voice, "Kaldi, with segments": _kaldi}
    rows = []
    for name, layout in layouts.items():
        rows.append([name, *(_cost(_write(bench.scratch / name, layout(count))) for count in counts)])
    note = "CPU time and the process's peak memory. Every row has a text of its own, about 40 letters long."
    return Table("Reading a list of clips", ["layout", *(f"{count:,} rows" for count in counts)], rows, note)


def _text(row: int) -> str:
    return f"ช่วยเปิดไฟห้องนอน แล้วปิดประตูบ้าน {row}"


def _manifest(count: int) -> dict[str, Iterable[str]]:
    rows = (f"clips/{row}.wav\ts{row // CLIPS_A_SPEAKER}\t{_text(row)}" for row in range(count))
    return {"manifest.tsv": ["audio\tspeaker\ttext", *rows]}


def _common_voice(count: int) -> dict[str, Iterable[str]]:
    rows = (f"{row // CLIPS_A_SPEAKER:0128x}\tcommon_voice_th_{row}.mp3\t{_text(row)}\t2\t0" for row in range(count))
    return {"validated.tsv": ["client_id\tpath\tsentence\tup_votes\tdown_votes", *rows]}


def _kaldi(count: int) -> dict[str, Iterable[str]]:
    return {
        "talk.flac": [],
        "wav.scp": (f"r{number} flac -cds talk.flac |" for number in range(count // CLIPS_A_SPEAKER + 1)),
        "segments": (f"u{row} r{row // CLIPS_A_SPEAKER} {row} {row + 1}" for row in range(count)),
        "utt2spk": (f"u{row} s{row // CLIPS_A_SPEAKER}" for row in range(count)),
        "text": (f"u{row} {_text(row)}" for row in range(count)),
    }


def _segments(bench: Bench) -> Table:
    sounds = list(read_samples(bench.clips("lotus")[:20]))
    count = max(1, 60 * TALK_MINUTES // bench.every // SEGMENT_SECONDS)
    segments = [f"u{row} talk {row * SEGMENT_SECONDS} {(row + 1) * SEGMENT_SECONDS}" for row in range(count)]
    rows = []
    for name in ("talk.flac", "talk.mp3"):
        folder = _write(bench.scratch / "segments", {"wav.scp": [f"talk {name}"], "segments": segments})
        with soundfile.SoundFile(folder / name, "w", SAMPLE_RATE, 1) as file:
            while file.frames < count * SEGMENT_SECONDS * SAMPLE_RATE:
                for pcm in sounds:
                    file.write(pcm)
        rows.append([name, _cost(folder, "samples")])
    note = f"{count} segments of {SEGMENT_SECONDS} s, read from the last to the first."
    return Table("Reading the segments of one recording", ["recording", "CPU, peak memory"], rows, note)


def _curves(bench: Bench) -> Table:
    clips = bench.clips("words") + bench.clips("social")
    commands = bench.command_file(bench.phrases("words")[::2] + bench.phrases("social")[::2])
    rows = []
    for model in bench.models:
        test = CommandTest(load_model(model), clips, commands, None, Dropped())
        for estimate in (point for point in advise(test).curve if point.threshold in CHECKED):
            real = measured(test, test.answers_at(estimate.threshold))
            misses = f"{estimate.misses}, {real.misses} of {real.commands}"
            accepts = f"{estimate.false_accepts}, {real.false_accepts} of {real.others}"
            rows.append([Path(model).name, f"{real.threshold:g}", misses, accepts])
    header = ["model", "threshold", "misses: estimated, real", "false accepts: estimated, real"]
    return Table("The report's curve", header, rows, "`words` and `social`, with every second phrase listed.")


def _write(folder: Path, files: dict[str, Iterable[str]]) -> Path:
    folder.mkdir(exist_ok=True)
    for name, lines in files.items():
        with (folder / name).open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)
    return folder


def _cost(*arguments: str | Path) -> str:
    command = [sys.executable, "-c", _MEASURED_RUN, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout.strip()
