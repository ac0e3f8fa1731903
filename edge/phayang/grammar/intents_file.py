"""Command files in hassil's YAML, as Home Assistant writes its sentences."""

import re
from collections import Counter

from phayang.errors import PhayangError
from phayang.grammar.context import read_context_rules
from phayang.grammar.graph import Label
from phayang.grammar.home_assistant import borrow_sentences
from phayang.grammar.meaning import slot_labels
from phayang.grammar.plain import add_pronunciation
from phayang.grammar.resolver import Definitions, Resolver, Scope
from phayang.grammar.template import MAX_LENGTH, CommandFile, Outcome, Text, Unsayable
from phayang.grammar.yaml_tree import Node, parse_yaml
from phayang.languages import LAO

_LAO_NAME = re.compile(r"(lo|lao)([-_]\w+)?", re.IGNORECASE)
_FILE_KEYS = (
    *("language", "intents", "lists", "expansion_rules", "skip_words", "settings", "responses"),
    *("pronunciations", "particles", "home_assistant"),
)
_BLOCK_KEYS = (
    *("sentences", "slots", "lists", "expansion_rules", "requires_context", "excludes_context"),
    *("name_domains", "inferred_domain", "response", "metadata", "required_keywords", "settings"),
)


def read_intents(name: str, text: str) -> CommandFile:
    file = CommandFile(name)
    root = parse_yaml(text, file)
    if not isinstance(root.value, dict):
        raise root.error("a YAML command file starts with 'intents:'. For one phrase a line, name the file .txt.")
    fields = root.fields("a command file", _FILE_KEYS)
    if "language" in fields and _LAO_NAME.fullmatch(str(fields["language"].value)):
        file.languages[LAO] = None
        if "home_assistant" in fields:
            raise fields["home_assistant"].error("Home Assistant has no Lao sentences. Write your own under 'intents'.")
    for word, said in _entries(fields, "pronunciations").items():
        add_pronunciation(file, word, Text(said.text("a pronunciation"), said.line))
    for item in fields["skip_words"].items("'skip_words'") if "skip_words" in fields else ():
        if len(word := item.text("a skip word")) > MAX_LENGTH:
            raise item.error(f"a skip word may have {MAX_LENGTH:,} characters. Shorten it.")
        file.skip_words.append(Text(word, item.line))
    file.particles = "particles" not in fields or fields["particles"].flag("'particles'")

    own = Definitions(_entries(fields, "expansion_rules"), _entries(fields, "lists"))
    section = fields.get("home_assistant")
    borrowed = borrow_sentences(section) if section else {"intents": {}, "expansion_rules": {}, "lists": {}}
    definitions = Definitions(borrowed["expansion_rules"] | own.rules, borrowed["lists"] | own.lists)
    reader = _SentenceReader(file, definitions, section.line if section else None)
    for intent, node in [*_entries(fields, "intents").items(), *borrowed["intents"].items()]:
        for block in node.fields(f"the intent {intent!r}", ["data"], required=["data"])["data"].items("'data'"):
            reader.add_block(intent, block)
    reader.report_skipped()
    if not file.sentences:
        remedy = "Add sentences under 'intents'."
        raise PhayangError("\n".join([*file.warnings, f"{name}: there is no command that can be said. {remedy}"]))
    return file


def _entries(fields: dict[str, Node], key: str) -> dict[str, Node]:
    return fields[key].entries(repr(key)) if key in fields else {}


class _SentenceReader:
    def __init__(self, file: CommandFile, definitions: Definitions, borrowed_line: int | None) -> None:
        self._file = file
        self._definitions = definitions
        self._resolver = Resolver(borrowed_line)
        self._skipped: dict[tuple[int, str], Counter[str]] = {}

    def add_block(self, intent: str, block: Node) -> None:
        fields = block.fields(f"a block of {intent!r}", _BLOCK_KEYS, required=["sentences"])
        definitions = self._definitions
        rules, lists = _entries(fields, "expansion_rules"), _entries(fields, "lists")
        if rules or lists:
            definitions = Definitions(definitions.rules | rules, definitions.lists | lists)
        scope = Scope(definitions, read_context_rules(fields))

        slots = {"domain": fields["inferred_domain"]} if "inferred_domain" in fields else {}
        fixed = sorted((slots | _entries(fields, "slots")).items())
        labels = (Label("intent", intent), *(label for name, node in fixed for label in slot_labels(name, node.data())))
        for sentence in fields["sentences"].items("'sentences'"):
            template = self._resolver.template(sentence, scope)
            if isinstance(template, Unsayable):
                self._skipped.setdefault((sentence.line, template.reason), Counter())[intent] += 1
                continue
            self._file.sentences.append((template, Outcome(labels, intent, sentence.line, len(self._file.sentences))))
            for rule in scope.context:
                if rule.values and rule not in self._resolver.enforced:
                    self._file.warn(block.line, f"no list gives the context {rule.key!r}, so {intent} is always heard")

    def report_skipped(self) -> None:
        for (line, reason), intents in self._skipped.items():
            count = f"{intents.total()} sentences" if intents.total() > 1 else "1 sentence"
            self._file.warn(line, f"skipped {count} of {', '.join(intents)} with {reason}")
        reported = {reason for _, reason in self._skipped}
        for reason, line in self._resolver.unsayable.items():
            if reason not in reported:
                self._file.warn(line, f"skipped the alternatives with {reason}")
