"""`phayang-tools tone-systems`: compare, train and hear."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from phayang.cli.options import DEFAULT_MODEL, add_commands_option, positive_integer
from phayang.cli.output import as_typed, for_each_input, print_json
from phayang.errors import PhayangError
from phayang_tools.cli.options import add_corpus_option
from phayang_tools.tone_systems.design import CONTEXTS, FRAMEWORKS, MAX_STATES, PITCH_FORMS, Design, designs

MAX_SECONDS = 600  # a recording's rows are all in memory


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    compare = actions.add_parser("compare", help="train systems, and measure them beside the shipped one")
    compare.add_argument("--corpus", type=Path, required=True, metavar="DIR", help="holds train/ and dev/")
    compare.add_argument("--every", type=positive_integer, default=1, metavar="N", help="test on every Nth clip only")
    _add_training_options(compare, CONTEXTS, PITCH_FORMS)

    train = actions.add_parser("train", help="train systems on any Thai corpus, and print the name of each file")
    add_corpus_option(train, "transcribed speech")
    _add_training_options(train, (Design().context,), (Design().pitch,))

    hear = actions.add_parser("hear", help="recognise tonal syllables with a trained system")
    hear.add_argument("audio", nargs="+", metavar="AUDIO", help=f"recordings of up to {MAX_SECONDS} s")
    hear.add_argument("--system", type=Path, required=True, metavar="FILE", help="from `train` or `compare`")
    hear.add_argument("--framework", choices=FRAMEWORKS, default="gated", help="default: gated")
    add_commands_option(hear)
    hear.add_argument("--format", choices=["text", "json"], default="text", help="default: text, a line an utterance")

    for action, function in ((compare, _compare), (train, _train), (hear, _hear)):
        model_help = f"the acoustic model that finds the syllables (default: {DEFAULT_MODEL})"
        action.add_argument("--model", default=DEFAULT_MODEL, metavar="NAME|DIR", help=model_help)
        action.set_defaults(action=function)
        action.allow_abbrev = False


def _add_training_options(parser: ArgumentParser, contexts: tuple[str, ...], forms: tuple[str, ...]) -> None:
    parser.add_argument("--work", type=Path, required=True, metavar="DIR", help="keeps the alignments and the systems")
    group = parser.add_argument_group("the systems: every combination of these")
    for flag, choices, usual in (("--context", CONTEXTS, contexts), ("--pitch", PITCH_FORMS, forms)):
        default = "all" if usual == choices else usual[0]
        text = f"of {', '.join(choices)} (default: {default})"
        group.add_argument(flag, nargs="+", choices=choices, default=usual, metavar="NAME", help=text)
    states, text = range(1, MAX_STATES + 1), f"of each HMM, up to {MAX_STATES} (default: {Design().states})"
    group.add_argument(
        "--states", nargs="+", type=int, choices=states, default=[Design().states], metavar="N", help=text
    )


def run(args: Namespace) -> int:
    return int(args.action(args))


def _compare(args: Namespace) -> int:
    from phayang.model import load_model
    from phayang_tools.tone_systems.comparison import compare

    chosen = designs(args.context, args.pitch, args.states)
    for table in compare(args.corpus, args.work, load_model(args.model), chosen, args.every):
        print(table)
    return 0


def _train(args: Namespace) -> int:
    from phayang.model import load_model
    from phayang_tools.corpus import Dropped
    from phayang_tools.tone_systems.training import Trainer
    from phayang_tools.workfolder import WorkFolder

    model = load_model(args.model)
    with Dropped() as dropped:
        trainer = Trainer(WorkFolder(args.corpus, args.work, dropped), model)
    for design in designs(args.context, args.pitch, args.states):
        accuracy = trainer.system(design).held_out_accuracy
        print(f"{trainer.path(design)}\t{accuracy:.1%} of held-out tones right")
    return 0


def _hear(args: Namespace) -> int:
    import numpy as np

    from phayang.audio.files import read_blocks
    from phayang.audio.resample import SAMPLE_RATE
    from phayang.grammar import load_commands
    from phayang.model import load_model
    from phayang_tools.tone_systems.file import load_system
    from phayang_tools.tone_systems.frameworks import framework
    from phayang_tools.tone_systems.places import whole_rows

    model, commands = load_model(args.model), load_commands(args.commands) if args.commands else None
    hearer = framework(args.framework, model, commands, load_system(args.system))

    def hear(path: str) -> None:
        name, blocks, samples = as_typed(path), [np.zeros(0, np.int16)], 0
        for block in read_blocks(path):
            blocks.append(block)
            if (samples := samples + len(block)) > MAX_SECONDS * SAMPLE_RATE:
                raise PhayangError(f"{name}: it is longer than {MAX_SECONDS} s. Cut it in parts.")
        pcm = np.concatenate(blocks)
        utterances = hearer.hear(pcm, whole_rows(model, pcm))
        if args.format == "json":
            text = " ".join(each.text for each in utterances if each.text)
            print_json({"file": name, "text": text, "utterances": [each.to_dict() for each in utterances]})
            return
        for each in utterances:
            print(name, f"{each.start:.2f}", each.text, " ".join(s.sound for s in each.syllables), sep="\t")

    return for_each_input(args.audio, hear)
