"""Samples in, utterances out."""

import os
from array import array
from typing import TYPE_CHECKING, Any

from phayang._core import ffi, lib
from phayang.dictation import Dictation
from phayang.errors import PhayangError
from phayang.model import Model, load_model
from phayang.results import Utterance
from phayang.search import Search

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from phayang.grammar import Commands
    from phayang.tones.judge import ToneJudge


class Recognizer:
    """Hears one stream of 16 kHz mono sound, on one thread at a time. Models and commands may be shared.

    Without `commands`, or with a `Dictation` in their place, it takes dictation. `threshold` is the confidence that
    an utterance needs, from 0, which never rejects, to 1. With `spot`, a command is a wake phrase: it needs no pause
    around it, and other talk gives nothing.
    """

    def __init__(
        self,
        model: Model | str | os.PathLike[str] = "accurate",
        commands: "Commands | Dictation | None" = None,
        *,
        threshold: float | None = None,
        spot: bool = False,
    ) -> None:
        if threshold is not None and not 0 <= threshold <= 1:
            raise PhayangError(f"the threshold is {threshold}. Give a number from 0, which never rejects, to 1.")
        self.model = model if isinstance(model, Model) else load_model(model)
        self._search: Search
        if commands is not None and not isinstance(commands, Dictation):
            from phayang.tones.commands import search_for

            self._search = search_for(self.model, commands, threshold, spot=spot)
        elif spot:
            raise PhayangError("there is no phrase to spot. Give the wake phrase as commands.")
        elif commands and commands.second_pass:
            from phayang.second_pass.search import TwoPassSearch

            self._search = TwoPassSearch(self.model, commands, threshold)
        else:
            from phayang.dictation.search import DictationSearch

            self._search = DictationSearch(self.model, commands or Dictation(), threshold)
        self._judge: ToneJudge | None = getattr(self._search, "judge", None)
        self._next = ffi.new("const int16_t **")
        self._left = ffi.new("size_t *")
        self._odd_byte = b""

    @property
    def in_speech(self) -> bool:
        """Whether speech has been heard whose utterance is not over."""
        return bool(lib.phy_decoder_in_speech(self._search.decoder))

    @property
    def arena_bytes(self) -> int:
        """The memory that the C core works in, however long the stream."""
        return self._search.arena_bytes

    def partial(self) -> str:
        """In dictation, the best guess so far at the utterance that is being spoken. Later sound may change it."""
        return self._search.partial() if self.in_speech else ""

    def feed(self, pcm: "bytes | bytearray | memoryview | NDArray[np.int16]") -> list[Utterance]:
        """Take 16-bit samples, in pieces of any size, and return the utterances that they bring to an end."""
        samples = self._samples(pcm)
        if self._judge:
            self._judge.add(samples)
        self._next[0], self._left[0] = samples, len(samples)
        utterances = []
        while result := lib.phy_decoder_feed(self._search.decoder, self._next, self._left):
            utterances.append(self._utterance(result))
        return utterances

    def finish(self) -> list[Utterance]:
        """End the stream and return its last utterances. The recogniser is then as new."""
        utterances = []
        while result := lib.phy_decoder_finish(self._search.decoder):
            utterances.append(self._utterance(result))
        self._odd_byte = b""
        if self._judge:
            self._judge.reset()
        return utterances

    def _utterance(self, result: Any) -> Utterance:
        return self._search.utterance(result)

    def _samples(self, pcm: Any) -> Any:
        """An `int16_t[]`. Bytes may be cut in the middle of a sample, and may lie at any address."""
        if hasattr(pcm, "dtype"):
            is_mono = pcm.dtype == "int16" and pcm.shape[1:] in ((), (1,))
        else:
            is_mono = isinstance(pcm, bytes | bytearray | memoryview | array) and memoryview(pcm).format in "Bh"
        if not is_mono:
            raise PhayangError("the samples are not 16-bit mono. Give bytes, or an int16 array of one dimension.")
        data = self._odd_byte + memoryview(pcm).tobytes()
        self._odd_byte = data[len(data) & ~1 :]
        return ffi.from_buffer("int16_t[]", data)
