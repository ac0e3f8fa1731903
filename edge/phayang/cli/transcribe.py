"""`phayang transcribe`: audio files in, what was said out."""

import argparse

from phayang.cli.options import add_commands_option, add_recognition_options
from phayang.cli.output import as_typed, for_each_input, print_json
from phayang.results import Utterance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="WAV, FLAC, Ogg, Opus, MP3 or M4A files")
    add_commands_option(parser)
    add_recognition_options(parser)
    parser.add_argument("--format", choices=["text", "json"], default="text", help="one line a file (default: text)")


def run(args: argparse.Namespace) -> int:
    from phayang import Recognizer
    from phayang.audio.files import read_blocks
    from phayang.grammar import load_commands
    from phayang.model import load_model

    model = load_model(args.model)
    commands = None if args.commands is None else load_commands(args.commands)
    recognizer = Recognizer(model, commands, threshold=args.threshold)

    def transcribe(path: str) -> None:
        utterances: list[Utterance] = []
        try:
            for block in read_blocks(path):
                utterances += recognizer.feed(block)
        finally:  # a file that breaks off must leave nothing behind for the next one
            utterances += recognizer.finish()
        _print_result(as_typed(path), utterances, args.format, batch=len(args.audio) > 1)

    return for_each_input(args.audio, transcribe)


def _print_result(name: str, utterances: list[Utterance], form: str, *, batch: bool) -> None:
    text = " ".join(utterance.text for utterance in utterances if utterance.text)
    if form == "json":
        print_json({"file": name, "text": text, "utterances": [utterance.to_dict() for utterance in utterances]})
    else:
        print(f"{name}\t{text}" if batch else text)
