"""Recognising the clips of a corpus on every core."""

import os
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from queue import SimpleQueue

from tqdm import tqdm

from phayang import Model, Recognizer, Utterance
from phayang.audio.convert import Pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.dictation.text import join
from phayang.grammar import Commands
from phayang_tools.corpus import Clip, Dropped, readable_samples
from phayang_tools.evaluation.systems import Result

Results = dict[Clip, Result]

_BLOCK = SAMPLE_RATE  # tones are judged on the latest seconds that were fed, so a long clip cannot go in whole


@dataclass(frozen=True, slots=True)
class Hearing:
    model: Model
    commands: Commands | None  # None for dictation
    dropped: Dropped

    def results(self, clips: Sequence[Clip], *thresholds: float | None) -> list[Results]:
        """For each threshold, what `phayang transcribe` gives. Clips that cannot be read are dropped."""
        workers = max(1, min(os.cpu_count() or 1, len(clips)))
        idle: SimpleQueue[list[Recognizer]] = SimpleQueue()
        for _ in range(workers if clips else 0):
            idle.put([Recognizer(self.model, self.commands, threshold=threshold) for threshold in thresholds])

        def hear(pcm: Pcm) -> list[Result]:
            recognizers = idle.get()
            try:
                return [_result(recognizer, pcm) for recognizer in recognizers]
            finally:
                idle.put(recognizers)

        found: list[Results] = [{} for _ in thresholds]
        running: deque[tuple[Clip, Future[list[Result]]]] = deque()

        def collect(until_left: int) -> None:
            while len(running) > until_left:
                clip, future = running.popleft()
                for results, result in zip(found, future.result(), strict=True):
                    results[clip] = result

        sounds = readable_samples(clips, self.dropped)
        with ThreadPoolExecutor(workers) as pool:
            for clip, pcm in tqdm(sounds, total=len(clips), unit="clip", disable=None, leave=False):
                running.append((clip, pool.submit(hear, pcm)))
                collect(2 * workers)
            collect(0)
        return found


def utterances_in(recognizer: Recognizer, pcm: Pcm) -> list[Utterance]:
    heard = [each for first in range(0, len(pcm), _BLOCK) for each in recognizer.feed(pcm[first : first + _BLOCK])]
    return heard + recognizer.finish()


def _result(recognizer: Recognizer, pcm: Pcm) -> Result:
    """Only what is scored, since a corpus may be large."""
    heard = utterances_in(recognizer, pcm)
    utterances = [{"text": each.text, "intent": each.intent, "confidence": each.confidence} for each in heard]
    return {"text": join(each.text for each in heard), "utterances": utterances}
