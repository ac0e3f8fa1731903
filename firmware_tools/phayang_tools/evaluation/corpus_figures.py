"""One model's figures on a user's own corpus."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from math import ceil
from pathlib import Path

from tqdm import tqdm

from phayang.errors import PhayangError
from phayang.grammar import load_commands
from phayang.grammar.commands import read_command_file
from phayang.thai.text import normalize, phrase_key
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.errors import character_errors
from phayang_tools.evaluation.scoring import accepted_commands, is_accepted, is_right, without_phrases
from phayang_tools.evaluation.systems import Result, System

Counts = dict[Clip, tuple[int, int]]  # for each clip: what was counted, and out of how many

_CLIPS_A_PROCESS = 200


@dataclass
class Evaluation:
    system: System
    threshold: float | None
    errors: dict[str, None] = field(default_factory=dict)  # each message once, in order

    def of_dictation(self, clips: Sequence[Clip]) -> dict[str, Counts]:
        results = self._recognise([clip for clip in clips if clip.text], None, self.threshold)
        counts = {c: character_errors(normalize(c.text), normalize(result["text"])) for c, result in results.items()}
        return {"character errors": counts}

    def of_commands(self, clips: Sequence[Clip], commands: Path) -> dict[str, Counts]:
        """A manifest's `intent` column says which clips are commands. Without one, those whose text is listed are."""
        phrases = list(load_commands(commands).intents)
        judge: Callable[[Clip, Result], bool]
        if all("intent" in clip.columns for clip in clips):
            own = [clip for clip in clips if clip.columns["intent"]]
            foreign, judge = [clip for clip in clips if not clip.columns["intent"]], _has_right_intent
        elif read_command_file(commands).is_plain:
            keys = set(map(phrase_key, phrases))
            own = [clip for clip in clips if phrase_key(clip.text) in keys]
            foreign, judge = without_phrases(clips, phrases), is_right
        else:
            raise PhayangError(
                f"{commands}: templates do not say which clips are commands. "
                "Add an intent column to each manifest, and leave it empty for other speech."
            )
        forced = self._recognise(own, commands, 0.0)
        results = self._recognise(own + foreign, commands, self.threshold)
        return {
            "forced accuracy": {clip: (judge(clip, result), 1) for clip, result in forced.items()},
            "right accepts": {clip: (judge(clip, results[clip]), 1) for clip in own if clip in results},
            "false accepts": {clip: (is_accepted(clip, results[clip]), 1) for clip in foreign if clip in results},
        }

    def _recognise(self, clips: Sequence[Clip], commands: Path | None, threshold: float | None) -> dict[Clip, Result]:
        cores = os.cpu_count() or 1
        size = max(1, min(_CLIPS_A_PROCESS, ceil(len(clips) / cores)))
        batches = [clips[first : first + size] for first in range(0, len(clips), size)]
        results: dict[Clip, Result] = {}
        with ThreadPoolExecutor(cores) as pool, tqdm(total=len(clips), unit="clip", disable=None, leave=False) as bar:
            runs = pool.map(lambda batch: self.system.run([c.audio for c in batch], commands, threshold), batches)
            for batch, run in zip(batches, runs, strict=True):
                results |= {clip: run.results[clip.audio] for clip in batch if clip.audio in run.results}
                self.errors |= dict.fromkeys(run.errors.splitlines())
                bar.update(len(batch))
        return results


def _has_right_intent(clip: Clip, result: Result) -> bool:
    return [phrase_key(command["intent"]) for command in accepted_commands(result)] == [
        phrase_key(clip.columns["intent"])
    ]
