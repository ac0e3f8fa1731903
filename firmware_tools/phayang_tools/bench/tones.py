"""Tones in sentences and in single words."""

from collections.abc import Iterable, Iterator, Sequence
from operator import eq
from typing import NamedTuple

import numpy as np

from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.model import Model, load_model
from phayang.paths import models_folder
from phayang.scores import score
from phayang.thai.syllable import Syllable
from phayang.tones.align import align
from phayang.tones.heard import Heard
from phayang.tones.listener import ToneListener
from phayang.tones.network import Network
from phayang.tones.pitch import Pcm, analyse
from phayang.tones.script import read_script
from phayang.tones.valleys import find_syllables
from phayang_tools.bench.context import Bench
from phayang_tools.bench.figures import Figure, Trial, measure
from phayang_tools.corpus import Clip, read_manifest
from phayang_tools.evaluation.errors import character_errors
from phayang_tools.evaluation.scoring import groups
from phayang_tools.evaluation.tables import Table, against_target, percent
from phayang_tools.tones import dissertation
from phayang_tools.tones.examples import Example

_WITH_TEXT, _WITHOUT_TEXT = "tones, the toneless syllables given", "tones, no text"
_DISSERTATION, _VALLEYS = "the dissertation's 48-65-5 network", "syllable count right"
_TARGET = {"accurate": 88}
SENTENCES_NOTE = (
    "All of `lotus`, whose speakers are new; each sentence is heard alone. Without text, the figure is "
    "(N - S - D - I) / N over the string of tones. The dissertation's network has each speaker's mean and deviation "
    "from all of their sentences, and the model's syllable boundaries."
)
WORDS_NOTE = "Forced accuracy. Each set of `tones` has its five spellings as the list."


class _Sentence(NamedTuple):
    clip: Clip
    pcm: Pcm
    syllables: list[Syllable]


Marks = dict[Clip, tuple[int, int]]  # right, out of


def run(bench: Bench) -> Iterator[Table]:
    sentences = [
        _Sentence(clip, read_pcm(clip.audio), list(map(Syllable.parse, clip.columns["syllables"].split())))
        for clip in bench.clips("lotus")
    ]
    models = [load_model(name) for name in bench.models]
    yield from _sentence_tables(sentences, models, [_measure(sentences, model) for model in models])
    yield from measure(bench, "Tones in single words", _word_figures(bench), WORDS_NOTE)
    yield _learner_table(read_manifest(bench.dev / "tones"), models)


def _measure(sentences: Sequence[_Sentence], model: Model) -> dict[str, Marks]:
    listener = ToneListener(model)
    marks: dict[str, Marks] = {name: {} for name in (_WITH_TEXT, _WITHOUT_TEXT, _DISSERTATION, _VALLEYS)}
    placed: dict[str, dict[Clip, Example]] = {}
    for clip, pcm, syllables in sentences:
        truth = [syllable.tone for syllable in syllables]
        script = read_script(" ".join("-".join(syllable[:3]) for syllable in syllables))
        guided, free = list(listener.hear([pcm], script)), _tones(listener.hear([pcm]))
        is_aligned = bool(guided and guided[0].text)
        marks[_WITH_TEXT][clip] = sum(map(eq, truth, _tones(guided))) if is_aligned else 0, len(truth)
        errors, _ = character_errors("".join(map(str, truth)), "".join(map(str, free)))
        marks[_WITHOUT_TEXT][clip] = len(truth) - errors, len(truth)
        marks[_VALLEYS][clip] = len(truth) - abs(len(free) - len(truth)), len(truth)
        if alignment := align(model.units, score(model, pcm), [[tuple(syllables)]]):
            spans = [span.scaled(model.frame_step) for span in alignment.words[0]]
            placed.setdefault(clip.speaker, {})[clip] = Example(analyse(pcm), spans)
    network = Network(models_folder() / "tones" / dissertation.FILE_NAME)
    for examples in placed.values():
        heard = iter(network(dissertation.speaker_inputs(list(examples.values()))).argmax(axis=1).tolist())
        for clip, example in examples.items():
            right = sum(span.syllable.tone == next(heard) for span in example.spans)
            marks[_DISSERTATION][clip] = right, len(example.spans)
    return marks


def _tones(utterances: Iterable[Heard]) -> list[int]:
    return [syllable.sound.tone for heard in utterances for syllable in heard.syllables]


def _share(marks: Marks, clips: Iterable[Clip]) -> float:
    counts = [marks[clip] for clip in clips if clip in marks]
    return 100 * sum(right for right, _ in counts) / max(sum(total for _, total in counts), 1)


def _sentence_tables(
    sentences: Sequence[_Sentence], models: Sequence[Model], results: Sequence[dict[str, Marks]]
) -> Iterator[Table]:
    clips, names = [sentence.clip for sentence in sentences], [model.name for model in models]
    parts = {"all": set(clips)} | groups(clips)
    rows = []
    for figure in (_WITH_TEXT, _WITHOUT_TEXT, _DISSERTATION):
        for part, members in parts.items():
            if figure == _WITH_TEXT or not part.startswith("speaker"):
                targets = _TARGET if (figure, part) == (_WITH_TEXT, "all") else {}
                shares = [_share(result[figure], members) for result in results]
                rows.append([figure, part, *map(against_target, shares, map(targets.get, names))])
    yield Table("Tones in sentences", ["figure", "group", *names], rows, SENTENCES_NOTE)

    valleys = {
        clip: (len(syllables) - abs(len(find_syllables(analyse(pcm))) - len(syllables)), len(syllables))
        for clip, pcm, syllables in sentences
    }
    counted = [f"{_share(marks, clips):.1f}%" for marks in (valleys, *(result[_VALLEYS] for result in results))]
    note = "One less the miscount of each `lotus` sentence, as a share of its syllables. A model may overrule a valley."
    yield Table("Finding syllables without text", ["energy valleys alone", *names], [counted], note)


def _word_figures(bench: Bench) -> list[Figure]:
    sets: dict[str, list[Clip]] = {}
    for clip in read_manifest(bench.dev / "tones"):
        sets.setdefault(clip.columns["choices"], []).append(clip)
    trials = [Trial(clips, bench.command_file(choices.split())) for choices, clips in sets.items()]
    words = Trial(bench.clips("words"), bench.command_file(bench.phrases("words")))
    return [Figure("`tones`", trials, {"accurate": 85}), Figure("`words`, with tones", [words], {"accurate": 90})]


def _learner_table(clips: Sequence[Clip], models: Sequence[Model]) -> Table:
    sounds = [read_pcm(clip.audio) for clip in clips]
    truth = [clip.columns["choices"].split().index(clip.text) for clip in clips]
    pause = np.zeros(SAMPLE_RATE, np.int16)
    columns = []
    for listener in map(ToneListener, models):
        told = [_tones(listener.hear([pcm], read_script(clip.text))) for clip, pcm in zip(clips, sounds, strict=True)]
        untold = [_tones(listener.hear([pcm])) for pcm in sounds]
        in_turn = _tones(listener.hear(part for pcm in sounds for part in (pcm, pause)))
        errors, _ = character_errors("".join(map(str, truth)), "".join(map(str, in_turn)))
        alone = [sum(map(eq, heard, ([tone] for tone in truth))) for heard in (told, untold)]
        columns.append([percent(right, len(clips)) for right in (*alone, len(clips) - errors)])
    names = ("each alone, with its text", "each alone, no text", "all in one recording, no text")
    rows = [list(row) for row in zip(names, *columns, strict=True)]
    return Table("`phayang tones` on the syllables of `tones`", ["heard", *(model.name for model in models)], rows)
