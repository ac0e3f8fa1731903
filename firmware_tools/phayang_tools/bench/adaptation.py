"""What a profile gains for one voice and for one site, on clips that it did not learn from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from time import process_time

from phayang.container import write_file
from phayang.model import Model, load_model
from phayang_tools.adapt import make_profile
from phayang_tools.adapt.check import COLUMNS, changes, measure
from phayang_tools.adapt.examples import make_examples
from phayang_tools.bench.context import COMMAND_SETS, Bench
from phayang_tools.corpus import Clip, Dropped, read_manifest
from phayang_tools.evaluation.corpus_figures import Counts
from phayang_tools.evaluation.scoring import is_thai_only, spoken_key
from phayang_tools.evaluation.tables import Table

LEARNT_SENTENCES = 20
OTHER_SENTENCES = 3
NOTE = (
    "Every figure is at the default threshold but forced accuracy, on clips that the profile did not learn from. "
    "Intervals are paired, and draw whole speakers where there are five or more, else clips. docs/adapting.md "
    "describes each trial."
)


@dataclass(frozen=True)
class _Test:
    clips: Sequence[Clip]
    commands: Path | None = None
    label: str = ""


@dataclass(frozen=True)
class _Trial:
    """One profile: what it learns from, and what it is tested on."""

    learnt: Sequence[Clip]
    tests: Sequence[_Test]


def run(bench: Bench) -> Iterator[Table]:
    """`--every` thins the speakers of `lotus`: a profile needs all of its clips."""
    voices = list(_voices(bench))
    untranscribed = [_Trial([replace(clip, text="") for clip in each.learnt], each.tests[:1]) for each in voices[::2]]
    studies = {
        "One voice, dictation": voices,
        "One site, commands": list(_sites(bench)),
        "One voice, commands": list(_commanders(bench)),
        "One voice, single words": list(_word_lists(bench)),
        "One voice, dictation, without transcripts": untranscribed,
    }
    for title, trials in studies.items():
        for name in bench.models:
            yield _study(bench, title, trials, name)


def _study(bench: Bench, title: str, trials: Sequence[_Trial], name: str) -> Table:
    model, path, dropped = load_model(name), bench.scratch / "profile.phy", Dropped()
    before: dict[str, Counts] = {}
    after: dict[str, Counts] = {}
    speech_seconds = cpu_seconds = 0.0

    def add(figures: dict[str, Counts], heard_by: Model, test: _Test) -> None:
        for figure, counts in measure(heard_by, test.clips, test.commands, dropped).items():
            # A clip that is tested against several lists or profiles counts each time.
            known = figures.setdefault(figure + test.label, {})
            known |= {replace(clip, text=str(len(known) + n)): each for n, (clip, each) in enumerate(counts.items())}

    for trial in trials:
        started = process_time()
        examples = make_examples(model, trial.learnt, dropped)
        write_file(path, make_profile(model, examples))
        cpu_seconds += process_time() - started
        speech_seconds += sum(example.seconds for example in examples)
        for test in trial.tests:
            add(before, model, test)
            add(after, load_model(name, path), test)
    cost = (
        f"{len(trials)} profiles of {path.stat().st_size / 1000:.0f} kB, each from "
        f"{speech_seconds / len(trials):.0f} s of speech in {cpu_seconds / len(trials):.0f} s of CPU. "
    )
    rows = [[change.figure, *change.cells()] for change in changes(before, after)]
    return Table(f"{title}: {model.name}", ["figure", *COLUMNS], rows, cost + NOTE)


def _by_speaker(bench: Bench, name: str) -> list[list[Clip]]:
    speakers: dict[str, list[Clip]] = {}
    for clip in read_manifest(bench.dev / name):
        speakers.setdefault(clip.speaker, []).append(clip)
    return list(speakers.values())


def _unlike(learnt: Sequence[Clip], clips: Sequence[Clip]) -> list[Clip]:
    texts = {spoken_key(clip.text) for clip in learnt}
    return [clip for clip in clips if spoken_key(clip.text) not in texts]


def _voices(bench: Bench) -> Iterator[_Trial]:
    speakers = _by_speaker(bench, "lotus")
    for number in range(0, len(speakers), bench.every):
        learnt, rest = speakers[number][:LEARNT_SENTENCES], speakers[number][LEARNT_SENTENCES:]
        others = [speakers[(number + 3 * step + 1) % len(speakers)][-1 - step] for step in range(OTHER_SENTENCES)]
        own, others = ([c for c in _unlike(learnt, clips) if is_thai_only(c.text)] for clips in (rest, others))
        yield _Trial(learnt, [_Test(own), _Test(others, label=", other speakers")])


def _commanders(bench: Bench) -> Iterator[_Trial]:
    """Half of the phrases are learnt. The rest are tested on the whole list, and as near misses of that half."""
    phrases = sorted(bench.phrases("player"))
    whole, half = bench.command_file(phrases), bench.command_file(phrases[::2])
    foreign = read_manifest(bench.dev / "social") + read_manifest(bench.dev / "lotus")[::10]
    for clips in _by_speaker(bench, "player"):
        learnt = [clip for clip in clips if clip.text in phrases[::2]]
        rest = _unlike(learnt, clips)
        yield _Trial(learnt, [_Test(rest + foreign, whole), _Test(rest, half, ", near misses")])


def _word_lists(bench: Bench) -> Iterator[_Trial]:
    """Each half of the words is tested with the profile of the other half."""
    clips, commands = read_manifest(bench.dev / "words"), bench.command_file(bench.phrases("words"))
    for half in (0, 1):
        yield _Trial(clips[half::2], [_Test(_unlike(clips[half::2], clips), commands)])


def _sites(bench: Bench) -> Iterator[_Trial]:
    """Each half of the speakers is tested with the profile of the other half, and in the other half of the noise."""
    sets = {name: _by_speaker(bench, name) for name in COMMAND_SETS}
    lists = {name: bench.command_file(bench.phrases(name)) for name in COMMAND_SETS}
    for half in (0, 1):
        learnt = [
            clip for speakers in sets.values() for own in speakers[half::2] for clip in own[:: len(own) // 40 or 1]
        ]
        tested = [clip for speakers in sets.values() for own in speakers[1 - half :: 2] for clip in own]
        tested += read_manifest(bench.dev / "lotus")[5 * half :: 20]
        learnt = bench.in_noise(learnt, "coffee-shop", 5, "living-room", half)
        tested = bench.in_noise(tested, "coffee-shop", 5, "living-room", 1 - half)
        yield _Trial(learnt, [_Test(tested, commands) for commands in lists.values()])
