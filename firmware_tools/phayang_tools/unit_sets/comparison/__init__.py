"""The thesis's experiment on our data: train each system, tune it on held-out speakers, and recognise `lotus`."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.cli.output import report
from phayang.container import write_file
from phayang.dictation import Dictation
from phayang.dictation.language import WORDS_FILE, bundled_folder
from phayang.dictation.search import DictationSearch
from phayang.dictation.settings import FILE_NAME, Settings, default_settings
from phayang.errors import PhayangError
from phayang.model import Model, load_model
from phayang.scores import score
from phayang_tools.alignment import load_alignments
from phayang_tools.corpus import Dropped, read_manifest, read_samples
from phayang_tools.evaluation.tables import Table
from phayang_tools.export import export
from phayang_tools.language.held_out import HeldOut
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.mixture.train import train_mixtures
from phayang_tools.sounds import digest, fingerprint
from phayang_tools.unit_sets import unit_set
from phayang_tools.unit_sets.comparison.results import (
    ACOUSTIC,
    WIDE,
    WIDE_BEAM,
    WIDE_PATHS,
    WITH_LANGUAGE,
    Result,
    tables,
)
from phayang_tools.unit_sets.comparison.syllable_loop import write_syllable_loop
from phayang_tools.unit_sets.comparison.tuning import sounds_heard, spoken_rows, tuned_weights
from phayang_tools.workers import local_workers
from phayang_tools.workfolder import WorkFolder

_METHOD = 1  # raise it when a change to the search or the tuning outdates kept results


class _WideBeams(Settings):
    """The beams follow the language weight, which would favour a system that is tuned to a high one."""

    def for_core(self) -> dict[str, int]:
        return super().for_core() | {"beam": 256 * WIDE_BEAM, "word_beam": 256 * WIDE_BEAM // 2}


def compare(
    corpus: Path,
    work: Path,
    systems: Sequence[MixtureOptions],
    every: int = 1,
    jobs: int | None = None,
    *,
    wide: bool = False,
) -> Iterator[Table]:
    """`corpus` holds train/, text/ and dev/lotus. Whatever `work` already holds is not done again."""
    for options in systems:
        unit_set(options.units, options.onset_states, options.rhyme_states)  # refused now, not hours later
    results = []
    with Dropped() as dropped:
        experiment = _Experiment(corpus, work, every, dropped)
        with experiment.work.locked(), local_workers(jobs) as workers:
            for options in systems:
                trained = train_mixtures(experiment.work, replace(options, hold_out=True), workers)
                results.append(experiment.result(options, trained, wide=wide))
    yield from tables(experiment.clips, results)


class _Experiment:
    def __init__(self, corpus: Path, work: Path, every: int, dropped: Dropped) -> None:
        if missing := [part for part in ("train", "text", "dev/lotus") if not (corpus / part).is_dir()]:
            raise PhayangError(f"{corpus}: there is no {missing[0]}/ in it. Name the corpus's top folder.")
        self.clips = read_manifest(corpus / "dev/lotus")[::every]
        if not all(clip.columns.get("syllables") for clip in self.clips):
            raise PhayangError(f"{corpus / 'dev/lotus'}: a clip has no `syllables`. Fill that column of its manifest.")
        self.work = WorkFolder([corpus / "train"], work, dropped)
        self._held_out = HeldOut(corpus, work)

    def result(self, options: MixtureOptions, trained: Path, *, wide: bool) -> Result:
        inputs = digest([_METHOD, *(path.read_bytes() for path in (trained / "mixture.npz", trained / "units.json"))])
        folder = self.work.stage(f"compared/{trained.name}", (inputs, self._language_id))
        tuning = folder / "tuned.json"
        if not tuning.exists():
            report(f"{options.units}: tuning")
            write_file(tuning, json.dumps(self._tune(load_model(export(trained, folder)))).encode())
        model, weights = load_model(folder), json.loads(tuning.read_bytes())
        heard, cpu = dict[str, list[list[str]]](), dict[str, float]()
        for name, conditions in [("heard", (ACOUSTIC, WITH_LANGUAGE)), *[("wide", (WIDE,))] * wide]:
            if not (test := folder / f"{name}-{fingerprint(self.clips)}.json").exists():
                report(f"{options.units}: recognising")
                searches = {condition: self._search(model, condition, weights) for condition in conditions}
                write_file(test, json.dumps(self._test(model, searches)).encode())
            found = json.loads(test.read_bytes())
            heard, cpu = heard | found["heard"], found["cpu"] | cpu
        report(f"{options.units}: the model is in {folder}")
        onsets = [
            a.bounds[:, a.onset_states] - a.bounds[:, 0] for a in load_alignments(trained / "alignments.json") if a
        ]
        facts = model.state_count, model.path.stat().st_size, 10 * float(np.concatenate(onsets).mean())
        return Result(options, *facts, weights, heard, cpu)

    def _tune(self, model: Model) -> dict[str, dict[str, float]]:
        speech = [(spoken_rows(model, said.pcm), said.sounds) for said in self._held_out.speech]
        weights = {
            ACOUSTIC: tuned_weights(model, self._loop, speech, has_language=False),
            WITH_LANGUAGE: tuned_weights(model, self._held_out.dictation, speech, has_language=True),
        }
        write_file(
            model.folder / FILE_NAME, replace(default_settings(model), **weights[WITH_LANGUAGE]).to_json().encode()
        )
        return weights

    def _search(self, model: Model, condition: str, weights: dict[str, dict[str, float]]) -> DictationSearch:
        if condition == ACOUSTIC:
            return DictationSearch(model, self._loop, 0, replace(default_settings(model), **weights[ACOUSTIC]))
        settings = replace(default_settings(model), **weights[WITH_LANGUAGE])
        if condition == WIDE:
            return DictationSearch(model, Dictation(editing=False), 0, _WideBeams(**asdict(settings)), WIDE_PATHS)
        return DictationSearch(model, Dictation(editing=False), 0, settings)

    def _test(self, model: Model, searches: dict[str, DictationSearch]) -> dict[str, Any]:
        heard: dict[str, list[list[str]]] = {name: [] for name in searches}
        cpu = dict.fromkeys(["scoring", *searches], 0.0)
        for pcm in self._sounds:
            with _timed(cpu, "scoring"):
                rows = score(model, pcm)
            for name, search in searches.items():
                with _timed(cpu, name):
                    heard[name].append(sounds_heard(search, rows))
        seconds = sum(map(len, self._sounds)) / SAMPLE_RATE
        return {"heard": heard, "cpu": {name: total / seconds for name, total in cpu.items()}}

    @cached_property
    def _sounds(self) -> list[Pcm]:
        return list(read_samples(self.clips))

    @cached_property
    def _language_id(self) -> str:
        return digest([(bundled_folder() / WORDS_FILE).read_bytes()[:32]])  # the head has the file's checksum

    @cached_property
    def _loop(self) -> Dictation:
        return Dictation(
            language=write_syllable_loop(self.work.stage("syllable-loop", self._language_id)), editing=False
        )


@contextmanager
def _timed(totals: dict[str, float], name: str) -> Iterator[None]:
    started = time.thread_time()
    yield
    totals[name] += time.thread_time() - started
