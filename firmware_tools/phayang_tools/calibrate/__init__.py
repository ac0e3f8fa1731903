"""Fitting a model's search settings and confidence on speech that it never learnt from."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from phayang import Model, PhayangError, load_model
from phayang._core import ffi, lib
from phayang.scores import score
from phayang_tools.augment.scene import read_noises
from phayang_tools.calibrate import trials as kinds
from phayang_tools.calibrate.judge import fit_judge
from phayang_tools.calibrate.phrases import Phrase, phrase_of, runs_of_words
from phayang_tools.calibrate.summary import summarise
from phayang_tools.calibrate.takes import Take, make_takes
from phayang_tools.calibrate.trials import Outcome, Rows, Trial, command_trials, run_trials, wake_trials
from phayang_tools.corpus import Dropped, is_held_out, read_corpora, readable_samples
from phayang_tools.evaluation.tables import Table
from phayang_tools.export import set_search_settings
from phayang_tools.features import RATE

__all__ = ["calibrate"]

# What a device is taken to hear for each listed command. The confidence is a probability in this mix.
_MIX = {
    kinds.LISTED: 1.0,
    kinds.OTHER_TALK: 0.75,
    kinds.NOT_THAI: 0.5,
    kinds.ANOTHER_WORD: 0.08,
    kinds.ANOTHER_SOUND: 0.02,
    kinds.HALF: 0.08,
    kinds.RUN_ON: 0.2,
}
_WAKES_PER_HOUR_OF_TALK = 5
_TUNED = ("talk_q8", "floor_q8", "tone_q8")
_TUNING_TRIALS = 1500
_FEWEST_TAKES = 40


def calibrate(folder: Path, corpora: Sequence[Path], *, rounds: int = 3, all_speakers: bool = False) -> list[Table]:
    """Write the settings into the model in `folder`, and return how they do."""
    model, rng = load_model(folder), np.random.default_rng(0)
    takes, pool = gather(model, corpora, rounds, all_speakers, rng)
    rows_of = {take: score(model, take.pcm) for take in tqdm(takes, "scoring", disable=None)}
    commands, wakes = command_trials(takes, pool, model, rng), wake_trials(takes, pool, model, rng)

    settings = ffi.new("phy_settings *")
    lib.phy_default_settings(model.handle, settings)
    tune_search(settings, [trial for trial in commands if trial.kind == kinds.LISTED][:_TUNING_TRIALS], rows_of)
    tables = [
        fit_commands(settings.judges[lib.PHY_COMMANDS], run_trials(commands, rows_of, settings)),
        fit_wakes(settings.judges[lib.PHY_SPOT], run_trials(wakes, rows_of, settings, spot=True)),
    ]
    set_search_settings(folder, ffi.cast("int32_t *", settings)[0 : ffi.sizeof("phy_settings") // 4])
    return tables


def gather(
    model: Model, corpora: Sequence[Path], rounds: int, all_speakers: bool, rng: np.random.Generator
) -> tuple[list[Take], list[Phrase]]:
    """Takes, and phrases to fill lists with."""
    with Dropped() as dropped:
        clips = read_corpora(corpora, dropped)
        unheard = list(readable_samples([clip for clip in clips if all_speakers or is_held_out(clip)], dropped))
    transcribed = [(clip.text, pcm) for clip, pcm in unheard if clip.text]
    other_talk = [pcm[: 10 * RATE] for clip, pcm in unheard if not clip.text]
    takes = make_takes(model, transcribed, other_talk, read_noises(corpora), rounds, rng)
    if len(takes) < _FEWEST_TAKES * rounds:
        raise PhayangError(
            f"{', '.join(map(str, corpora))}: too few transcribed clips are by held-out speakers. "
            "Add recordings, or use --all-speakers if the model never learnt from these."
        )
    return takes, runs_of_words(phrase_of(text) for text in dict.fromkeys(clip.text for clip in clips))


def fit_commands(judge: Any, outcomes: Sequence[Outcome]) -> Table:
    counts = Counter(outcome.trial.kind for outcome in outcomes)
    _fit(judge, outcomes, [_MIX[outcome.trial.kind] / counts[outcome.trial.kind] for outcome in outcomes])
    return summarise("Commands", outcomes, judge)


def fit_wakes(judge: Any, outcomes: Sequence[Outcome]) -> Table:
    samples = sum(len(outcome.trial.take.pcm) * len(outcome.trial.phrase_list.sounds) for outcome in outcomes)
    caught = max(1, sum(int(outcome.right.sum()) for outcome in outcomes))
    each_wake = _WAKES_PER_HOUR_OF_TALK * samples / RATE / 3600 / caught
    weights = [np.where(outcome.right, each_wake, 1) for outcome in outcomes]
    _fit(judge, outcomes, weights, ignored=("MARGIN",))  # a lone phrase has no rival
    return summarise("Wake phrases, a hundred at once", outcomes, judge)


def tune_search(settings: Any, trials: Sequence[Trial], rows_of: Rows) -> None:
    """One setting at a time, for forced accuracy. A change must win clearly, as a few trials go either way by luck."""

    def forced() -> Any:
        return np.array([outcome.best_is_right for outcome in run_trials(trials, rows_of, settings)])

    marks = forced()
    for name in _TUNED:
        usual = best = getattr(settings, name)
        for factor in (0.65, 1.5) if usual else ():
            setattr(settings, name, round(usual * factor))
            tried = forced()
            if tried.sum() - marks.sum() > 1.5 * np.sqrt((tried != marks).sum()):
                marks, best = tried, getattr(settings, name)
        setattr(settings, name, best)


def _fit(judge: Any, outcomes: Sequence[Outcome], weights: Sequence[Any], ignored: tuple[str, ...] = ()) -> None:
    cues = np.concatenate([outcome.cues for outcome in outcomes])
    right = np.concatenate([outcome.right for outcome in outcomes])
    each = [np.broadcast_to(weight, len(outcome.right)) for outcome, weight in zip(outcomes, weights, strict=True)]
    fit_judge(judge, cues, right, np.concatenate(each), ignored)
