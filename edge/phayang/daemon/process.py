"""Runs another program to its end, within a time limit."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from phayang.errors import PhayangError

_STANDARD_ERROR = 2


def run_program(
    arguments: Sequence[str], stdin: bytes, folder: Path | None, timeout: float, stopping: threading.Event
) -> None:
    """What it prints goes to standard error, since standard output holds events alone."""
    name = arguments[0]
    try:
        process = subprocess.Popen(
            arguments, stdin=subprocess.PIPE, stdout=_STANDARD_ERROR, cwd=folder, start_new_session=True
        )
    except (OSError, ValueError) as error:
        raise PhayangError(f"cannot start {name} ({getattr(error, 'strerror', None) or error})") from error
    deadline = time.monotonic() + timeout
    # `communicate` sends no more once it has timed out, which a slow reader or a busy machine would make it do.
    threading.Thread(target=_send, args=(process.stdin, stdin), daemon=True).start()
    while process.returncode is None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
        if process.poll() is None and (stopping.is_set() or time.monotonic() > deadline):
            os.killpg(process.pid, signal.SIGKILL)  # with whatever it has started
            process.wait()
            raise PhayangError(f"{name} was still running, and was ended")
    if process.returncode:
        raise PhayangError(f"{name} ended with status {process.returncode}")


def _send(pipe: IO[bytes], data: bytes) -> None:
    with contextlib.suppress(BrokenPipeError), pipe:  # a program need not read it
        pipe.write(data)
