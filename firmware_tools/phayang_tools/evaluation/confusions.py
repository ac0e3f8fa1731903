"""Where a dictated text differs from its transcript."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import jiwer

from phayang.errors import PhayangError
from phayang.thai.pronounce import Pronouncer
from phayang_tools.evaluation.scoring import spoken


class Stretch(NamedTuple):
    """Words that were said, and what was written for them. Either may be empty."""

    said: str
    heard: str


class WordAligner:
    """Both texts are cut into words by the same lexicon, since Thai is written without spaces."""

    def __init__(self) -> None:
        self._pronouncer = Pronouncer()

    def stretches(self, reference: str, heard: str) -> list[Stretch]:
        """The two texts without their spaces, in stretches that agree and stretches that differ."""
        said, written = self._words(reference), self._words(heard)
        if not said or not written:
            return [Stretch("".join(said), "".join(written))]
        stretches = []
        chunks = jiwer.process_words(" ".join(said), " ".join(written)).alignments[0]
        for _, run in groupby(chunks, lambda chunk: chunk.type == "equal"):
            first, *rest = run
            last = rest[-1] if rest else first
            sides = said[first.ref_start_idx : last.ref_end_idx], written[first.hyp_start_idx : last.hyp_end_idx]
            stretches.append(Stretch(*map("".join, sides)))
        return stretches

    def _words(self, text: str) -> list[str]:
        return [word for run in spoken(text).split() for word in self._cut(run)]

    def _cut(self, run: str) -> Sequence[str]:
        try:
            words = [word.text for word in self._pronouncer.phrase(run)]
        except PhayangError:
            return [run]
        return words if "".join(words) == run else [run]
