"""From templates to the graph. No template is expanded: the graph grows with the file, not with its sentences."""

from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from phayang.errors import PhayangError
from phayang.grammar.graph import NO_LABEL, Arc, Graph
from phayang.grammar.network import END, MAX_ARCS, Network, TooLargeError, share_prefixes
from phayang.grammar.pieces import Piece, piece_network
from phayang.grammar.ranges import IrregularRangeError, range_network
from phayang.grammar.template import SPACE, CommandFile, NumberRange, Outcome, Template, Text, ValueList
from phayang.grammar.words import CASUAL_COST, Step, Vocabulary, best_sound
from phayang.thai.everyday import variants
from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang.thai.text import phrase_key

Part: TypeAlias = Step | ValueList | NumberRange | Outcome

_MAX_SKIPPED = 2  # skip words on each side of a command
_MAX_ERRORS = 20


@dataclass(frozen=True)
class Compiled:
    graph: Graph
    readings: dict[Text, list[Word]]  # of each piece of text that can be said


def compile_file(file: CommandFile, extra_words: bool = True) -> Compiled:
    """Without `extra_words` the graph has neither particles nor skip words."""
    try:
        return _Compiler(file).compile(extra_words)
    except TooLargeError:
        raise PhayangError(
            f"{file.name}: the commands need more than {MAX_ARCS:,} arcs. "
            "Split the file, or shorten its permutations and move long alternatives into lists."
        ) from None


class _Compiler:
    def __init__(self, file: CommandFile) -> None:
        self._file = file
        self._vocabulary = Vocabulary(file)
        self._readings: dict[Text, list[Word]] = {}
        self._errors: dict[str, int] = {}
        self._slots: dict[ValueList | NumberRange, tuple[Network[Any], int]] = {}
        self._inlined: dict[tuple[ValueList | NumberRange, int], int] = {}
        self._flat = Network[Step]()

    def compile(self, extra_words: bool) -> Compiled:
        sentences = self._distinct_lines() if self._file.is_plain else self._file.sentences
        for _, outcome in sentences:  # numbers the intents in the order of the file
            self._vocabulary.mark(outcome.labels[0])
        for text in self._file.skip_words:
            self._words(text)
        network, start = self._spoken(sentences)
        self._raise_errors()

        end = self._skip_words(self._particles()) if extra_words else END
        first = self._without_silent_paths(self._flatten(network, start, end), end)
        del network
        if first is None:
            raise PhayangError(f"{self._file.name}: no command has anything to say. Add one in Thai or Lao.")
        if extra_words:
            first = self._skip_words(first)
        return Compiled(to_graph(self._flat.finished(), first, self._vocabulary), self._readings)

    def _distinct_lines(self) -> list[tuple[Template, Outcome]]:
        """A line that is typed like an earlier one is the same command. One that only sounds like it is left out."""
        by_key: dict[str, Outcome] = {}
        by_sound: dict[tuple[Syllable, ...], Outcome] = {}
        sentences: list[tuple[Template, Outcome]] = []
        for text, outcome in self._file.sentences:
            assert isinstance(text, Text)
            outcome = by_key.setdefault(phrase_key(text.text), outcome)
            sound = best_sound(words) if (words := self._words(text)) else ()
            if words == []:
                self._note(text.line, f"{text.text!r} has nothing to say. Remove the line, or start it with #.")
            if sound not in by_sound or not sound:
                by_sound[sound] = outcome
                sentences.append((text, outcome))
            elif (earlier := by_sound[sound]) != outcome and outcome.line == text.line:
                self._file.warn(
                    text.line, f"{text.text} sounds the same as {earlier.name} (line {earlier.line}), which wins"
                )
        self._raise_errors()
        return sentences

    def _words(self, text: Text) -> list[Word] | None:
        try:
            self._readings[text] = self._vocabulary.words(text)
        except PhayangError as error:
            self._errors[str(error)] = text.line
        return self._readings.get(text)

    def _note(self, line: int, error: str) -> None:
        self._errors[str(self._file.error(line, error))] = line

    def _raise_errors(self) -> None:
        if errors := sorted(self._errors, key=self._errors.__getitem__):
            more = [f"... and {len(errors) - _MAX_ERRORS:,} more."] if len(errors) > _MAX_ERRORS else []
            raise PhayangError("\n".join(errors[:_MAX_ERRORS] + more))

    def _spoken(self, sentences: list[tuple[Template, Outcome]]) -> tuple[Network[Part], int]:
        """Text becomes syllables. A list stays one symbol, and is compiled once however often it is used."""
        return share_prefixes(*self._pronounce(*piece_network(sentences, self._vocabulary)), self._first_outcome_only)

    def _pronounce(self, pieces: Network[Piece], start: int) -> tuple[Network[Part], int]:
        network = Network[Part]()
        nodes = {END: END}
        for node in pieces.reachable(start)[1:]:
            arcs: list[tuple[Part | None, int]] = []
            for piece, target in pieces.arcs[node]:
                if not isinstance(piece, Text):
                    arcs.append((piece, nodes[target]))
                    if isinstance(piece, ValueList | NumberRange) and piece not in self._slots:
                        self._slots[piece] = self._slot(piece)
                elif piece is not SPACE and self._words(piece):
                    arcs.append((None, self._vocabulary.say_text(network, piece, nodes[target])))
                else:
                    arcs.append((None, nodes[target]))
            nodes[node] = network.node(arcs)
        return network.finished(), nodes[start]

    def _slot(self, slot: ValueList | NumberRange) -> tuple[Network[Any], int]:
        if isinstance(slot, ValueList):
            return self._spoken(list(slot.values))
        try:
            return range_network(slot, self._vocabulary)
        except IrregularRangeError:
            raise self._file.error(
                slot.line, "this step leaves too many different numbers. Use a rounder step or a shorter range."
            ) from None

    def _first_outcome_only(self, parts: list[Part]) -> list[Part]:
        """Of several meanings for the very same words, keep the one that comes first in the file."""
        outcomes = [part for part in parts if isinstance(part, Outcome)]
        if len(outcomes) < 2:
            return parts
        first, *others = sorted(outcomes, key=lambda outcome: (outcome.rank, outcome.line))
        for other in others:
            self._file.warn(
                other.line, f"{other.name} has words that also mean {first.name} (line {first.line}), which wins"
            )
        return [part for part in parts if not isinstance(part, Outcome)] + [first]

    def _flatten(self, network: Network[Part], start: int, end: int) -> int:
        nodes = {END: end}
        for node in network.reachable(start)[1:]:
            nodes[node] = self._flat.node([self._flat_arc(part, nodes[target]) for part, target in network.arcs[node]])
        return nodes[start]

    def _flat_arc(self, part: Part | None, target: int) -> tuple[Step | None, int]:
        if part is None or isinstance(part, Step):
            return part, target
        if isinstance(part, Outcome):
            return None, self._flat.chain(map(self._vocabulary.mark, part.labels), target)
        if (part, target) not in self._inlined:
            self._inlined[part, target] = self._flatten(*self._slots[part], target)
        return None, self._inlined[part, target]

    def _without_silent_paths(self, start: int, end: int) -> int | None:
        """A sentence whose every part is optional must not match silence, or a particle alone."""
        nodes: dict[int, int | None] = {end: None}
        for node in self._flat.reachable(start, _is_timeless):
            if node > end:
                arcs = [(step, nodes[to] if _is_timeless(step) else to) for step, to in self._flat.arcs[node]]
                kept = [(step, to) for step, to in arcs if to is not None]
                nodes[node] = self._flat.node(kept) if kept else None
        return nodes[start]

    def _particles(self) -> int:
        starts = []
        for habits in self._vocabulary.habits if self._file.particles else ():
            node = END
            for group in reversed(habits.particle_groups):
                node = self._vocabulary.say_optionally(self._flat, [Text(word, 0) for word in group], node)
            starts.append(node)
        return self._flat.either(starts or [END])

    def _skip_words(self, node: int) -> int:
        for _ in range(_MAX_SKIPPED):
            node = self._vocabulary.say_optionally(self._flat, self._file.skip_words, node)
        return node


