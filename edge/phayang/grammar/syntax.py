"""hassil's template syntax."""

import re
from itertools import groupby

import hassil
from hassil.parser import ParseError

from phayang.grammar.yaml_tree import Node

MAX_TEMPLATE_CHARACTERS = 100_000
MAX_BRACKET_DEPTH = 20

_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_SYNTAX = re.compile(r"\\.|[()\[\]{}<>]")


def is_template(text: str) -> bool:
    return re.search(r"[()\[\]{}<>|]", text) is not None


def parse_template(node: Node) -> hassil.Expression:
    text = " ".join(node.text("a template").split())
    if len(text) > MAX_TEMPLATE_CHARACTERS:
        raise node.error(f"a template may have {MAX_TEMPLATE_CHARACTERS:,} characters. Move its choices to a list.")
    _check_brackets(text, node)
    try:
        return hassil.parse_sentence(text).expression
    except (ParseError, AssertionError):
        raise node.error("this template cannot be read. Check it for empty brackets and a stray \\, | or ;.") from None


def _check_brackets(text: str, node: Node) -> None:
    """hassil takes a stray closing bracket for text, and does not say which bracket is left open."""
    opened: list[str] = []
    for bracket in _SYNTAX.findall(text):
        if bracket in _CLOSERS:
            opened.append(bracket)
            if len(opened) > MAX_BRACKET_DEPTH:
                raise node.error(f"brackets nest more than {MAX_BRACKET_DEPTH} deep. Simplify the template.")
        elif len(bracket) == 1:
            if not opened:
                raise node.error(f"this template has a {bracket} that closes nothing. Remove it, or add its partner.")
            if (closer := _CLOSERS[opened.pop()]) != bracket:
                raise node.error(f"this template has a {bracket} where a {closer} is due. Check its brackets.")
    if opened:
        raise node.error(f"this template has a {opened[-1]} that is never closed. Add the {_CLOSERS[opened[-1]]}.")


def sequence_parts(sequence: hassil.Group) -> list[hassil.Expression | str]:
    """The items of a sequence, with each run of words as one text."""
    parts: list[hassil.Expression | str] = []
    for is_text, run in groupby(sequence.items, lambda item: isinstance(item, hassil.TextChunk)):
        if is_text:
            parts.append("".join(item.original_text for item in run if isinstance(item, hassil.TextChunk)))
        else:
            parts += run
    return parts
