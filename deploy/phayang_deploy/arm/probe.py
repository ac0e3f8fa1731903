"""Builds probe.c against the library of a wheel, and runs it as a given CPU."""

import bisect
import re
import subprocess
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

from phayang._core import ffi
from phayang.audio.files import read_pcm
from phayang.dictation.inventory import chains
from phayang.dictation.language import SYLLABLES_FILE, WORDS_FILE, bundled_folder
from phayang.dictation.search import MAX_ACTIVE
from phayang.dictation.settings import settings_for
from phayang.errors import PhayangError
from phayang.grammar import Commands
from phayang.graph_file import graph_bytes
from phayang.model import Model
from phayang_deploy.targets import AARCH64, ARMV6, ARMV7, Target
from phayang_deploy.wheels import ARMEL_COMPILER, build_library
from phayang_deploy.workstation import CHECKOUT, CORE, Argument, run

CPUS = {"cortex-a76": AARCH64, "cortex-a53": AARCH64, "cortex-a7": ARMV7, "arm1176": ARMV6}

_HERE = Path(__file__).parent
_FLOAT_ABI_BYTE, _SOFT_FLOAT = 0x25, 0x02  # in the flags of a 32-bit ELF header


@dataclass(frozen=True, slots=True)
class Job:
    """A model with its searches, and clips, as files that the probe can read."""

    model: Path
    folder: Path
    clips: Sequence[Path]

    @classmethod
    def write(cls, folder: Path, model: Model, commands: Commands, audio: Sequence[Path]) -> "Job":
        folder.mkdir(parents=True)
        files = {
            "graph": graph_bytes(commands.graph, model),
            "max_active": ffi.buffer(ffi.new("int32_t *", MAX_ACTIVE))[:],
            "chains": ffi.buffer(chains(model))[:],
            "settings": ffi.buffer(ffi.new("phy_dictation_settings *", settings_for(model).for_core()))[:],
            **{f"{number}.pcm": read_pcm(path).tobytes() for number, path in enumerate(audio)},
        }
        for name, content in files.items():
            (folder / name).write_bytes(content)
        (folder / "words").symlink_to(bundled_folder() / WORDS_FILE)
        (folder / "syllables").symlink_to(bundled_folder() / SYLLABLES_FILE)
        return cls(model.path, folder, [folder / f"{number}.pcm" for number in range(len(audio))])


@dataclass(frozen=True, slots=True)
class Outcome:
    output: bytes
    kernels: str
    anchor: int  # the address of phy_status_text


class Probe:
    def __init__(self, folder: Path, cpu: str | None) -> None:
        """Without a CPU it runs on this machine, with the library that Python uses."""
        folder.mkdir(parents=True)
        self._folder, self._library, self._program = folder, folder / "libphayang.so", folder / "probe"
        target = CPUS[cpu] if cpu else None
        source = build_library(target) if target else CHECKOUT / "edge" / "phayang" / self._library.name
        library, compiler = bytearray(source.read_bytes()), target.compiler if target else "cc"
        if target is ARMV6:
            # Debian's only C library that an ARM1176 runs is armel's, whose loader refuses a hard-float library.
            # The core passes no floats, so this copy is labelled soft-float. Its code is the wheel's.
            library[_FLOAT_ABI_BYTE], compiler = _SOFT_FLOAT, ARMEL_COMPILER
        self._library.write_bytes(library)
        self._emulator = _emulator(cpu, target, compiler) if cpu and target else []
        flags = ("-std=c99", "-O1", "-Wall", "-Wextra", "-Werror", "-fPIE", "-pie", "-Wl,--no-warn-mismatch")
        run(compiler, *flags, "-I", CORE / "include", _HERE / "probe.c", self._library, "-o", self._program)

    def run(self, stage: str, job: Job, *emulator_options: Argument) -> Outcome:
        """The stages are features, pitch, scores, commands and dictation."""
        command = [*self._emulator, *emulator_options, self._program, stage, job.model, job.folder, *job.clips]
        done = subprocess.run(command, capture_output=True)
        if done.returncode:
            raise PhayangError(f"{stage} failed under {self._emulator or 'this CPU'}: {done.stderr.decode().strip()}")
        kernels, anchor = done.stderr.split()[-2:]
        return Outcome(done.stdout, kernels.decode(), int(anchor))

    def instructions(self, stage: str, job: Job) -> Counter[str]:
        """By function. Start-up, which is what a run without clips takes, is left out."""
        counts = self._count(stage, job)
        counts.subtract(self._count(stage, Job(job.model, job.folder, ())))
        return counts

    def _count(self, stage: str, job: Job) -> Counter[str]:
        plugin, report = self._folder / "counter.so", self._folder / "counts"
        if not plugin.exists():
            major = int(re.findall(rb"version (\d+)", run(self._emulator[0], "--version"))[0])
            version = f"-DPLUGIN_VERSION={1 if major < 9 else 2}"
            run("cc", "-O2", "-shared", "-fPIC", version, f'-DREPORT="{report}"', _HERE / "counter.c", "-o", plugin)
        outcome = self.run(stage, job, "-plugin", plugin)
        functions = _functions(self._library)
        base = outcome.anchor // 2 * 2 - next(start for start, _, name in functions if name == "phy_status_text")
        counts: Counter[str] = Counter()
        for address, count in (map(int, line.split()) for line in report.read_text("ascii").splitlines()):
            start, end, name = functions[bisect.bisect(functions, address - base, key=lambda found: found[0]) - 1]
            counts[name if start <= address - base < end else "(the C library)"] += count
        return counts


def _emulator(cpu: str, target: Target, compiler: str) -> list[str]:
    return ["qemu-arm" if target.is_32_bit else "qemu-aarch64", "-cpu", cpu, "-L", f"/usr/{compiler[: -len('-gcc')]}"]


def _functions(library: Path) -> list[tuple[int, int, str]]:
    """Start, end and name, in order. The lowest bit of an address only says that the code is Thumb."""
    with library.open("rb") as file:
        tables = (part for part in ELFFile(file).iter_sections("SHT_SYMTAB") if isinstance(part, SymbolTableSection))
        found = [s for table in tables for s in table.iter_symbols() if s["st_info"]["type"] == "STT_FUNC"]
    return sorted(
        (s["st_value"] // 2 * 2, s["st_value"] // 2 * 2 + s["st_size"], s.name) for s in found if s["st_size"]
    )
