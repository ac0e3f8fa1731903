"""One model's figures on a user's own corpus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from phayang import Model
from phayang._core import lib
from phayang.errors import PhayangError
from phayang.grammar import load_commands
from phayang.grammar.commands import read_command_file
from phayang.search import Q15
from phayang.thai.text import phrase_key
from phayang_tools.corpus import Clip, Dropped
from phayang_tools.evaluation.errors import character_errors
from phayang_tools.evaluation.hearing import Hearing, Results
from phayang_tools.evaluation.scoring import (
    accepted_commands,
    groups,
    is_accepted,
    is_right,
    spoken,
    spoken_key,
    without_phrases,
)
from phayang_tools.evaluation.systems import Result

Counts = dict[Clip, tuple[int, int]]  # for each clip: what was counted, and out of how many
Tally = dict[str, dict[str, tuple[int, int]]]  # group -> figure -> count, total


class DictationTest:
    def __init__(self, model: Model, clips: Sequence[Clip], threshold: float | None, dropped: Dropped) -> None:
        transcribed = []
        for clip in clips:
            if spoken(clip.text):
                transcribed.append(clip)
            else:
                dropped.add(clip, "it has no transcript")
        (self.results,) = Hearing(model, None, dropped).results(transcribed, threshold)
        self.errors = {
            clip: character_errors(spoken(clip.text), spoken(result["text"])) for clip, result in self.results.items()
        }
        self.figures: dict[str, Counts] = {"character errors": self.errors}


@dataclass(frozen=True, slots=True)
class Answers:
    """What a recogniser made of the clips at one threshold."""

    threshold: float
    own: Results  # of the clips that are commands
    foreign: Results  # of the others


class CommandTest:
    """A manifest's `intent` column says which clips are commands. Without one, those whose text is listed are."""

    def __init__(
        self, model: Model, clips: Sequence[Clip], path: Path, threshold: float | None, dropped: Dropped
    ) -> None:
        commands = load_commands(path)
        self._by_intent = all("intent" in clip.columns for clip in clips)
        self._listed = {spoken_key(phrase): phrase for phrase in commands.intents}
        self._hearing = Hearing(model, commands, dropped)
        if self._by_intent:
            own = [clip for clip in clips if clip.columns["intent"]]
            foreign = [clip for clip in clips if not clip.columns["intent"]]
        elif read_command_file(path).is_plain:
            own = [clip for clip in clips if spoken_key(clip.text) in self._listed]
            foreign = without_phrases(clips, commands.intents)
            sorted_out = {*own, *foreign}
            for clip in (clip for clip in clips if clip not in sorted_out):
                dropped.add(clip, "its text contains a command, but is not one", clip.text)
        else:
            raise PhayangError(
                f"{path}: templates do not say which clips are commands. "
                "Add an intent column to each manifest, and leave it empty for other speech."
            )
        threshold = lib.PHY_DEFAULT_THRESHOLD_Q15 / Q15 if threshold is None else threshold
        self.forced, heard = self._hearing.results(own, 0.0, threshold)
        self.answers = Answers(threshold, heard, *self._hearing.results(foreign, threshold))
        self.figures: dict[str, Counts] = {
            "forced accuracy": {clip: (self.is_right(clip, result), 1) for clip, result in self.forced.items()},
            "right accepts": {clip: (self.is_right(clip, result), 1) for clip, result in heard.items()},
            "false accepts": {clip: (is_accepted(clip, result), 1) for clip, result in self.answers.foreign.items()},
        }

    def answers_at(self, threshold: float) -> Answers:
        """Recognises the same clips again."""
        (own,) = self._hearing.results(list(self.answers.own), threshold)
        (foreign,) = self._hearing.results(list(self.answers.foreign), threshold)
        return Answers(threshold, own, foreign)

    def is_right(self, clip: Clip, result: Result) -> bool:
        if not self._by_intent:
            return is_right(clip, result)
        return [phrase_key(each["intent"]) for each in accepted_commands(result)] == [phrase_key(self.meant(clip))]

    def meant(self, clip: Clip) -> str:
        """The intent of a clip that is a command."""
        return clip.columns["intent"] if self._by_intent else self._listed[spoken_key(clip.text)]


def tally(figures: Mapping[str, Counts]) -> Tally:
    """Pooled, by sex and by speaker."""
    clips = {clip for counts in figures.values() for clip in counts}
    sums: Tally = {}
    for group, members in ({"all": clips} | groups(clips)).items():
        for figure, counts in figures.items():
            if pairs := [counts[clip] for clip in members if clip in counts]:
                sums.setdefault(group, {})[figure] = (sum(n for n, _ in pairs), sum(total for _, total in pairs))
    return sums
