"""`phayang-tools tones`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--corpus", type=Path, nargs="+", required=True, metavar="DIR", help="transcribed speech")
    parser.add_argument("--noise", type=Path, metavar="DIR", help="recordings of noise to mix in")
    parser.add_argument(
        "--model",
        action="append",
        metavar="NAME|DIR",
        help="a model to calibrate for; repeat it. The first also aligns the corpus (default: compact and accurate)",
    )
    parser.add_argument("--quick", action="store_true", help="a rough network from a tenth of the clips")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="such as models/tones")


def run(args: Namespace) -> int:
    from phayang.model import load_model
    from phayang_tools.corpus import load_pcm, read_corpora
    from phayang_tools.tones.examples import align_clips
    from phayang_tools.tones.training import train

    models = [load_model(name) for name in args.model or ("compact", "accurate")]
    clips = [clip for clip in read_corpora(args.corpus) if clip.text][:: 10 if args.quick else 1]
    noises = [load_pcm(path) for path in sorted(args.noise.iterdir())] if args.noise else []
    args.out.mkdir(parents=True, exist_ok=True)
    train(align_clips(clips, models[0]), noises, models, args.out, args.quick)
    for path in sorted(args.out.glob("*.tflite")):
        print(f"{path}: {path.stat().st_size:,} bytes")
    return 0
