"""The ways to recognise tonal syllables, each on the core's own searches for dictation and commands."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from phayang._core import ffi, lib
from phayang.command_search import CommandSearch
from phayang.dictation import Dictation
from phayang.dictation.language import SYLLABLES_FILE, Language, bundled_folder
from phayang.dictation.search import DictationSearch, Heard
from phayang.dictation.settings import settings_for
from phayang.grammar import Commands
from phayang.model import Model
from phayang.results import Utterance
from phayang.search import Search
from phayang.thai.spelling import spell
from phayang.thai.syllable import Syllable
from phayang.tones.align import NAT, Rows, Span
from phayang.tones.classifier import TONES, Evidence, ToneStage
from phayang.tones.commands import search_for
from phayang.tones.judge import ToneJudge
from phayang.tones.pitch import Floats, Pcm, Pitch, analyse
from phayang.tones.voice import Voice
from phayang_tools.tone_systems.places import rhyme_places
from phayang_tools.tone_systems.stages import PitchStage
from phayang_tools.tone_systems.system import ToneSystem

_OPTIONS = Dictation(editing=False)
_DEEPEST = -30  # nats: one row may not veto a tone


class Base:
    """Syllables by their sounds alone: a tone is whatever the words have. No framework rejects speech.

    With `head`, the search also weighs the acoustic model's own tone scores, as it does on the device.
    """

    def __init__(self, model: Model, commands: Commands | None, *, head: bool = False) -> None:
        self.judged = 0  # syllables whose pitch was scored
        self._model, self._head = model, head
        self._search = self._make_search(commands)

    def hear(self, pcm: Pcm, rows: Rows) -> list[Utterance]:
        """One recording, with the rows that the model scored for it."""
        rows = self._with_tones(pcm, rows)
        scores, next_row, utterances = ffi.from_buffer("int16_t[]", rows), ffi.new("size_t *"), []
        while result := lib.phy_decoder_replay(self._search.decoder, scores, len(rows), next_row):
            utterances.append(self._search.utterance(result))
        return utterances

    def _make_search(self, commands: Commands | None) -> Search:
        return CommandSearch(self._model, commands, 0, spot=False) if commands else _OnePass(self._model, _OPTIONS, 0)

    def _with_tones(self, pcm: Pcm, rows: Rows) -> Rows:
        rows = rows.copy()
        rows[:, self._model.state_count :] *= self._head
        return rows


class Joint(Base):
    """Pitch is scored for every row, and the search weighs it with the spectrum in its one pass."""

    def __init__(self, model: Model, commands: Commands | None, system: ToneSystem) -> None:
        self._system, self._scorer = system, model
        # The tone scores are calibrated, so they weigh as much as the language model.
        self._settings = replace(settings_for(model), tone_weight=settings_for(model).language_weight)
        self._command_settings = ffi.new("phy_settings *")
        lib.phy_settings_of(model.handle, self._command_settings)
        self._command_settings.tone_q8 = round(self._settings.tone_weight * self._command_settings.scale_q8)
        tonal = Model(model.folder)
        lib.phy_model_expect_tones(tonal.handle, self._command_settings)
        tonal.tone_count = TONES
        super().__init__(tonal, commands)

    def hear(self, pcm: Pcm, rows: Rows) -> list[Utterance]:
        utterances = super().hear(pcm, rows)
        self.judged += sum(len(utterance.syllables) for utterance in utterances)
        return utterances

    def _make_search(self, commands: Commands | None) -> Search:
        return super()._make_search(commands) if commands else _OnePass(self._model, _OPTIONS, 0, self._settings)

    def _with_tones(self, pcm: Pcm, rows: Rows) -> Rows:
        pitch, step = analyse(pcm), self._model.frame_step
        of_frames = self._system.frame_scores(pitch, rhyme_places(self._scorer, rows, len(pitch.f0)))
        of_rows = np.pad(of_frames, ((0, step), (0, 0)))[: len(rows) * step].reshape(-1, step, TONES).sum(axis=1)
        return np.hstack([rows[:, : self._model.state_count], np.rint(NAT * of_rows.clip(_DEEPEST)).astype(np.int16)])


class Gated(Base):
    """The tone stage runs only for an utterance whose meaning another tone could change. The device works so."""

    def __init__(self, model: Model, commands: Commands | None, stage: ToneStage, *, head: bool = False) -> None:
        super().__init__(model, commands, head=head)
        self._stage = stage
        self._judge: ToneJudge | None = getattr(self._search, "judge", None)
        if self._judge:
            self._judge.classifier = self

    def hear(self, pcm: Pcm, rows: Rows) -> list[Utterance]:
        if self._judge:
            self._judge.reset()
            self._judge.add(ffi.from_buffer("int16_t[]", pcm))
        return super().hear(pcm, rows)

    def evidence(self, pitch: Pitch, rows: Rows, spans: Sequence[Span], voice: Voice) -> Evidence:
        self.judged += len(spans)
        return self._stage.evidence(pitch, rows, spans, voice)

    def _make_search(self, commands: Commands | None) -> Search:
        return (
            search_for(self._model, commands, 0, spot=False) if commands else DictationSearch(self._model, _OPTIONS, 0)
        )


class Sequential(Gated):
    """The tone stage alone names the tone of every syllable that the language has in several tones.

    A command must be one of the list, so there it can only choose among rivals, as the gated framework does.
    """

    def __init__(self, model: Model, commands: Commands | None, stage: PitchStage) -> None:
        super().__init__(model, commands, stage)
        if isinstance(self._search, _EverySyllable):
            self._search.priors = stage.priors

    def _make_search(self, commands: Commands | None) -> Search:
        return super()._make_search(commands) if commands else _EverySyllable(self._model, _OPTIONS, 0)


def framework(name: str, model: Model, commands: Commands | None, system: ToneSystem) -> Base:
    """One of `design.FRAMEWORKS`."""
    stage = PitchStage(system.likelihoods, system.priors, with_chart=name == "gated")
    if name == "base":
        return Base(model, commands)
    if name == "joint":
        return Joint(model, commands, system)
    return Sequential(model, commands, stage) if name == "sequential" else Gated(model, commands, stage)


class _OnePass(DictationSearch):
    def _with_tones(self, heard: list[Heard]) -> list[Heard]:
        return heard


class _EverySyllable(DictationSearch):
    priors: Floats

    def _with_tones(self, heard: list[Heard]) -> list[Heard]:
        said = [(syllable, *times) for word in heard for syllable, times in zip(word.reading, word.times, strict=True)]
        options = [_tones_of(syllable) for syllable, _, _ in said]
        if max(map(len, options)) == 1 or (evidence := self.judge.evidence(said)) is None:
            return heard
        tones = (max(own, key=scores.__getitem__) for own, scores in zip(options, evidence + self.priors, strict=True))
        words = []
        for word in heard:
            reading = tuple(syllable._replace(tone=next(tones)) for syllable in word.reading)
            words.append(
                word if reading == word.reading else replace(word, reading=reading, text="".join(map(spell, reading)))
            )
        return words


@cache
def _syllables() -> Language:
    return Language.load(bundled_folder() / SYLLABLES_FILE)


@cache
def _tones_of(syllable: Syllable) -> list[int]:
    """The tones that these sounds have in some word."""
    readings = map(_syllables().reading, _syllables().sounding_like((syllable,)))
    return sorted({syllable.tone, *(reading[0].tone for reading in readings)})
