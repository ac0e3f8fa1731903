"""Fitting the weights of dictation, and its confidence, on the speakers that training held out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang.audio.convert import Pcm, to_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.container import write_file
from phayang.dictation import Dictation
from phayang.dictation.language import SYLLABLES_FILE
from phayang.dictation.search import DictationSearch
from phayang.dictation.settings import FILE_NAME, Settings, default_settings
from phayang.errors import PhayangError
from phayang.model import Model, load_model
from phayang.scores import score
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.text import normalize
from phayang_tools.augment.scene import read_noises
from phayang_tools.corpus import Clip, Dropped, is_held_out, read_corpora, readable_samples
from phayang_tools.evaluation.degrade import add_noise
from phayang_tools.evaluation.errors import character_errors, syllable_errors
from phayang_tools.evaluation.tables import Table, percent
from phayang_tools.language.build import build
from phayang_tools.language.sentences import corpus_texts

_CLIPS_A_SPEAKER = 30
_FOREIGN_CLIPS = 20
_NOISY_ONE_IN, _SNR_DB = 5, 15  # people dictate near the microphone; more noise would decide every weight
_NOISE_SAMPLES = 3 * SAMPLE_RATE
_LEAST_QUOTE = 12  # letters; a shorter line may stand inside a held-out sentence by chance

# Each as a share of the language weight that fitting starts from.
_STEPS = {
    "language_weight": 0.15,
    "silence_bonus": 0.3,
    "tone_weight": 0.06,
    "unknown_cost": 1.5,
    "syllable_cost": 0.8,
    "word_cost": 0.8,
}
_LEAST_GAIN = 0.015  # of the errors: the set is small, and less is luck
_MOST_STEPS = 3
_RIDGE = 0.05


class Trial(NamedTuple):
    rows: NDArray[np.int16]
    text: str = ""  # empty for noise and for other languages
    sounds: Sequence[str] = ()


def fit_model(folder: Path, corpus: Path, work: Path) -> Table:
    model = load_model(folder)
    has_text = (corpus / "text").is_dir()  # without it, `corpus` is the speech itself
    recordings = corpus / "train" if has_text else corpus
    noises = [noise for noise in read_noises([recordings]) if noise.any()]
    with Dropped() as dropped:
        clips = read_corpora([recordings], dropped)
        held_out = [clip for clip in clips if _letters(clip.text) and is_held_out(clip)]
        speech = list(_speech_trials(model, held_out, noises, dropped))
        foreign = [clip for clip in clips if not clip.text and is_held_out(clip)]
        others = [pcm for _, pcm in readable_samples(foreign[:: max(1, len(foreign) // _FOREIGN_CLIPS)], dropped)]
    if not speech:
        raise PhayangError(f"{recordings}: no held-out speaker has a transcript. Use a corpus of more speakers.")
    others += [noise[:_NOISE_SAMPLES] for noise in noises]

    options = Dictation(language=_language_without(held_out, corpus, work) if has_text else None, editing=False)
    settings = fit_weights(model, options, speech)
    settings = fit_confidence(model, options, settings, speech + [Trial(score(model, pcm)) for pcm in others])
    write_file(model.folder / FILE_NAME, settings.to_json().encode())
    rows = [
        [name, percent(_error_rate(model, options, chosen, speech), 1)]
        for name, chosen in (("default", default_settings(model)), ("fitted", settings))
    ]
    note = f"The mean of character and syllable errors, on the {len(speech)} held-out clips that were fitted on."
    return Table(f"Dictation weights of {model.name}", ["weights", "errors"], rows, note)


def fit_weights(model: Model, options: Dictation, trials: Sequence[Trial]) -> Settings:
    """One weight at a time, in coarse steps, for as long as each step clearly helps."""
    best = start = default_settings(model)
    least = _error_rate(model, options, best, trials)
    for name, share in _STEPS.items():
        before = best
        for step in (share * start.language_weight, -share * start.language_weight):
            for _ in range(_MOST_STEPS):
                tried = replace(best, **{name: getattr(best, name) + step})
                if tried.tone_weight < 0 or (rate := _error_rate(model, options, tried, trials)) >= least * (
                    1 - _LEAST_GAIN
                ):
                    break
                best, least = tried, rate
            if best != before:
                break
    return best


def fit_confidence(model: Model, options: Dictation, settings: Settings, trials: Sequence[Trial]) -> Settings:
    """Logistic regression from an utterance's cues to the share of its clip's syllables that are right."""
    search = DictationSearch(model, options, 0, settings)
    cues, shares = [], []
    for trial in trials:
        heard = [(utterance, search.cues()) for utterance in search.replay(trial.rows)]
        sounds = [syllable.sound for utterance, _ in heard for syllable in utterance.syllables]
        errors, length = syllable_errors(trial.sounds, sounds)
        cues += [found for _, found in heard]
        shares += [max(0.0, 1 - errors / length) if length else 0.0] * len(heard)

    mean, spread = np.mean(cues, axis=0), np.std(cues, axis=0) + 1e-6
    inputs = np.column_stack([np.ones(len(cues)), (cues - mean) / spread])
    weights = np.zeros(inputs.shape[1])
    for _ in range(20):  # Newton's method
        predicted = 0.5 + 0.5 * np.tanh(inputs @ weights / 2)
        curvature = inputs.T * (predicted * (1 - predicted)) @ inputs + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, inputs.T @ (shares - predicted) - _RIDGE * weights)
    cost, doubt, clarity = slopes = weights[1:] / spread
    return replace(settings, bias=weights[0] - slopes @ mean, per_cost=cost, per_doubt=doubt, per_clarity=clarity)


def _error_rate(model: Model, options: Dictation, settings: Settings, trials: Sequence[Trial]) -> float:
    search = DictationSearch(model, options, 0, settings)
    counts = np.zeros((2, 2))
    for trial in trials:
        heard = list(search.replay(trial.rows))
        counts[0] += character_errors(trial.text, "".join(utterance.text for utterance in heard))
        counts[1] += syllable_errors(trial.sounds, [s.sound for utterance in heard for s in utterance.syllables])
    return float(np.mean(counts[:, 0] / counts[:, 1]))


def _speech_trials(model: Model, clips: Sequence[Clip], noises: Sequence[Pcm], dropped: Dropped) -> Iterator[Trial]:
    pronouncer = Pronouncer()
    totals, seen = Counter(clip.speaker for clip in clips), Counter[str]()
    numbers = {}
    for number, clip in enumerate(clips):
        if seen[clip.speaker] % -(-totals[clip.speaker] // _CLIPS_A_SPEAKER) == 0:
            numbers[clip] = number
        seen[clip.speaker] += 1
    for clip, pcm in readable_samples(list(numbers), dropped):
        number = numbers[clip]
        with suppress(UnknownWordError):
            sounds = [str(syllable) for word in pronouncer.phrase(clip.text) for syllable in word.readings[0]]
            if noises and number % _NOISY_ONE_IN == 0:
                pcm = to_pcm(add_noise(pcm / 32768, noises[number % len(noises)] / 32768, _SNR_DB, number))
            yield Trial(score(model, pcm), _letters(clip.text), sounds)


def _language_without(clips: Sequence[Clip], corpus: Path, work: Path) -> Path:
    """The prompts of Common Voice are in the text too, and would flatter the language model."""
    folder = work / "held-out-language"
    if not (folder / SYLLABLES_FILE).exists():
        said = {_letters(clip.text) for clip in clips}
        quotes = [text for text in said if len(text) >= _LEAST_QUOTE]
        all_said = " ".join(said)

        def is_said(line: str) -> bool:
            return line in said or (len(line) >= _LEAST_QUOTE and (line in all_said or any(q in line for q in quotes)))

        texts = corpus_texts(corpus).items()
        build({path: [line for line in lines if not is_said(_letters(line))] for path, lines in texts}, folder)
    return folder


def _letters(text: str) -> str:
    return re.sub("[^ก-๎]", "", normalize(text))
