"""`phayang-tools bench`: the project's figures as Markdown, beside their targets and PocketSphinx."""

import argparse
import os
import platform
import re
import tempfile
import time
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from phayang.cli.frame import UsageError
from phayang.cli.options import positive_integer
from phayang.cli.output import for_each_input, report
from phayang.errors import PhayangError
from phayang_tools.bench import ALL_SUITES, COMPARISONS, SUITES
from phayang_tools.bench.context import Bench
from phayang_tools.evaluation.systems import PEER_SCRIPT, System


def add_arguments(parser: argparse.ArgumentParser) -> None:
    slow = ", ".join(name for name in ALL_SUITES if name not in SUITES)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"default: {', '.join(SUITES)}; slow: {slow}")
    parser.add_argument("--compare", action="store_true", help=f"the papers' comparisons: {', '.join(COMPARISONS)}")
    parser.add_argument("--corpus", type=Path, required=True, metavar="DIR", help="the folder that holds dev/")
    parser.add_argument("--peer", type=Path, metavar="DIR", help=f"the folder that holds {PEER_SCRIPT}")
    parser.add_argument("--work", type=Path, metavar="DIR", help="the work folder of training, for the float networks")
    parser.add_argument("--model", action="append", metavar="NAME|DIR", help="repeatable (default: compact, accurate)")
    parser.add_argument("--every", type=positive_integer, default=1, metavar="N", help="use every Nth clip only")
    parser.add_argument("--jobs", type=positive_integer, default=os.cpu_count() or 1, metavar="N", help="cores to use")


def run(args: argparse.Namespace) -> int:
    if unknown := [name for name in args.suites if name not in ALL_SUITES]:
        raise UsageError(f"no suite is named {unknown[0]}: choose from {', '.join(ALL_SUITES)}")
    if not (args.corpus / "dev").is_dir():
        raise PhayangError(f"{args.corpus}: there is no dev/ in it. Give the corpus folder, with CORPUS= or --corpus.")
    thinned = f" One clip in {args.every} is used." if args.every > 1 else ""
    print(f"Measured on {_processor()}, with Python {platform.python_version()}.{thinned}\n")
    with tempfile.TemporaryDirectory(prefix="phayang-bench-") as scratch:
        models = args.model or ["compact", "accurate"]
        bench = Bench(args.corpus, models, _find_peer(args.peer), args.every, args.jobs, Path(scratch), args.work)
        names = args.suites or (COMPARISONS if args.compare else SUITES)
        return for_each_input(names, lambda name: _run_suite(name, bench))


def _run_suite(name: str, bench: Bench) -> None:
    report(f"{name}: running")
    started = time.monotonic()
    for table in import_module(f"phayang_tools.bench.{name}").run(bench):
        print(table)
    report(f"{name}: took {time.monotonic() - started:.0f} s")


def _find_peer(folder: Path | None) -> System | None:
    if folder is None or not (folder / PEER_SCRIPT).is_file():
        reason = f"no folder with {PEER_SCRIPT} was given"
    elif find_spec("pocketsphinx") is None:
        reason = f"it is not installed (pip install -r {folder / 'requirements.txt'})"
    else:
        return System.peer(folder)
    print(f"PocketSphinx is left out: {reason}.\n")
    return None


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"^(?:model name|Model)\s*: (.+)$", info.read_text() if info.exists() else "", re.M)
    return f"{named[1] if named else 'an unnamed processor'} ({platform.machine()})"
