"""What each step of the second pass does to the graph and to accuracy, beside the paper's figures, and its cost."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from phayang.audio.convert import Pcm
from phayang.features import RATE
from phayang.model import Model, load_model
from phayang.second_pass.models import models_for
from phayang.second_pass.recipe import Recipe, recipe_for
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import Clip, read_samples
from phayang_tools.evaluation.intervals import share_interval
from phayang_tools.evaluation.systems import System
from phayang_tools.evaluation.tables import Table, percent
from phayang_tools.language.held_out import HeldOut
from phayang_tools.second_pass.fitting import CLIPS_A_SPEAKER, fit_recipe
from phayang_tools.second_pass.steps import FIRST, GRAPH_ALONE, KEPT, Outcome, Steps

NOISE_EVERY, TIMED_EVERY = 5, 20
# Likitsupin et al. 2016, Tables 5, 6 and 8: missing segments, graph size, and phoneme accuracy.
PAPER = {
    FIRST: "accuracy 47.2",
    "+ segment": "27.7%, 1.00x, 48.9",
    "+ boundary": "27.7%, 1.00x, 53.0",
    "+ broad_class": "27.7%, 1.00x, 53.1",
    "merge_by_discontinuity": "23.6%, 1.73x, 59.2",
    "merge_by_manner": "24.0%, 1.60x, 58.8",
    "merge_by_discontinuity, merge_by_manner": "22.2%, 1.93x, 59.9",
    "split_by_discontinuity": "26.8%, 1.53x, 48.9 (diagonal)",
    "split_by_manner": "26.9%, 1.51x, 49.9 (diagonal)",
}
NOTE = (
    "`lotus`, {clips} clips, without tone. A row with + adds to the one above, with weights fitted anew on held-out "
    "speakers; each repair is added to the last such row. Missing: phonemes of the model's own forced alignment "
    "(model-labelled) with no segment within 20 ms at both ends. Size: segments, against the 20 best's. Intervals are "
    "95%, paired, by drawing speakers. The paper scores phonemes, after a far weaker first pass."
)


def run(bench: Bench) -> Iterator[Table]:
    clips = bench.clips("lotus")
    noisy, timed = bench.in_noise(clips[::NOISE_EVERY]), clips[::TIMED_EVERY]
    seconds = sum(map(len, read_samples(timed[1:]))) / RATE
    summary = []
    for name in bench.models:
        model = load_model(name)
        steps = Steps(model, _recipe(bench, model))
        clean = _by_step(clips, steps.all_of)
        yield _ladder(model, clips, clean)

        in_noise = _by_step(noisy, steps.kept_of)
        systems = System.ours(name), System.ours(name, "--second-pass")
        cpu = [system.cpu_seconds([clip.audio for clip in timed]) for system in systems if seconds]
        summary.append(
            [
                model.name,
                *(_before_and_after(*each) for each in ((clips, clean), (noisy, in_noise))),
                _gain(clips, clean[KEPT], clean[GRAPH_ALONE]),
                " to ".join(f"{1000 * time / seconds:.1f} ms" for time in cpu) or "too few clips",
            ]
        )
    header = ["model", "syllable accuracy", "in noise", "owed to the segment models", "CPU for a second of audio"]
    note = f"Without and with `--second-pass`. In noise: one clip in {NOISE_EVERY}, with `coffee-shop` at 10 dB."
    yield Table("The second pass", header, summary, note)


def _recipe(bench: Bench, model: Model) -> Recipe:
    """A model that was never fitted is fitted here, and its folder left alone."""
    if (recipe := recipe_for(model)).trials:
        return recipe
    held_out = HeldOut(bench.corpus, bench.work or bench.scratch, CLIPS_A_SPEAKER)
    fitted, _ = fit_recipe(model, models_for(model), held_out.dictation, held_out.speech)
    return replace(recipe, trials=fitted.trials)


def _by_step(
    clips: Sequence[Clip], measure: Callable[[Pcm, list[str]], dict[str, Outcome]]
) -> dict[str, list[Outcome]]:
    outcomes = [measure(pcm, _said(clip)) for clip, pcm in zip(clips, read_samples(clips), strict=True)]
    return {step: [own[step] for own in outcomes] for step in outcomes[0]}


def _ladder(model: Model, clips: Sequence[Clip], by_step: dict[str, list[Outcome]]) -> Table:
    plain = sum(outcome.segments for outcome in by_step["+ segment"])
    rows = []
    for step, outcomes in by_step.items():
        _, missing, phonemes, segments = map(sum, zip(*outcomes, strict=True))
        graph = [percent(missing, phonemes), f"{segments / plain:.2f}x"] if segments else ["", ""]
        gain = "" if step == FIRST else _gain(clips, outcomes, by_step[FIRST])
        rows.append([step, *graph, _accuracy(clips, outcomes), gain, PAPER.get(step, "")])
    header = ["step", "missing", "size", "syllable accuracy", "points over the first pass", "the paper"]
    return Table(f"Steps of the second pass, {model.name}", header, rows, NOTE.format(clips=len(clips)))


def _before_and_after(clips: Sequence[Clip], by_step: dict[str, list[Outcome]]) -> str:
    first, kept = by_step[FIRST], by_step[KEPT]
    return f"{_accuracy(clips, first)} to {_accuracy(clips, kept)}, {_gain(clips, kept, first)}"


def _accuracy(clips: Sequence[Clip], outcomes: Sequence[Outcome]) -> str:
    length = sum(len(_said(clip)) for clip in clips)
    return percent(length - sum(outcome.errors for outcome in outcomes), length)


def _gain(clips: Sequence[Clip], outcomes: Sequence[Outcome], before: Sequence[Outcome]) -> str:
    mended = [100 * (old.errors - new.errors) for old, new in zip(before, outcomes, strict=True)]
    lengths = [len(_said(clip)) for clip in clips]
    interval = share_interval(mended, lengths, [clip.speaker for clip in clips])
    return f"{sum(mended) / sum(lengths):+.1f}" + (" ({:+.1f} to {:+.1f})".format(*interval) if interval else "")


def _said(clip: Clip) -> list[str]:
    return clip.columns["syllables"].split()
