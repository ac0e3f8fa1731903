"""The command-line options of every verb that takes dictation."""

import argparse

from phayang.cli.frame import UsageError
from phayang.dictation import Dictation


def add_dictation_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("dictation")
    group.add_argument("--digits", action="store_true", help="write numbers as digits")
    group.add_argument("--words", metavar="FILE", help="your own names and terms, one a line")
    group.add_argument("--language", metavar="DIR", help="a language model from `phayang-tools language`")
    group.add_argument("--no-editing", action="store_true", help="write the spoken editing phrases as words")


def dictation_from(args: argparse.Namespace) -> Dictation:
    dictation = Dictation(digits=args.digits, editing=not args.no_editing, words=args.words, language=args.language)
    if getattr(args, "commands", None) is not None and dictation != Dictation():
        raise UsageError("--digits, --words, --language and --no-editing are for dictation: leave out --commands")
    return dictation
