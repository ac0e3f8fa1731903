"""The file behind a command in Kaldi's wav.scp. Commands are only ever read, never run."""

import re
import shlex
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

_NEEDS_A_SHELL = re.compile(r"""[;&$`<>(){}*?'"]""")  # outside quotes, so a quote here is unclosed
_QUOTED = re.compile(r"""'[^']*'|"[^"$`]*"|\\.""")
_SILENCED = re.compile(r"2> ?/dev/null")
_STREAMS = {"-", "pipe:", "pipe:0", "pipe:1", "/dev/stdin", "/dev/stdout"}


class Source(NamedTuple):
    name: str
    takes_first_channel: bool  # which changes nothing only if the file is mono


@dataclass(frozen=True, slots=True)
class _Program:
    """What leaves the speech as it is: a change of container, rate or sample format, or a mix down to mono."""

    flags: str  # a pattern
    settings: str = ""  # a pattern of the options that take a value


_PROGRAMS = {
    "cat": _Program(""),
    "flac": _Program("-[cdsfF]+|--(decode|stdout|silent|totally-silent|force)"),
    "ffmpeg": _Program(
        "-(i|y|vn|nostdin|nostats|hide_banner|bitexact)",
        "-(f|ar|ac|ab|b:a|acodec|c:a|codec:a|v|loglevel|sample_fmt|threads)",
    ),
    "sox": _Program(
        r"-[qRDGLs2]|-V\d?|--(no-dither|ignore-length)|-[rbc]\d+k?|-t(wav|flac|mp3)|--(type|rate|bits|channels|encoding)=.+",
        "-[trbce]|--(type|rate|bits|channels|encoding|endian)",
    ),
    "sph2pipe": _Program("-p", "-f"),
    "mpg123": _Program("-[qm]|--(quiet|mono)", "-r|--rate"),
    "lame": _Program("--(decode|quiet|silent)"),
    "opusdec": _Program("--(quiet|force-wav)", "--rate"),
}
_HARMLESS_EFFECTS = re.compile(r"(rate( -\w)*( [\d.]+k?)?|channels 1|dither|remix -|remix 1)( |$)")


def source_of(command: str) -> Source | None:
    """None if the command does more than convert one file, or may."""
    command = _SILENCED.sub("", command)
    unquoted = _QUOTED.sub("", command)
    if _NEEDS_A_SHELL.search(unquoted):
        return None
    try:
        words = command.replace("|", " | ").split() if unquoted == command else _quoted_words(command)
    except ValueError:
        return None
    stages = [_read_stage(*stage) for is_pipe, stage in groupby(words, "|".__eq__) if not is_pipe]
    sources = [stage for stage in stages if stage]
    if not sources or len(sources) < len(stages):
        return None
    if [source.name in _STREAMS for source in sources] != [False] + [True] * (len(sources) - 1):
        return None
    return Source(sources[0].name, any(source.takes_first_channel for source in sources))


def _quoted_words(command: str) -> list[str]:
    lexer = shlex.shlex(command, posix=True, punctuation_chars="|")
    lexer.whitespace_split, lexer.commenters = True, ""
    return list(lexer)


def _read_stage(path: str, *arguments: str) -> Source | None:
    name = path.rpartition("/")[2]
    if (program := _PROGRAMS.get("ffmpeg" if name == "avconv" else name)) is None:
        return None
    operands: list[str] = []
    takes_first_channel = False
    words = iter(arguments)
    for word in words:
        if word == "-" or not word.startswith("-"):
            operands.append(word)
            if name == "sox" and len(operands) == 2:
                effects = " ".join(words)
                takes_first_channel = "remix 1" in effects
                if _HARMLESS_EFFECTS.sub("", effects):
                    return None
        elif re.fullmatch(program.settings, word):
            next(words, None)
        elif (name, word) == ("sph2pipe", "-c") and next(words, None) == "1":
            takes_first_channel = True
        elif not re.fullmatch(program.flags, word) and not (
            (name, word) == ("mpg123", "-w") and next(words, "") == "-"
        ):
            return None
    if not operands or not _STREAMS.issuperset(operands[1:]):
        return None
    return Source(operands[0], takes_first_channel)
