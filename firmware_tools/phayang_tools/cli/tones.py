"""`phayang-tools tones`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from phayang_tools.cli.options import add_corpus_option

_ALIGNED_BY = ("teacher", "mixture")  # the better first


def add_arguments(parser: ArgumentParser) -> None:
    add_corpus_option(parser, "transcribed speech")
    parser.add_argument("--work", type=Path, required=True, metavar="DIR", help="where `train` aligned that corpus")
    parser.add_argument(
        "--model",
        action="append",
        metavar="NAME|DIR",
        help="a model whose tone head is to be weighed against pitch; repeat it (default: accurate and compact)",
    )
    parser.add_argument("--quick", action="store_true", help="a rough network, from a tenth of the clips")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="such as models/tones")


def run(args: Namespace) -> int:
    from phayang.errors import PhayangError
    from phayang.model import BUNDLED, load_model
    from phayang_tools.alignment import load_alignments
    from phayang_tools.augment.scene import read_noises
    from phayang_tools.tones.examples import recordings_of
    from phayang_tools.workfolder import WorkFolder

    models = [load_model(name) for name in args.model or BUNDLED]
    work = WorkFolder(args.corpus, args.work)
    paths = [path for stage in _ALIGNED_BY if (path := args.work / stage / "alignments.json").exists()]
    if not paths or len(alignments := load_alignments(paths[0])) != len(work.clips):
        raise PhayangError(f"{args.work}: this corpus is not aligned there. Run `phayang-tools train` with it first.")

    from phayang_tools.tones.training import train  # PyTorch is slow to load

    args.out.mkdir(parents=True, exist_ok=True)
    recordings = recordings_of(work.clips, work.sounds, alignments)
    train(recordings[:: 10 if args.quick else 1], read_noises(args.corpus), models, args.out, args.quick)
    for path in sorted(args.out.glob("*.tflite")):
        print(f"{path}: {path.stat().st_size:,} bytes")
    return 0
