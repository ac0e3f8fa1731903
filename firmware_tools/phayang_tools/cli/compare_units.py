"""`phayang-tools compare-units`: every combination of the shapes that are named."""

from argparse import ArgumentParser, Namespace
from itertools import product
from pathlib import Path

from phayang.cli.frame import UsageError
from phayang.cli.options import positive_integer
from phayang_tools.cli.train import state_counts
from phayang_tools.unit_sets import DEFAULT, NAMES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--corpus", type=Path, required=True, metavar="DIR", help="holds train/, text/ and dev/lotus")
    parser.add_argument("--work", type=Path, required=True, metavar="DIR", help="keeps the models and their results")
    parser.add_argument("--quick", action="store_true", help="compare rough models")
    parser.add_argument("--wide", action="store_true", help="also search with one wide beam for all, which is slow")
    parser.add_argument("--every", type=positive_integer, default=1, metavar="N", help="test on every Nth clip only")
    parser.add_argument("--jobs", type=positive_integer, metavar="N", help="cores to train on (default: all)")

    shapes = parser.add_argument_group("the shapes to compare")
    units_help = f"of {', '.join(NAMES)} (default: all, or {DEFAULT} in a sweep)"
    shapes.add_argument("--units", nargs="+", action="extend", choices=NAMES, metavar="NAME", help=units_help)
    for flag, kind, metavar, what in (
        ("--states", state_counts, "ONSET+RHYME", "HMM states, such as 3+3 3+5 3+6"),
        ("--gaussians", positive_integer, "N", "Gaussians a state, such as 1 2 4 8 16"),
        ("--tied-states", positive_integer, "N", "numbers of tied states"),
    ):
        shapes.add_argument(flag, nargs="+", action="extend", type=kind, metavar=metavar, help=f"sweep the {what}")


def run(args: Namespace) -> int:
    from phayang_tools.alignment import ONSET_STATES, RHYME_STATES
    from phayang_tools.mixture.options import MOST_GAUSSIANS, MixtureOptions
    from phayang_tools.unit_sets.comparison import compare

    if max(args.gaussians or [0]) > MOST_GAUSSIANS:
        raise UsageError(f"--gaussians: the core scores at most {MOST_GAUSSIANS} for a state")
    usual = MixtureOptions(quick=args.quick)
    # A usual value is left unsaid, so that a sweep reuses the model of the main table.
    states = [(None, None) if pair == (ONSET_STATES, RHYME_STATES) else pair for pair in args.states or [(None, None)]]
    gaussians = [None if count == usual.most_gaussians else count for count in args.gaussians or [None]]
    tied_states = [None if count == usual.most_states else count for count in args.tied_states or [None]]
    names = args.units or ([DEFAULT] if args.states or args.gaussians or args.tied_states else NAMES)
    systems = [
        MixtureOptions(name, onset, rhyme, size, tied, quick=args.quick)
        for name, (onset, rhyme), size, tied in product(names, states, gaussians, tied_states)
    ]
    for table in compare(args.corpus, args.work, list(dict.fromkeys(systems)), args.every, args.jobs, wide=args.wide):
        print(table)
    return 0
