"""`phayang-tools train`."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from phayang.cli.frame import UsageError
from phayang.cli.options import positive_integer
from phayang_tools.cli.options import add_corpus_option
from phayang_tools.unit_sets import DEFAULT, NAMES


def state_counts(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*([1-9]\d?)\s*[+,]\s*([1-9]\d?)\s*", text)):
        raise ArgumentTypeError(f"{text!r} is not two counts. Write the onset's and the rhyme's, such as 3+5")
    return int(match[1]), int(match[2])


def add_arguments(parser: ArgumentParser) -> None:
    add_corpus_option(parser, "the speech to learn from")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the model folder to write")
    parser.add_argument("--quick", action="store_true", help="make a rough model in a fraction of the time")
    parser.add_argument("--hold-out", action="store_true", help="keep one speaker in seven out, for calibration")
    parser.add_argument("--seed", type=positive_integer, default=1, metavar="N", help="for every random choice")

    shape = parser.add_argument_group("the model's shape")
    shape.add_argument("--units", choices=NAMES, default=DEFAULT, help=f"the unit set (default: {DEFAULT})")
    shape.add_argument("--states", type=state_counts, metavar="ONSET+RHYME", help="HMM states (default: 3+6)")
    shape.add_argument("--gaussians", type=positive_integer, metavar="N", help="at most, a state (default: 8)")
    shape.add_argument("--tied-states", type=positive_integer, metavar="N", help="to tie into (default: 820)")
    shape.add_argument("--network", choices=["compact", "accurate"], help="go on from the mixtures to this network")
    shape.add_argument("--steps", type=positive_integer, metavar="N", help="train the network for N batches")

    place = parser.add_argument_group("where it runs")
    place.add_argument("--work", type=Path, metavar="DIR", help="keep all that a later run can reuse here")
    workers = place.add_mutually_exclusive_group()
    workers.add_argument("--jobs", type=positive_integer, metavar="N", help="cores of this machine (default: all)")
    workers.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers share our folders")


def run(args: Namespace) -> int:
    from phayang_tools.corpus import Dropped
    from phayang_tools.export import export
    from phayang_tools.mixture.options import MOST_GAUSSIANS, MixtureOptions
    from phayang_tools.mixture.train import train_mixtures
    from phayang_tools.workers import open_workers
    from phayang_tools.workfolder import WorkFolder

    if (args.gaussians or 0) > MOST_GAUSSIANS:
        raise UsageError(f"--gaussians: the core scores at most {MOST_GAUSSIANS} for a state")
    if args.steps and not args.network:
        raise UsageError("--steps counts the batches of a network: add --network")
    if args.network:  # before the mixtures, so that a missing extra is told at once
        from phayang_tools.neural.train import train_network

    onset_states, rhyme_states = args.states or (None, None)
    options = MixtureOptions(
        args.units, onset_states, rhyme_states, args.gaussians, args.tied_states, args.hold_out, args.quick, args.seed
    )
    with Dropped(args.out / "dropped.tsv") as dropped:
        work = WorkFolder(args.corpus, args.work or args.out / "work", dropped)
        with work.locked(), open_workers(args.scheduler, args.jobs, [work.path, *args.corpus]) as workers:
            trained = train_mixtures(work, options, workers)
            if args.network:
                steps = args.steps or (200 if args.quick else None)
                trained = train_network(args.network, work, trained, steps, args.seed, workers)
            path = export(trained, args.out, corpora=args.corpus)
            if not args.work:
                work.forget_audio()
    print(f"{path}: {path.stat().st_size:,} bytes")
    return 0
