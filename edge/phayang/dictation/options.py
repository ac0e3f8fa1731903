"""The command-line options of every verb that takes dictation."""

import argparse
from dataclasses import replace

from phayang.cli.frame import UsageError
from phayang.cli.output import report
from phayang.dictation import Dictation


def add_dictation_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("dictation")
    group.add_argument("--digits", action="store_true", help="write numbers as digits")
    group.add_argument("--words", metavar="FILE", help="your own names and terms, one a line")
    group.add_argument("--language", metavar="DIR", help="a language model from `phayang-tools language`")
    group.add_argument("--no-editing", action="store_true", help="write the spoken editing phrases as words")
    group.add_argument(
        "--second-pass", action="store_true", help="listen again to each utterance: slower, a little better"
    )


def dictation_from(args: argparse.Namespace) -> Dictation:
    dictation = Dictation(digits=args.digits, editing=not args.no_editing, words=args.words, language=args.language)
    if getattr(args, "commands", None) is not None and dictation != Dictation():
        raise UsageError("--digits, --words, --language and --no-editing are for dictation: leave out --commands")
    if args.second_pass and getattr(args, "commands", None) is not None:
        report("--second-pass is for dictation, so these commands are heard in one pass.")
    return replace(dictation, second_pass=args.second_pass)