def _is_timeless(step: Step | None) -> bool:
    return step is None or step.syllable is None


def to_graph(network: Network[Step], start: int, vocabulary: Vocabulary) -> Graph:
    """Number the nodes forwards, and put each casual form beside its syllable."""
    _absorb_lone_arcs(network)
    nodes = network.reachable(start)[::-1]
    number = {node: index for index, node in enumerate(nodes)}
    used = sorted({step.label for node in nodes for step, _ in network.arcs[node] if step} - {NO_LABEL})
    label_number = {label: index for index, label in enumerate(used)} | {NO_LABEL: NO_LABEL}
    casual_forms = cache(variants)
    arcs = []
    for node in nodes:
        for step, target in network.arcs[node]:
            syllable, label, cost = step or Step(None)
            arc = Arc(number[node], number[target], syllable, syllable, label_number[label], cost)
            arcs.append(arc)
            if syllable:
                arcs += [arc._replace(said=form, cost=cost + CASUAL_COST) for form in casual_forms(syllable)]
    labels = list(vocabulary.labels)
    return Graph(len(nodes), tuple(arcs), tuple(labels[label] for label in used))


def _absorb_lone_arcs(network: Network[Step]) -> None:
    """Make one arc of two where nothing branches between them, as with a word's last syllable and its label."""
    uses = [0] * len(network.arcs)
    for arcs in network.arcs:
        for _, target in arcs:
            uses[target] += 1
    for node, arcs in enumerate(network.arcs):
        shorter: list[tuple[Step | None, int]] = []
        for step, target in arcs:
            after = network.arcs[target]
            if step is None and after and uses[target] == 1:
                shorter += after
            elif len(after) == 1 and (mark := after[0][0]) and not mark.syllable and (not step or step.label < 0):
                shorter.append((Step(step and step.syllable, mark.label, mark.cost), after[0][1]))
            else:
                shorter.append((step, target))
        network.arcs[node] = tuple(dict.fromkeys(shorter))
