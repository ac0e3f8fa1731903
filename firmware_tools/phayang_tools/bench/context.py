"""What every suite is given."""

import tempfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import soundfile

from phayang.audio.convert import to_pcm
from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang_tools.corpus import Clip, read_manifest
from phayang_tools.evaluation.degrade import Signal, add_noise, reverberate
from phayang_tools.evaluation.systems import System

COMMAND_SETS = ("player", "social")

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True, slots=True)
class Bench:
    corpus: Path  # holds dev/
    models: Sequence[str]  # names or folders
    peer: System | None
    every: int  # 1 for a full run
    jobs: int
    scratch: Path  # removed after the run
    work: Path | None = None  # of training: it holds the float networks, and keeps what slow suites train

    @property
    def dev(self) -> Path:
        return self.corpus / "dev"

    @property
    def main_model(self) -> str:
        """For figures that are measured on one model only."""
        return "accurate" if "accurate" in self.models else self.models[0]

    @property
    def systems(self) -> list[System]:
        """The peer, if it is there, then each model."""
        return ([self.peer] if self.peer else []) + [System.ours(model) for model in self.models]

    def clips(self, name: str) -> list[Clip]:
        """The clips of a set under dev/, thinned to every Nth."""
        return read_manifest(self.dev / name)[:: self.every]

    def phrases(self, name: str) -> list[str]:
        """All the texts of a set, however few of its clips are used."""
        return list(dict.fromkeys(clip.text for clip in read_manifest(self.dev / name)))

    def command_file(self, phrases: Iterable[str]) -> Path:
        path = self._new_folder() / "commands.txt"
        path.write_text("".join(f"{phrase}\n" for phrase in phrases), "utf-8")
        return path

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """On `jobs` threads, so for work that runs in C or in another process. Not for what is timed."""
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(function, items))

    def altered(self, clips: Sequence[Clip], change: Callable[[Signal, int], Signal]) -> list[Clip]:
        """WAV copies of the clips after `change(samples, seed)`. A clip has the same seed in every run."""
        folder = self._new_folder()
        copies = [replace(clip, audio=folder / f"{number}.wav") for number, clip in enumerate(clips)]
        for clip, copy in zip(clips, copies, strict=True):
            seed = zlib.crc32(f"{clip.speaker}/{clip.audio.name}".encode())
            soundfile.write(copy.audio, to_pcm(change(_signal(clip.audio), seed)), SAMPLE_RATE)
        return copies

    def in_noise(
        self,
        clips: Sequence[Clip],
        noise: str = "coffee-shop",
        snr_db: float = 10,
        room: str | None = None,
        half: int | None = None,
    ) -> list[Clip]:
        """Copies with a noise of dev/noise, or its first (0) or second (1) `half`, added after a room of dev/rooms."""
        background = _signal(self.dev / "noise" / f"{noise}.opus")
        if half is not None:
            background = background[half * len(background) // 2 : (half + 1) * len(background) // 2]
        response = None if room is None else _signal(self.dev / "rooms" / f"{room}.flac")

        def change(speech: Signal, seed: int) -> Signal:
            return add_noise(speech if response is None else reverberate(speech, response), background, snr_db, seed)

        return self.altered(clips, change)

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))


def _signal(path: Path) -> Signal:
    return read_pcm(path) / 32768.0
