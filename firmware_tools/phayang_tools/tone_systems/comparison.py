"""The tone systems beside the shipped one, on the same speech of dev/."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import binomtest
from tqdm import tqdm

from phayang.audio.resample import SAMPLE_RATE
from phayang.errors import PhayangError
from phayang.grammar import Commands
from phayang.model import Model
from phayang.thai.syllable import Syllable
from phayang.tones.align import Rows, Span, align
from phayang.tones.classifier import Classifier, ToneStage
from phayang.tones.network import FALLBACK
from phayang.tones.pitch import Floats, Pitch, analyse
from phayang.tones.voice import Voice
from phayang_tools.corpus import Clip, Dropped, read_manifest, read_samples
from phayang_tools.evaluation.errors import syllable_errors
from phayang_tools.evaluation.intervals import share_interval
from phayang_tools.evaluation.scoring import is_right
from phayang_tools.evaluation.tables import Table, percent
from phayang_tools.tone_systems import thesis
from phayang_tools.tone_systems.chart import chart
from phayang_tools.tone_systems.contexts import best_by_tone, in_context
from phayang_tools.tone_systems.design import FRAMEWORKS, Design
from phayang_tools.tone_systems.frameworks import Base, Gated, Sequential, framework
from phayang_tools.tone_systems.places import whole_rows
from phayang_tools.tone_systems.stages import Likelihoods, PitchStage, of_network
from phayang_tools.tone_systems.system import ToneSystem
from phayang_tools.tone_systems.training import Trainer
from phayang_tools.workfolder import WorkFolder

STAGE_NOTE = (
    "Tones right in `lotus`, its toneless syllables given and placed by the model; 95% intervals over speakers. "
    "CPU is for a second of audio, without the acoustic model and the pitch tracker. "
    "The thesis's figures are for its own Lao speech."
)
FRAMEWORK_NOTE = (
    "Tonal syllables: (N - S - D - I) / N for dictation of `lotus`, from audio alone; 95% intervals over speakers, and "
    "the gain on the first row is paired. CPU is for a second of that audio, acoustic model included. `words` and "
    "`tones`: forced accuracy as commands; each is one voice, so their intervals are over clips."
)

Marks = tuple[Floats, Floats]  # [syllables, tones], without the chart and with it
Judge = Callable[[Pitch, Rows, Sequence[Span]], Marks]
Maker = Callable[[Commands | None], Base]


@dataclass
class _Tally:
    """A list has an entry for each clip."""

    right: list[int] = field(default_factory=list)
    also: list[int] = field(default_factory=list)  # right with the chart, or syllables heard
    cpu: float = 0.0

    def timed(self, function: Callable[..., Any], *arguments: object) -> Any:
        started = time.thread_time()
        outcome = function(*arguments)
        self.cpu += time.thread_time() - started
        return outcome


def compare(corpus: Path, work: Path, model: Model, designs: Sequence[Design], every: int) -> Iterator[Table]:
    """The frameworks run with the thesis's design if it is among these, and with the best on held-out speakers."""
    sets = {name: read_manifest(corpus / "dev" / name) for name in ("lotus", "words", "tones")}
    sentences = _Sentences(sets["lotus"][::every], model)
    with Dropped() as dropped:
        trainer = Trainer(WorkFolder([corpus / "train"], work, dropped), model)
    systems = {design: trainer.system(design) for design in designs}
    best = max(systems, key=lambda design: systems[design].held_out_accuracy)
    shipped = Classifier(model, runtime=FALLBACK)
    judges = {str(design): partial(_by_hmms, system) for design, system in systems.items()}
    network = _weighed(trainer, of_network(shipped.network, 1))
    both = _weighed(trainer, network, systems[best].likelihoods)
    yield sentences.stage_table(
        judges
        | {
            "MLP, pitch alone": partial(_by_likelihoods, network, trainer.priors),
            f"MLP, pitch alone, with {best}": partial(_by_likelihoods, both, trainer.priors),
            "shipped, without its context network": partial(
                _by_stage, Classifier(model, None, FALLBACK, context=False)
            ),
            "shipped": partial(_by_stage, shipped),
        },
        {str(design): rate for design, rate in thesis.TONE_RATES.items()},
    )

    makers: dict[tuple[str, str], Maker] = {("base", "none"): partial(Base, model)}
    for design in dict.fromkeys(each for each in (Design(), best) if each in systems):
        makers |= {
            (name, str(design)): partial(framework, name, model, system=systems[design]) for name in FRAMEWORKS[1:]
        }
    makers["sequential", "MLP, pitch alone"] = partial(Sequential, model, stage=PitchStage(network, trainer.priors))
    makers["gated-no-chart", "MLP, pitch alone"] = partial(Gated, model, stage=PitchStage(network, trainer.priors))
    if model.tone_count:
        makers["joint", "the model's tone head"] = partial(Base, model, head=True)
    makers["head, then gated", "shipped"] = partial(Gated, model, stage=shipped, head=True)

    lists: dict[str, list[Clip]] = {}
    for clip in sets["tones"]:
        lists.setdefault(clip.columns.get("choices", clip.text), []).append(clip)
    words = [(list(dict.fromkeys(clip.text for clip in sets["words"])), sets["words"][::every])]
    tones = [(choices.split(), clips) for choices, clips in lists.items()]
    chosen = list(makers.values())
    columns = (
        sentences.dictation_cells(chosen),
        _command_cells(model, chosen, words),
        _command_cells(model, chosen, tones),
    )
    rows = [
        [
            name,
            stage,
            *dictation,
            *commands,
            _rate(thesis.FRAMEWORK_RATES.get(name) if stage == str(Design()) else None),
        ]
        for (name, stage), dictation, *commands in zip(makers, *columns, strict=True)
    ]
    header = ["framework", "tones by", "tonal syllables", "gain", "pitch scored", "CPU", "`words`", "`tones`", "thesis"]
    yield Table(f"Frameworks, end to end, on {model.name}", header, rows, FRAMEWORK_NOTE)


