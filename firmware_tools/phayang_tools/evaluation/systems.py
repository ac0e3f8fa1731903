"""A recogniser behind the command line of `phayang transcribe`: one of our models, or the peer."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phayang.errors import PhayangError

PEER_SCRIPT = "pocketsphinx_th.py"

Result = dict[str, Any]  # one line of `--format json`

_SPEED_ROUNDS = 5
_SPEED_BUDGET_SECONDS = 4.0  # of CPU; a run this long is steady enough without repeats


@dataclass(frozen=True, slots=True)
class Run:
    results: dict[Path, Result]  # a file that failed has none
    errors: str
    cpu_seconds: float


@dataclass(frozen=True, slots=True)
class System:
    name: str
    command: tuple[str, ...]
    model: str | None = None  # None for the peer

    @classmethod
    def ours(cls, model: str, *options: str) -> "System":
        return cls(
            Path(model).name, (sys.executable, "-m", "phayang", "transcribe", f"--model={model}", *options), model
        )

    @classmethod
    def peer(cls, folder: Path) -> "System":
        return cls("PocketSphinx", (sys.executable, str(folder / PEER_SCRIPT), "transcribe"))

    def run(self, audio: Sequence[Path], commands: Path | None = None, threshold: float | None = None) -> Run:
        paths = {os.path.abspath(path): path for path in audio}
        command = [*self.command, "--format=json", *paths]
        command += [] if commands is None else [f"--commands={commands}"]
        command += [] if threshold is None else [f"--threshold={threshold}"]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONUTF8": "1"}
        with (
            tempfile.TemporaryFile() as log,
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=environment) as process,
        ):
            results = [json.loads(line) for line in process.stdout or ()]
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            errors = log.read().decode(errors="replace").strip() or f"{self.name} ended with code {process.returncode}."
        by_path = {paths[result["file"]]: result for result in results}
        return Run(by_path, errors if process.returncode else "", usage.ru_utime + usage.ru_stime)

    def transcribe(
        self, audio: Sequence[Path], commands: Path | None = None, threshold: float | None = None
    ) -> list[Result]:
        """A result for each file, in order. No commands means dictation. Raises if any file fails."""
        if not audio:
            return []
        results = self._complete_run(audio, commands, threshold).results
        return [results[path] for path in audio]

    def cpu_seconds(self, audio: Sequence[Path], commands: Path | None = None) -> float:
        """What `audio[1:]` costs: a run on all the files, less a run on the first alone, which holds the start-up."""
        whole: list[float] = []
        start_up: list[float] = []
        while len(whole) < _SPEED_ROUNDS and sum(whole) < _SPEED_BUDGET_SECONDS:
            start_up.append(self._complete_run(audio[:1], commands, None).cpu_seconds)
            whole.append(self._complete_run(audio, commands, None).cpu_seconds)
        return min(whole) - min(start_up)

    def _complete_run(self, audio: Sequence[Path], commands: Path | None, threshold: float | None) -> Run:
        run = self.run(audio, commands, threshold)
        if run.errors:
            raise PhayangError(run.errors)
        return run
