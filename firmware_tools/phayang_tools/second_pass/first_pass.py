"""The first pass over a clip, with each utterance's sound cut out just as the device cuts it for the second."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phayang._core import ffi, lib
from phayang.audio.convert import Pcm
from phayang.dictation.search import DEFAULT_THRESHOLD, DictationSearch, Heard
from phayang.model import Model
from phayang.second_pass.lattice import Hypothesis
from phayang.second_pass.review import Speech
from phayang.second_pass.search import speech_of


class FirstHeard(NamedTuple):
    sounds: list[str]
    speech: Speech | None  # None if it was not kept

    def after(self, best: Hypothesis | None) -> list[str]:
        """The syllables that stand, once the second pass has found `best`."""
        return sounds_of(word.heard for word in best.words) if best and best.words else self.sounds


def first_pass(model: Model, search: DictationSearch, pcm: Pcm) -> list[FirstHeard]:
    """The utterances that pass the default threshold."""
    heard = []
    for _ in _results(search, pcm):
        if round(search.settings.confidence(search.cues()), 3) >= DEFAULT_THRESHOLD:
            words = search.final_words()
            heard.append(FirstHeard(sounds_of(words), speech_of(model, search, words)))
    return heard


def sounds_of(words: Iterable[Heard]) -> list[str]:
    return [str(syllable) for word in words for syllable in word.reading]


def _results(search: DictationSearch, pcm: Pcm) -> Iterator[None]:
    samples = ffi.from_buffer("int16_t[]", pcm.tobytes())
    search.judge.reset()
    search.judge.add(samples)
    following, left = ffi.new("const int16_t **", samples), ffi.new("size_t *", len(samples))
    while lib.phy_decoder_feed(search.decoder, following, left):
        yield
    while lib.phy_decoder_finish(search.decoder):
        yield
