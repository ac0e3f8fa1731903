"""`phayang compile`: a command file in, the graph file that the C library loads out."""

import argparse
from pathlib import Path

from phayang.cli.frame import UsageError
from phayang.cli.options import DEFAULT_MODEL
from phayang.cli.output import as_typed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("commands", type=Path, metavar="FILE", help="a plain list of phrases, or hassil YAML")
    parser.add_argument("--out", type=Path, required=True, metavar="GRAPH", help="the file to write")
    parser.add_argument(
        "--model",
        default=DEFAULT_MODEL,
        metavar="NAME|DIR",
        help=f"the model that will search it (default: {DEFAULT_MODEL})",
    )


def run(args: argparse.Namespace) -> int:
    from phayang import load_commands, load_model
    from phayang.command_search import CompiledGraph
    from phayang.container import write_file
    from phayang.graph_file import graph_bytes

    model, commands = load_model(args.model), load_commands(args.commands)
    if args.out.exists() and not args.out.is_file():
        raise UsageError(f"{args.out}: is not an ordinary file. Give --out a file's name.")
    if args.out.exists() and any(map(args.out.samefile, (args.commands, model.path))):
        raise UsageError(f"{args.out}: is an input. Give --out another name.")
    file = graph_bytes(commands.graph, model)
    arena_bytes = CompiledGraph(file, model).arena_bytes
    write_file(args.out, file)
    print(f"graph\t{as_typed(str(args.out))}\t{len(file)} bytes")
    print(f"model\t{as_typed(str(model.path))}\t{model.path.stat().st_size} bytes")
    print(f"arena\t{arena_bytes} bytes")
    return 0
