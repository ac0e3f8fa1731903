"""`phayang check`: how each command is pronounced, and which sound alike."""

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from phayang.cli.output import as_typed, for_each_input, print_json
from phayang.grammar import Meaning
from phayang.grammar.alike import Likeness, Pair, find_alike
from phayang.grammar.commands import read_command_file
from phayang.grammar.compiler import compile_file
from phayang.thai.pronounce import Word

_LIKENESS = {
    Likeness.SAME: "sound the same",
    Likeness.CASUAL: "sound the same in everyday speech",
    Likeness.TONE: "differ in tone only",
    Likeness.ONE_SOUND: "differ in one sound",
}
_MAX_PAIRS = 200
# Templates repeat one difference, such as เปิด and ปิด, in many sentences.
_PAIRS_FOR_A_DIFFERENCE = {"plain": 25, "templates": 2}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a plain list of phrases, or hassil YAML")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="json is one line a file")


def run(args: argparse.Namespace) -> int:
    def check(path: str) -> None:
        report = _examine(path)
        if args.format == "json":
            print_json(report)
        else:
            print("\n".join(_lines(report)))

    return for_each_input(args.files, check)


def _examine(path: str) -> dict[str, Any]:
    file = read_command_file(path)
    file.name = as_typed(path)
    compiled = compile_file(file, extra_words=False)
    first_lines = {text.text: text for text in sorted(compiled.readings, key=lambda text: -text.line)}
    pairs = find_alike(compiled.graph)
    shown = _most_telling(pairs, _PAIRS_FOR_A_DIFFERENCE["plain" if file.is_plain else "templates"])
    return {
        "file": file.name,
        "intents": [label.text for label in compiled.graph.labels if label.kind == "intent"],
        "readings": [
            {"line": text.line, "text": text.text, "words": list(map(_word, compiled.readings[text]))}
            for text in reversed(first_lines.values())
        ],
        "warnings": list(file.warnings),
        "alike": [
            {"likeness": pair.likeness.name.lower(), "commands": [_command(pair.first), _command(pair.second)]}
            for pair in shown
        ],
        "alike_not_shown": len(pairs) - len(shown),
    }


def _most_telling(pairs: list[Pair], limit: int) -> list[Pair]:
    seen: Counter[object] = Counter()
    shown = []
    for pair in pairs:
        difference = pair.differences or (pair.first.intent, pair.second.intent)
        seen[difference] += 1
        if seen[difference] <= limit:
            shown.append(pair)
    return shown[:_MAX_PAIRS]


def _word(word: Word) -> dict[str, Any]:
    sounds = [" ".join(map(str, reading)) for reading in word.readings]
    return {"text": word.text, "sounds": sounds, "source": word.source}


def _command(meaning: Meaning) -> dict[str, Any]:
    return {"text": meaning.text, "intent": meaning.intent, "slots": meaning.slots}


def _lines(report: dict[str, Any]) -> Iterator[str]:
    for reading in report["readings"]:
        yield f"{reading['line']}: {reading['text']}"
        for word in reading["words"]:
            yield f"    {word['text']}\t{' or '.join(word['sounds'])}\t({word['source']})"
    for warning in report["warnings"]:
        yield f"warning: {warning}"
    for pair in report["alike"]:
        first, second = map(_describe, pair["commands"])
        yield f"warning: {first} and {second} {_LIKENESS[Likeness[pair['likeness'].upper()]]}"
    if report["alike_not_shown"]:
        yield f"... and {report['alike_not_shown']:,} more such pairs"
    warnings = len(report["warnings"]) + len(report["alike"])
    yield f"{report['file']}: {_count(len(report['intents']), 'intent')}, {_count(warnings, 'warning')}"


def _describe(command: dict[str, Any]) -> str:
    if command["intent"] == command["text"] and not command["slots"]:
        return str(command["text"])
    slots = (f" {name}={json.dumps(value, ensure_ascii=False)}" for name, value in command["slots"].items())
    return f"{command['text']} ({command['intent']}{''.join(slots)})"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
