"""Templates as a network of pieces of text, joined again wherever a group cuts through a word."""

import re
from dataclasses import replace
from functools import cache
from typing import TypeAlias

from phayang.errors import PhayangError
from phayang.grammar.network import END, Network
from phayang.grammar.template import SPACE, Group, NumberRange, Outcome, Template, Text, Unsayable, ValueList, group
from phayang.grammar.words import Vocabulary
from phayang.thai.lexicon import bundled_lexicon
from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang.thai.text import LEADING_VOWELS, SILENCER, THAI_LETTER, TONE_MARKS, VOWEL_MARKS

Piece: TypeAlias = Text | ValueList | NumberRange | Outcome

_REPEAT = "ๆ"
_MAX_CUTS = 3  # in one word
_MAX_ENDINGS = 32  # a group that offers more is taken to offer whole words, unless their spelling says otherwise
_CANNOT_START = re.compile(f"[{VOWEL_MARKS}{TONE_MARKS}{SILENCER}ะาำๅํ]|[ก-ฮ]{{1,2}}[ิุ]?{SILENCER}")
_CANNOT_END = re.compile(f"([{LEADING_VOWELS}]|ั[{TONE_MARKS}]?)$")
_FIRST_RUN = re.compile(f"{THAI_LETTER}+|\\d+|[A-Za-z]+")
_LAST_RUN = re.compile(f"((?<!{THAI_LETTER}){THAI_LETTER}+|(?<!\\d)\\d+|(?<![A-Za-z])[A-Za-z]+)$")


def piece_network(sentences: list[tuple[Template, Outcome]], vocabulary: Vocabulary) -> tuple[Network[Piece], int]:
    network = Network[Piece]()

    @cache
    def build(template: Template, target: int) -> int:
        assert not isinstance(template, Unsayable)
        if not isinstance(template, Group):
            return network.chain([template], target)
        if template.kind == "choice":
            return network.either([build(item, target) for item in template.items])
        if template.kind == "permutation":
            return permute(template.items, target)
        for item in reversed(template.items):
            target = build(item, target)
        return target

    @cache
    def permute(items: tuple[Template, ...], target: int) -> int:
        if not items:
            return target
        return network.either(
            [build(item, permute(items[:index] + items[index + 1 :], target)) for index, item in enumerate(items)]
        )

    start = network.either([build(template, network.chain([outcome], END)) for template, outcome in sentences])
    joiner = _Joiner(vocabulary)
    return joiner.network, joiner.copy(network, start)


class _Joiner:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.network = Network[Piece]()
        self._vocabulary = vocabulary
        self._following = cache(self._find_following)
        self._dependents = cache(self._find_dependents)
        self._cuts_word = cache(self._test_cut)
        self._repeated = cache(_with_ending)

    def copy(self, source: Network[Piece], start: int) -> int:
        nodes = {END: END}
        for node in source.reachable(start)[1:]:
            arcs = [arc for piece, target in source.arcs[node] for arc in self._join(piece, nodes[target], 0)]
            nodes[node] = self.network.node(arcs)
        return nodes[start]

    def _join(self, piece: Piece | None, target: int, cuts: int) -> list[tuple[Piece | None, int]]:
        """The arcs that replace one: `piece` joined to each next piece that needs it, and alone before the others."""
        if not isinstance(piece, Text | ValueList) or piece is SPACE:
            return [(piece, target)]
        following = self._following(target)
        is_open = isinstance(piece, Text) and (len(following) <= _MAX_ENDINGS or _CANNOT_END.search(piece.text))
        joined = {
            (after, node, spaced): after
            for after, node, spaced in (following if is_open else self._dependents(target))
            if isinstance(after, Text) and self._belong_together(piece, after, spaced, cuts)
        }
        if not joined:
            return [(piece, target)]
        arcs = []
        for (_, node, _), after in joined.items():
            whole = self._repeated(piece, after) if isinstance(piece, ValueList) else _concatenate(piece, after)
            arcs += self._join(whole, node, cuts + 1)
        if others := [arc for arc in following if arc not in joined]:
            spaced_arcs = [
                (SPACE, self.network.chain([after], node)) if spaced else (after, node)
                for after, node, spaced in others
            ]
            arcs.append((piece, self.network.node(spaced_arcs)))
        return arcs

    def _find_following(self, start: int) -> list[tuple[Piece, int, bool]]:
        """The pieces that may come next, the node after each, and whether a space comes before it."""
        found: dict[tuple[Piece, int, bool], None] = {}
        places = [(start, False)]
        seen = set(places)
        for node, spaced in places:  # grows along empty arcs and spaces
            for piece, target in self.network.arcs[node]:
                if piece is not None and piece is not SPACE:
                    found[piece, target, spaced] = None
                elif (place := (target, spaced or piece is SPACE)) not in seen:
                    seen.add(place)
                    places.append(place)
        return list(found)

    def _find_dependents(self, node: int) -> list[tuple[Piece, int, bool]]:
        return [
            arc
            for arc in self._following(node)
            if isinstance(arc[0], Text) and (arc[0].text[0] == _REPEAT or _CANNOT_START.match(arc[0].text))
        ]

    def _belong_together(self, piece: Text | ValueList, after: Text, spaced: bool, cuts: int) -> bool:
        if after.text[0] == _REPEAT:
            return cuts <= 2 * _MAX_CUTS
        return isinstance(piece, Text) and not spaced and cuts < _MAX_CUTS and self._cuts_word(piece.text, after.text)

    def _test_cut(self, before: str, after: str) -> bool:
        last, first = _LAST_RUN.search(before), _FIRST_RUN.match(after)
        if not last or not first or not _FIRST_RUN.fullmatch(last[0] + first[0]):
            return False
        if last[0].isascii() or last[0].isdigit() or _CANNOT_END.search(before) or _CANNOT_START.match(after):
            return True
        left, right = self._vocabulary.try_words(last[0]), self._vocabulary.try_words(first[0])
        if isinstance(left, PhayangError) or isinstance(right, PhayangError):
            return True
        return any(
            self._sounds_otherwise_as_one(left[-from_left:] + right[:from_right])
            for from_left in range(1, min(3, len(left)) + 1)
            for from_right in range(1, min(3, len(right)) + 1)
        )

    def _sounds_otherwise_as_one(self, parts: list[Word]) -> bool:
        """True of ผล and ไม้, which gain a syllable between them."""
        text = "".join(part.text for part in parts)
        if text not in self._vocabulary.own_words and not bundled_lexicon().get(text):
            return False
        whole = self._vocabulary.try_words(text)
        return not isinstance(whole, PhayangError) and best_sound(whole) != best_sound(parts)


def best_sound(words: list[Word]) -> tuple[Syllable, ...]:
    return tuple(syllable for word in words for syllable in word.readings[0])


def _concatenate(before: Text, after: Text) -> Text:
    return Text(before.text + after.text, after.line, (before.typed or "") + (after.typed or ""))


def _with_ending(values: ValueList, ending: Text) -> ValueList:
    extended = tuple((group("sequence", [template, ending]), outcome) for template, outcome in values.values)
    return replace(values, values=extended)
