"""How the time and memory of mixture training grow with the corpus."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import soundfile

from phayang.audio.resample import SAMPLE_RATE
from phayang.errors import PhayangError
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import MANIFEST, Dropped, read_corpora, readable_samples
from phayang_tools.evaluation.tables import Table

RUNS = (("`--quick`", 1, 1), ("`--quick`", 1, 10), ("full", 10, 1), ("full", 1, 1))  # recipe, every Nth clip, times
NOTE = (
    "The whole `train --jobs 1` process on WAV copies of the transcribed clips of `train/`. Ten times the corpus is "
    "the same clips under new speakers' names, so it shows the cost and says nothing of accuracy."
)

_Row = tuple[Path, str, str, float]  # audio, speaker, text, seconds


def run(bench: Bench) -> Iterator[Table]:
    clips = _as_wav(bench)
    _train(bench, clips[:20], 1, ["--quick"])  # numba compiles
    rows = []
    for recipe, every, times in RUNS:
        hours = times * sum(clip[3] for clip in clips[::every]) / 3600
        seconds, peak_mb = _train(bench, clips[::every], times, [] if recipe == "full" else ["--quick"])
        rows.append([recipe, f"{hours:.1f} h", f"{seconds:.0f} s", f"{seconds / hours:.0f} s", f"{peak_mb:.0f} MB"])
    yield Table("Training the mixtures", ["recipe", "speech", "CPU", "CPU for an hour", "peak memory"], rows, NOTE)


def _as_wav(bench: Bench) -> list[_Row]:
    folder, rows = bench.scratch / "wav", []
    folder.mkdir()
    clips = [clip for clip in read_corpora([bench.corpus / "train"]) if clip.text][:: bench.every]
    for number, (clip, pcm) in enumerate(readable_samples(clips, Dropped())):
        soundfile.write(folder / f"{number}.wav", pcm, SAMPLE_RATE)
        rows.append((folder / f"{number}.wav", clip.speaker, clip.text, len(pcm) / SAMPLE_RATE))
    return rows


def _train(bench: Bench, clips: Sequence[_Row], times: int, options: Sequence[str]) -> tuple[float, float]:
    """CPU seconds, and the peak resident megabytes."""
    folder, lines = bench.scratch / "training", ["audio\tspeaker\ttext"]
    folder.mkdir()
    for turn in range(times):
        (folder / str(turn)).symlink_to(clips[0][0].parent)
        lines += [f"{turn}/{audio.name}\t{speaker}-{turn}\t{text}" for audio, speaker, text, _ in clips]
    (folder / MANIFEST).write_text("\n".join(lines), "utf-8")
    command = [sys.executable, "-m", "phayang_tools", "train", f"--corpus={folder}", f"--out={folder / 'model'}"]
    with (folder / "log").open("w") as log:
        process = subprocess.Popen([*command, "--jobs=1", *options], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise PhayangError((folder / "log").read_text().strip())
    shutil.rmtree(folder)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
