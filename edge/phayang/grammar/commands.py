"""A set of commands, ready for a recogniser."""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, islice

from phayang.errors import PhayangError
from phayang.grammar.compiler import compile_file
from phayang.grammar.graph import NO_LABEL, Arc, Graph, Label
from phayang.grammar.meaning import WAKE_WORD, Meaning, interpret
from phayang.grammar.paths import Paths, labels_on
from phayang.grammar.plain import add_phrase, add_pronunciation, read_plain
from phayang.grammar.template import CommandFile, Text, slot_names
from phayang.textfile import read_text

MAX_FILE_BYTES = 4 << 20

_YAML_KEY = re.compile(r"""^\W*(intents|home_assistant|language)["']? *:""", re.MULTILINE)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Commands:
    """Made by `load_commands` or `from_phrases`. It never changes, so recognisers and threads may share it."""

    graph: Graph
    intents: Mapping[str, frozenset[str]]  # the names of the slots that each intent can have
    warnings: tuple[str, ...] = ()  # what was skipped or is in doubt, each with its line
    digits: bool = False

    @classmethod
    def from_phrases(
        cls, phrases: Iterable[str], particles: bool = True, pronunciations: Mapping[str, str] | None = None
    ) -> "Commands":
        """Each phrase is its own intent. `particles` lets ครับ, หน่อย and the like follow it."""
        file = CommandFile("phrase", particles=particles, is_plain=True)
        for number, phrase in enumerate([phrases] if isinstance(phrases, str) else phrases, 1):
            add_phrase(file, phrase, number)
        for word, said in (pronunciations or {}).items():
            add_pronunciation(file, word, Text(said, 0))
        if not file.sentences:
            raise PhayangError("no phrase was given. Give at least one, in Thai or Lao.")
        return _compile(file, digits=False)

    def interpret(self, label_ids: Iterable[int]) -> Meaning:
        """The meaning of the labels on a path, in their order."""
        return interpret((self.graph.labels[label] for label in label_ids if label != NO_LABEL), self.digits)

    def examples(self, limit: int = 20) -> list[str]:
        """Things to say: one for each intent in the order of the file, then others."""
        paths = Paths(self.graph)
        texts: dict[str, None] = {}
        for path in islice(chain(paths.one_for_each_intent(), paths.covering()), 20 * limit):
            texts[self.interpret(labels_on(path)).text] = None
            if len(texts) == limit:
                break
        return list(texts)

    def after(self, wake: "str | Commands", required: bool = True) -> "Commands":
        """The same commands behind a wake phrase, which sets `Meaning.woke` and stays out of the text."""
        prefix = (Commands.from_phrases([wake], particles=False) if isinstance(wake, str) else wake).graph
        offset, wake_word = prefix.node_count - 1, len(self.graph.labels)
        arcs = [] if required else [Arc(0, offset, None, None)]
        for arc in prefix.arcs:
            is_word = arc.label != NO_LABEL and prefix.labels[arc.label].kind == "word"
            arcs.append(arc._replace(label=wake_word if is_word else NO_LABEL))
        arcs += [arc._replace(source=arc.source + offset, target=arc.target + offset) for arc in self.graph.arcs]
        labels = (*self.graph.labels, Label("word", "", WAKE_WORD))
        return replace(self, graph=Graph(offset + self.graph.node_count, tuple(arcs), labels))


def load_commands(path: str | os.PathLike[str], digits: bool = False) -> Commands:
    """Read a plain list or hassil YAML, and log its warnings.

    With `digits`, the text of a template is what Home Assistant matches: number slots are in ASCII digits, and the
    values of lists as they were typed.
    """
    commands = _compile(read_command_file(path), digits)
    for warning in commands.warnings:
        _log.warning("%s", warning)
    return commands


def read_command_file(path: str | os.PathLike[str]) -> CommandFile:
    name, text = os.fspath(path), read_text(path, MAX_FILE_BYTES)
    if not name.lower().endswith((".yaml", ".yml")) and not any(map(_YAML_KEY.match, text.split("\n"))):
        return read_plain(name, text)
    from phayang.grammar.intents_file import read_intents  # a plain list needs neither hassil nor PyYAML

    return read_intents(name, text)


def _compile(file: CommandFile, digits: bool) -> Commands:
    graph = compile_file(file).graph
    intents: dict[str, set[str]] = {label.text: set() for label in graph.labels if label.kind == "intent"}
    for template, outcome in file.sentences:
        if (intent := outcome.labels[0].text) in intents:
            intents[intent] |= slot_names(template) | {label.text for label in outcome.labels[1:]}
    return Commands(graph, {name: frozenset(slots) for name, slots in intents.items()}, tuple(file.warnings), digits)
