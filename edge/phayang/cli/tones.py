"""`phayang tones`: the tone of each syllable, as it was heard."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from phayang.cli.frame import UsageError
from phayang.cli.options import add_recognition_options
from phayang.cli.output import as_typed, for_each_input, print_json, report
from phayang.errors import PhayangError
from phayang.thai.syllable import TONE_NAMES

if TYPE_CHECKING:
    from phayang.tones.heard import Heard
    from phayang.tones.plot import Panel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="WAV, FLAC, Ogg, Opus, MP3 or M4A files")
    parser.add_argument(
        "--text", type=as_typed, help="what each file says: Thai, or toneless syllables such as 'khr-vva-ng kh-@-m'"
    )
    parser.add_argument("--plot", type=_picture, metavar="FILE", help="draw the pitch contour: a .svg or .png file")
    add_recognition_options(parser)
    parser.add_argument("--format", choices=["text", "json"], default="text", help="default: text, a line a syllable")


def _picture(name: str) -> Path:
    if Path(name).suffix.lower() not in (".svg", ".png"):
        raise argparse.ArgumentTypeError(f"{name!r} must end in .svg or .png")
    return Path(name)


def run(args: argparse.Namespace) -> int:
    from phayang.model import load_model
    from phayang.tones import drawing, plot
    from phayang.tones.listener import ToneListener
    from phayang.tones.script import read_script

    try:
        script = None if args.text is None else read_script(args.text)
    except PhayangError as error:
        raise UsageError(f"--text: {error}") from error
    if args.plot and args.plot.suffix.lower() == ".png":
        drawing.check_png()
    listener = ToneListener(load_model(args.model, args.profile), args.threshold)
    panels: list[Panel] = []
    done: list[str] = []

    def hear(path: str) -> None:
        name, utterances = as_typed(path), list(listener.hear_file(path, script))
        if script and utterances and not utterances[0].text:
            report(f"{name}: it does not sound like the text, so it is given as heard. Try --threshold 0.")
        if args.format == "json":
            text = " ".join(heard.text for heard in utterances if heard.text)
            print_json({"file": name, "text": text, "utterances": [heard.to_dict() for heard in utterances]})
        else:
            _print_table(name if len(args.audio) > 1 else "", utterances)
        if args.plot and len(panels) <= plot.MAX_PANELS:
            panels.extend(panel for heard in utterances for panel in plot.panels(Path(name).name, heard))
        done.append(path)

    status = for_each_input(args.audio, hear)
    if args.plot and done:
        _save_plot(args.plot, panels)
    return status


def _print_table(title: str, utterances: "list[Heard]") -> None:
    from phayang.tones.heard import THAI_TONE_NAMES

    def named(tone: int) -> str:
        return f"{TONE_NAMES[tone]} ({THAI_TONE_NAMES[tone]})"

    if title:
        print(title)
    for each in (syllable for heard in utterances for syllable in heard.syllables):
        cells = [
            f"{each.start:.2f}",
            each.text,
            f"{each.sound!s:<12}",
            named(each.sound.tone),
            f"{each.confidence:.0%}",
        ]
        if each.expected is not None:
            cells.append(f"✗ expected {named(each.expected)}" if each.is_wrong else "✓ as expected")
        print("\t".join(cells))


def _save_plot(path: Path, panels: "list[Panel]") -> None:
    from phayang.tones.plot import MAX_PANELS, draw

    if len(panels) > MAX_PANELS:
        report(f"{path}: only the first {MAX_PANELS} rows are drawn. Plot shorter recordings to see the rest.")
    picture = draw(panels[:MAX_PANELS])
    try:
        path.write_bytes(picture.png() if path.suffix.lower() == ".png" else picture.svg())
    except OSError as error:
        raise PhayangError(f"{path}: cannot write the plot: {error.strerror}. Choose another place.") from error
