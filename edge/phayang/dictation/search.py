"""The core's dictation search, and its results as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from phayang._core import ffi, lib
from phayang.dictation import Dictation
from phayang.dictation.inventory import chains, fits_chains
from phayang.dictation.language import SYLLABLES_FILE, WORDS_FILE, Language, bundled_folder
from phayang.dictation.settings import Cues, Settings, settings_for
from phayang.dictation.text import text_of, written
from phayang.dictation.tones import retoned
from phayang.dictation.tree import BOUNDARY, UNKNOWN
from phayang.errors import PhayangError
from phayang.languages import THAI
from phayang.model import Model, aligned_block
from phayang.results import TimedSyllable, TimedWord, Utterance
from phayang.thai.syllable import Reading
from phayang.tones.judge import ToneJudge

if TYPE_CHECKING:
    from phayang.dictation.pieces import Pieces

DEFAULT_THRESHOLD = 0.1  # a wrong word is easier to mend than a lost sentence
_KEPT_SECONDS = 22  # more than the longest utterance
MAX_ACTIVE = 250  # more units than this buy almost no accuracy
_CONTEXT = 2  # the words on each side that a trigram can see


@dataclass(frozen=True, slots=True)
class Heard:
    """A word of a vocabulary, or one syllable of an unknown word."""

    vocabulary: int  # a `phy_vocabulary`
    entry: int
    text: str
    reading: Reading
    times: tuple[tuple[float, float], ...]  # the start and end of each syllable


class DictationSearch:
    def __init__(
        self,
        model: Model,
        options: Dictation,
        threshold: float | None = None,
        settings: Settings | None = None,
        max_active: int | None = None,
    ) -> None:
        self._model = model
        self._options = options
        self._threshold = DEFAULT_THRESHOLD if threshold is None else threshold
        self.settings = settings or settings_for(model)
        self._languages = _load_languages(options)
        self._chains, self._pieces = chains(model), _pieces_for(model)
        max_active = max_active or MAX_ACTIVE * (self._pieces.spread if self._pieces else 1)
        handles = [language.handle for language in self._languages]
        self.plan = plan = ffi.new(
            "phy_dictation_plan *",
            (model.handle, handles, self._chains, len(self._chains), max_active, self.settings.for_core()),
        )
        plan.contexts = self._pieces.contexts if self._pieces else ffi.NULL
        self.arena_bytes: int = lib.phy_dictation_size(plan)
        self._memory, aligned = aligned_block(self.arena_bytes)
        search, decoder = ffi.new("phy_dictation **"), ffi.new("phy_decoder **")
        if lib.phy_dictation_init(aligned, self.arena_bytes, plan, search, decoder) != lib.PHY_OK:
            raise self._languages[lib.PHY_WORDS].damaged()
        self._search: Any = search[0]
        self.decoder: Any = decoder[0]
        self._tokens = ffi.new("phy_token[]", lib.PHY_MAX_TOKENS)
        self.judge = ToneJudge(model, self.decoder, _KEPT_SECONDS)

    def utterance(self, result: Any) -> Utterance:
        confidence = round(self.settings.confidence(self.cues()), 3)
        if confidence < self._threshold:
            return Utterance(result.start_ms / 1000, result.end_ms / 1000, "", confidence)
        heard = self._with_tones(self.final_words())
        words, start, end = self._written(heard), heard[0].times[0][0], heard[-1].times[-1][1]
        syllables = (
            TimedSyllable(str(syllable), *times)
            for word in heard
            for syllable, times in zip(word.reading, word.times, strict=True)
        )
        return Utterance(start, end, text_of(words), confidence, words=tuple(words), syllables=tuple(syllables))

    def cues(self) -> Cues:
        """Of the latest result."""
        tokens = self._tokens[0 : lib.phy_dictation_tokens(self._search, self._tokens)]
        rows = sum(token.end_ms - token.start_ms for token in tokens) / (10 * self._model.frame_step)
        return Cues(
            sum(token.cost for token in tokens) / 256 / len(tokens),
            sum(token.doubt for token in tokens) / 256 / rows,
            sum(token.clarity for token in tokens) / 256 / rows,
        )

    def partial(self) -> str:
        """The best guess at the utterance that is being spoken."""
        return text_of(self._written(self._heard(lib.phy_dictation_partial(self._search, self._tokens))))

    def replay(self, rows: NDArray[np.int16]) -> Iterator[Utterance]:
        """Searches rows that the model has scored already, without a voice gate. For fitting settings, and tests."""
        width = self._model.state_count + self._model.tone_count
        scores = ffi.from_buffer("int16_t[]", np.ascontiguousarray(rows, np.int16).reshape(len(rows), width))
        next_row = ffi.new("size_t *")
        while result := lib.phy_dictation_replay(self._search, scores, len(rows), next_row):
            yield self.utterance(result)

    def rivals(self, heard: Sequence[Heard], index: int) -> list[tuple[Heard, float]]:
        """What `heard[index]` could be with any tones, itself included, and the weighted language cost of each.

        The costs include the words around it, so only their differences mean something.
        """
        word = heard[index]
        language = self._languages[word.vocabulary]
        foreign = UNKNOWN if word.vocabulary == lib.PHY_WORDS else BOUNDARY
        entries = [BOUNDARY, *(w.entry if w.vocabulary == word.vocabulary else foreign for w in heard), BOUNDARY]
        before, after = entries[max(index + 1 - _CONTEXT, 0) : index + 1], entries[index + 2 : index + 2 + _CONTEXT]
        return [
            (
                replace(self.entry(word.vocabulary, entry), times=word.times),
                self.settings.language_weight * language.cost([*before, entry, *after]),
            )
            for entry in language.sounding_like(word.reading)
        ]

    def _with_tones(self, heard: list[Heard]) -> list[Heard]:
        return retoned(heard, self.rivals, self.settings.language_weight, self.judge)

    def final_words(self) -> list[Heard]:
        """Of the latest result."""
        return self._heard(lib.phy_dictation_tokens(self._search, self._tokens))

    def entry(self, vocabulary: int, entry: int, times: Sequence[tuple[float, float]] = ()) -> Heard:
        language = self._languages[vocabulary]
        reading = language.reading(entry)
        if not reading or len(times) not in (0, len(reading)):
            raise language.damaged()
        return Heard(vocabulary, entry, language.text(entry) or _spelled(reading), reading, tuple(times))

    def _heard(self, token_count: int) -> list[Heard]:
        heard, times = [], []
        for token in self._tokens[0:token_count]:
            times.append((token.start_ms / 1000, token.end_ms / 1000))
            if token.entry >= 0:
                heard.append(self.entry(token.vocabulary, token.entry, times))
                times = []
        return heard

    def _written(self, heard: Sequence[Heard]) -> list[TimedWord]:
        words: list[TimedWord] = []
        spelling = False
        for word in heard:
            start, end = word.times[0][0], word.times[-1][1]
            if spelling and word.vocabulary == lib.PHY_SYLLABLES and words[-1].end == start:
                words[-1] = TimedWord(words[-1].text + word.text, words[-1].start, end)
            else:
                words.append(TimedWord(word.text, start, end))
            spelling = word.vocabulary == lib.PHY_SYLLABLES
        return written(words, digits=self._options.digits, editing=self._options.editing)


def _pieces_for(model: Model) -> "Pieces | None":
    if model.units.language != THAI:
        raise PhayangError(f"{model.path}: is not a Thai model, and dictation is Thai only. Give --commands.")
    if fits_chains(model.units):
        return None
    from phayang.dictation.pieces import pieces_of

    return pieces_of(model)


def _load_languages(options: Dictation) -> list[Language]:
    folder = bundled_folder() if options.language is None else Path(options.language).expanduser()
    languages = [Language.load(folder / WORDS_FILE), Language.load(folder / SYLLABLES_FILE)]
    if options.words is not None:
        from phayang.dictation.own_words import load_own_words  # brings in the lexicon

        if own := load_own_words(options.words):
            languages.append(own)
    return languages


def _spelled(reading: Reading) -> str:
    from phayang.thai.spelling import spell  # seldom needed

    return "".join(map(spell, reading))