class _Sentences:
    """Each is scored once and heard by every system in turn, so that a busy moment slows them all alike."""

    def __init__(self, clips: Sequence[Clip], model: Model) -> None:
        self._clips, self._model = clips, model
        try:
            self._said = [tuple(map(Syllable.parse, clip.columns["syllables"].split())) for clip in clips]
        except (KeyError, ValueError):
            self._said = [()]
        if not all(self._said):
            raise PhayangError(f"{clips[0].audio.parent}: each clip needs a `syllables` column, such as kh-aa-z-4.")
        self._sounds = list(read_samples(clips))
        self._lengths, self._seconds = list(map(len, self._said)), sum(map(len, self._sounds)) / SAMPLE_RATE

    def stage_table(self, judges: dict[str, Judge], reported: dict[str, float]) -> Table:
        tallies, is_warm = [_Tally() for _ in judges], False
        for pcm, said in zip(tqdm(self._sounds, "tone stages", disable=None), self._said, strict=True):
            rows, pitch = whole_rows(self._model, pcm), analyse(pcm)
            alignment = align(self._model.units, rows, [[said]])
            spans = [span.scaled(self._model.frame_step) for span in alignment.words[0]] if alignment else []
            truth = [syllable.tone for syllable in said]
            for judge, tally in zip(judges.values(), tallies, strict=True):
                if spans and not is_warm:
                    judge(pitch, rows, spans)  # numba loads its code
                marks = tally.timed(judge, pitch, rows, spans) if spans else ()
                for counts, scores in zip_longest((tally.right, tally.also), marks):
                    counts.append(0 if scores is None else int((scores.argmax(axis=1) == truth).sum()))
            is_warm |= bool(spans)
        table = [
            [name, self._share(tally.right), self._share(tally.also), self._cpu(tally.cpu), _rate(reported.get(name))]
            for name, tally in zip(judges, tallies, strict=True)
        ]
        header = ["tone stage", "tones right", "with the chart", "CPU", "thesis"]
        return Table(f"Tone stages, on {self._model.name}", header, table, STAGE_NOTE)

    def dictation_cells(self, makers: Sequence[Maker]) -> list[list[str]]:
        hearers, scoring, tallies = [make(None) for make in makers], _Tally(), [_Tally() for _ in makers]
        for pcm, said in zip(tqdm(self._sounds, "frameworks", disable=None), self._said, strict=True):
            rows = scoring.timed(whole_rows, self._model, pcm)
            for hearer, tally in zip(hearers, tallies, strict=True):
                heard = [
                    each.sound for utterance in tally.timed(hearer.hear, pcm, rows) for each in utterance.syllables
                ]
                tally.right.append(len(said) - syllable_errors(list(map(str, said)), heard, tones=True)[0])
                tally.also.append(len(heard))
        return [
            [
                self._share(tally.right),
                "-" if tally is tallies[0] else self._share(np.subtract(tally.right, tallies[0].right).tolist(), "+"),
                percent(hearer.judged, sum(tally.also)),
                self._cpu(scoring.cpu + tally.cpu),
            ]
            for hearer, tally in zip(hearers, tallies, strict=True)
        ]

    def _share(self, right: Sequence[int], sign: str = "") -> str:
        interval = share_interval(right, self._lengths, [clip.speaker for clip in self._clips])
        return _with_interval(sum(right) / sum(self._lengths), interval, sign)

    def _cpu(self, seconds: float) -> str:
        return f"{1000 * seconds / self._seconds:.2f} ms"


