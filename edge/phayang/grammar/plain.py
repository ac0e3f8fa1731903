"""Plain lists: one phrase a line."""

import re

from phayang.errors import PhayangError
from phayang.grammar.graph import Label
from phayang.grammar.template import MAX_LENGTH, CommandFile, Outcome, Text
from phayang.thai.text import normalize

MAX_PHRASES = 20_000

_COMMENT = re.compile(r"^\s*#.*|\s#(?!\d).*")
_NUMBERED = re.compile(r"\s*\d+[.)]\s")
_TEMPLATE = re.compile(r"[\[\]{}<>|]")


def read_plain(name: str, text: str) -> CommandFile:
    file = CommandFile(name, is_plain=True)
    for number, typed in enumerate(text.split("\n"), 1):
        line = _COMMENT.sub("", typed)
        if "=" in line:
            word, _, said = line.partition("=")
            add_pronunciation(file, word, Text(said, number))
        elif _TEMPLATE.search(line):
            raise file.error(
                number, "a plain list has no templates. Write each phrase on its own line, or use a .yaml file."
            )
        else:
            add_phrase(file, line, number)
    if len(file.sentences) > 1 and all(_NUMBERED.match(outcome.name) for _, outcome in file.sentences):
        file.warn(file.sentences[0][1].line, "the lines are numbered, so the numbers must be said too. Remove them")
    if not file.sentences:
        raise PhayangError(f"{name}: there are no commands in it. Write one Thai or Lao phrase a line.")
    return file


def add_phrase(file: CommandFile, typed: str, line: int) -> None:
    phrase = typed.strip()
    if len(phrase) > MAX_LENGTH:
        raise file.error(line, f"a command may have {MAX_LENGTH:,} characters. Write one phrase a line.")
    if len(file.sentences) == MAX_PHRASES and phrase:
        raise file.error(line, f"a list may have {MAX_PHRASES:,} phrases. Split it, or use templates in a .yaml file.")
    if normalize(phrase):
        file.note_language(phrase)
        file.sentences.append((Text(phrase, line), Outcome((Label("intent", phrase, phrase),), phrase, line)))


def add_pronunciation(file: CommandFile, word: str, said: Text) -> None:
    word, sound = normalize(word), normalize(said.text)
    if not word or not sound or max(len(word), len(sound)) > MAX_LENGTH:
        raise file.error(said.line, "a pronunciation needs a word and its sound, such as Netflix and เน็ตฟลิกซ์.")
    earlier = file.pronunciations.setdefault(word, Text(sound, said.line))
    if earlier.text != sound:
        raise file.error(said.line, f"{word!r} has another pronunciation on line {earlier.line}. Keep one of them.")
