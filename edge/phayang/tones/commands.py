"""A command search whose near ties in tone are settled by pitch."""

from collections import Counter
from dataclasses import replace
from typing import Any

from phayang._core import lib
from phayang.command_search import CommandSearch
from phayang.grammar import Commands
from phayang.grammar.graph import NO_LABEL
from phayang.model import Model
from phayang.results import TimedSyllable, TimedWord, Utterance
from phayang.search import Q15
from phayang.tones.rivals import Path, Rivals

_LONGEST_COMMAND = 15  # seconds


def search_for(model: Model, commands: Commands, threshold: float | None, *, spot: bool) -> CommandSearch:
    """The plain search, unless some sound is in the graph with two tones."""
    if spot or not _sounds_with_two_tones(commands):
        return CommandSearch(model, commands, threshold, spot=spot)
    return ToneSearch(model, commands, threshold)


def _sounds_with_two_tones(commands: Commands) -> set[tuple[str, str, str]]:
    counts = Counter(syllable[:3] for syllable in {arc.said for arc in commands.graph.arcs if arc.said})
    return {sound for sound, tones in counts.items() if tones > 1}


class ToneSearch(CommandSearch):
    def __init__(self, model: Model, commands: Commands, threshold: float | None) -> None:
        from phayang.tones.judge import ToneJudge  # it needs numpy, which other grammars do without
        from phayang.tones.network import FALLBACK

        super().__init__(model, commands, threshold, spot=False, tone_rivals=False)
        self._threshold = lib.PHY_DEFAULT_THRESHOLD_Q15 / Q15 if threshold is None else threshold
        self._in_doubt = _sounds_with_two_tones(commands)
        # A TFLite runtime would take 9 of the 80 MB that a kiosk may use, to give the same integers.
        self.judge = ToneJudge(model, self.decoder, _LONGEST_COMMAND, FALLBACK)

    def utterance(self, result: Any) -> Utterance:
        utterance = super().utterance(result)
        if utterance.intent is None:
            return utterance
        said = [arc.said for arc in self.path() if arc.said]
        if self._in_doubt.isdisjoint(syllable[:3] for syllable in said):
            return utterance
        rivals = Rivals(self.commands.graph, said)
        if not rivals.need_tone:
            return utterance
        timed = [(sound, each.start, each.end) for sound, each in zip(said, utterance.syllables, strict=True)]
        if (evidence := self.judge.evidence(timed)) is None:
            return utterance
        path, probability = rivals.best(evidence.tolist())
        # The core's confidence is in the sounds alone; the doubt about the tones is added here.
        confidence = round(utterance.confidence * probability * Q15) / Q15
        if confidence < self._threshold:
            return Utterance(utterance.start, utterance.end, "", confidence)
        return self._along(path, replace(utterance, confidence=confidence))

    def _along(self, path: Path, utterance: Utterance) -> Utterance:
        """The utterance read along another path with the same sounds, and so the same times."""
        syllables: list[TimedSyllable] = []
        words, word_start = [], 0
        for arc in path.arcs:
            if arc.written:
                syllables.append(replace(utterance.syllables[len(syllables)], sound=str(arc.written)))
            if arc.label != NO_LABEL and (label := self.commands.graph.labels[arc.label]).kind == "word":
                if label.text and word_start < len(syllables):
                    words.append(TimedWord(label.text, syllables[word_start].start, syllables[-1].end))
                word_start = len(syllables)
        meaning = self.commands.interpret([arc.label for arc in path.arcs if arc.label != NO_LABEL])
        meant = replace(utterance, text=meaning.text, intent=meaning.intent, slots=meaning.slots)
        return replace(meant, words=tuple(words), syllables=tuple(syllables))