def _command_cells(model: Model, makers: Sequence[Maker], trials: Sequence[tuple[list[str], list[Clip]]]) -> list[str]:
    right, total = [0] * len(makers), sum(len(clips) for _, clips in trials)
    for phrases, clips in trials:
        commands = Commands.from_phrases(phrases)
        hearers = [make(commands) for make in makers]
        for clip, pcm in zip(clips, read_samples(clips), strict=True):
            rows = whole_rows(model, pcm)
            for index, hearer in enumerate(hearers):
                right[index] += is_right(clip, {"utterances": [each.to_dict() for each in hearer.hear(pcm, rows)]})
    return [_with_interval(count / total, binomtest(count, total).proportion_ci(method="wilson")) for count in right]


def _weighed(trainer: Trainer, *experts: Likelihoods) -> Likelihoods:
    weights, _ = trainer.weigh(
        *(lambda each, own=own: own(each.example.pitch, each.example.spans, None) for own in experts)
    )

    def likelihoods(pitch: Pitch, spans: Sequence[Span], allowed: NDArray[np.bool_] | None) -> Floats:
        weighed: Floats = np.dstack([expert(pitch, spans, allowed) for expert in experts]) @ np.array(weights)
        return weighed

    return likelihoods


def _by_hmms(system: ToneSystem, pitch: Pitch, _rows: Rows, spans: Sequence[Span]) -> Marks:
    """The chart narrows the neighbours' tones too, so it comes before the best string of tones is found."""
    scores = system.weight * system.hmms.in_contexts(pitch, spans)
    charted = np.where(in_context(spans, chart([span.syllable for span in spans])), scores, -np.inf)
    return best_by_tone(scores) + system.priors, best_by_tone(charted) + system.priors


def _by_likelihoods(
    likelihoods: Likelihoods, priors: Floats, pitch: Pitch, _rows: Rows, spans: Sequence[Span]
) -> Marks:
    return _and_charted(likelihoods(pitch, spans, None) + priors, spans)


def _by_stage(stage: ToneStage, pitch: Pitch, rows: Rows, spans: Sequence[Span]) -> Marks:
    return _and_charted(stage.evidence(pitch, rows, spans, Voice().having_heard(pitch, spans)).probabilities, spans)


def _and_charted(scores: Floats, spans: Sequence[Span]) -> Marks:
    return scores, np.where(chart([span.syllable for span in spans]), scores, -np.inf)


def _with_interval(share: float, interval: Sequence[float] | None, sign: str = "") -> str:
    bounds = f" ({100 * interval[0]:.1f} to {100 * interval[1]:.1f})" if interval else ""
    return f"{100 * share:{sign}.1f}{'' if sign else '%'}{bounds}"


def _rate(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.1f}%"
