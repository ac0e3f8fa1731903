"""Actions on this machine: run a program, drive a pin, play a sound."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from phayang.daemon.actions.base import Attempt, FinalError
from phayang.daemon.actions.template import fill, names_in, path_segment
from phayang.daemon.events import encode
from phayang.daemon.pins import HIGHEST_PIN
from phayang.daemon.process import run_program
from phayang.daemon.toml_table import Table

_SHELLS = ("sh", "bash", "dash", "zsh", "ksh", "ash")


@dataclass(frozen=True, slots=True)
class Program:
    arguments: tuple[str, ...]
    folder: Path

    @classmethod
    def read(cls, table: Table) -> "Program":
        arguments = table.arguments("run")
        if any(names_in(table.texts("run")[0])):
            raise table.error("run", "a slot cannot choose the program. Pass it as an argument.")
        if any(Path(argument).name in _SHELLS for argument in arguments):  # perhaps behind sudo or env
            for option, script in pairwise(arguments[1:]):
                if re.fullmatch("-[a-z]*c[eux]*", option) and any(names_in(script)):
                    example = '["sh", "-c", \'echo "$1"\', "sh", "{slot}"]'
                    raise table.error("run", f"the shell would run the slot as code. Pass it apart: {example}.")
        return cls(arguments, table.resolve("."))

    @property
    def target(self) -> tuple[str, ...]:
        return self.arguments

    def perform(self, attempt: Attempt) -> None:
        arguments = [self.arguments[0], *(fill(argument, attempt.event) for argument in self.arguments[1:])]
        run_program(arguments, encode(attempt.event) + b"\n", self.folder, attempt.timeout, attempt.stopping)


@dataclass(frozen=True, slots=True)
class Gpio:
    pin: int
    state: str
    pulse: float | None  # seconds
    active_low: bool

    @classmethod
    def read(cls, table: Table) -> "Gpio":
        if ("state" in table) == ("pulse" in table):
            raise table.error("gpio", 'say what the pin does: either state = "on", "off" or "toggle", or pulse = 0.5.')
        state = table.text("state") or "on"
        return cls(
            pin=table.integer("gpio", 0, HIGHEST_PIN, 0),
            state=state if any(names_in(state)) else table.choice("state", ("on", "off", "toggle"), "on"),
            pulse=table.number("pulse", 0.001, 3600, None),
            active_low=table.flag("active_low", False),
        )

    @property
    def target(self) -> int:
        return self.pin

    def perform(self, attempt: Attempt) -> None:
        output = attempt.pins.output(self.pin)
        state = fill(self.state, attempt.event)
        states = {"on": True, "true": True, "1": True, "off": False, "false": False, "0": False}
        if state not in (*states, "toggle"):
            raise FinalError(f"a pin cannot be '{state}'. Give the slot the values on, off or toggle")
        output.value = states.get(state, not output.value)
        if self.pulse is not None:
            attempt.stopping.wait(self.pulse)
            output.off()


@dataclass(frozen=True, slots=True)
class Sound:
    file: str
    folder: Path
    target = "speaker"

    @classmethod
    def read(cls, table: Table) -> "Sound":
        name = table.text("sound") or ""
        if any(names_in(name)):
            return cls(name, table.resolve("."))
        table.existing_file("sound", "Name a WAV file.")
        return cls("", table.resolve(name))

    def perform(self, attempt: Attempt) -> None:
        file = self.folder / fill(self.file, attempt.event, _file_name)
        if not file.is_file():
            raise FinalError(f"there is no file {file}")
        attempt.speaker.play(file, attempt.timeout, attempt.stopping)


def _file_name(value: str) -> str:
    if "/" in value or not value:
        raise FinalError(f"the value '{value}' cannot be part of a file name")
    return path_segment(value)
