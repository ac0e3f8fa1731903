"""`phayang transcribe`: audio files in, what was said out."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from phayang.cli.options import add_commands_option, add_recognition_options
from phayang.cli.output import as_typed, for_each_input
from phayang.dictation.options import add_dictation_options, dictation_from
from phayang.dictation.text import join
from phayang.results import Utterance

if TYPE_CHECKING:
    from phayang import Recognizer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="WAV, FLAC, Ogg, Opus, MP3 or M4A files")
    add_commands_option(parser)
    add_recognition_options(parser)
    parser.add_argument(
        "--format",
        choices=["text", "json", "srt", "vtt"],
        default="text",
        help="text or JSON, one line a file, or subtitles (default: text)",
    )
    add_dictation_options(parser)


def run(args: argparse.Namespace) -> int:
    dictation = dictation_from(args)

    import phayang

    model = phayang.load_model(args.model, args.profile)
    commands = dictation if args.commands is None else phayang.load_commands(args.commands)
    recognizer = phayang.Recognizer(model, commands, threshold=args.threshold)

    def transcribe(path: str) -> None:
        utterances = _utterances(recognizer, path)
        sys.stdout.writelines(_formatted(as_typed(path), utterances, args.format, batch=len(args.audio) > 1))

    return for_each_input(args.audio, transcribe)


def _utterances(recognizer: "Recognizer", path: str) -> Iterator[Utterance]:
    from phayang.audio.files import read_blocks
    from phayang.cli.progress import ProgressLine

    latest = ""

    def text_so_far() -> str:
        return join([latest, recognizer.partial()])

    try:
        with ProgressLine() as progress:
            for block in read_blocks(path, progress.set_share):
                for utterance in recognizer.feed(block):
                    latest = utterance.text or latest
                    yield utterance
                progress.advance(len(block), text_so_far)
    finally:  # a file that breaks off must leave nothing behind for the next one
        last = recognizer.finish()
    yield from last


def _formatted(name: str, utterances: Iterable[Utterance], form: str, *, batch: bool) -> Iterable[str]:
    """Gives nothing until the last utterance is in, so that nothing is printed for a file that fails."""
    if form == "json":
        return _json(name, utterances)
    if form == "text":
        lines = join(utterance.text for utterance in utterances).split("\n")
        return [f"{name}\t{line}\n" if batch else f"{line}\n" for line in lines]

    from phayang import subtitles

    return list(subtitles.srt(utterances) if form == "srt" else subtitles.vtt(utterances))


def _json(name: str, utterances: Iterable[Utterance]) -> Iterator[str]:
    texts, encoded = [], []  # as objects, an hour of utterances would take ten times the memory
    for utterance in utterances:
        texts.append(utterance.text)
        encoded.append(json.dumps(utterance.to_dict(), ensure_ascii=False).encode("utf-8", "backslashreplace"))
    yield json.dumps({"file": name, "text": join(texts)}, ensure_ascii=False).removesuffix("}") + ', "utterances": ['
    for number, utterance_json in enumerate(encoded):
        yield (", " if number else "") + utterance_json.decode()
    yield "]}\n"
