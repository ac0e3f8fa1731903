"""`phayang-tools train`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from phayang.cli.options import positive_integer


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--corpus",
        type=Path,
        nargs="+",
        action="extend",
        required=True,
        metavar="DIR",
        help="a folder with a manifest.tsv, or a folder of such folders",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the model folder to write")
    parser.add_argument("--units", choices=["corm"], default="corm", help="the unit set (default: corm)")
    parser.add_argument("--quick", action="store_true", help="make a rough model in a fraction of the time")
    parser.add_argument("--network", choices=["compact", "accurate"], help="go on from the mixtures to this network")
    parser.add_argument("--steps", type=positive_integer, metavar="N", help="train the network for N batches")
    parser.add_argument("--seed", type=positive_integer, default=1, metavar="N", help="for every random choice")
    parser.add_argument("--work", type=Path, metavar="DIR", help="keep all that a later run can reuse here")


def run(args: Namespace) -> int:
    from phayang_tools.export import export
    from phayang_tools.mixture.train import train_mixtures
    from phayang_tools.workfolder import WorkFolder

    if args.network:  # before the mixtures, so that a missing extra is told at once
        from phayang_tools.neural.train import train_network

    work = WorkFolder(args.corpus, args.work or args.out / "work")
    trained = train_mixtures(work, args.quick, args.seed)
    if args.network:
        trained = train_network(args.network, work, trained, args.steps or (200 if args.quick else None), args.seed)
    path = export(trained, args.out, corpora=args.corpus)
    if not args.work:
        work.forget_audio()
    print(f"{path}: {path.stat().st_size:,} bytes")
    return 0
