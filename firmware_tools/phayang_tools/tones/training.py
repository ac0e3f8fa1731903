"""From transcribed speech to the files in models/tones."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang.model import Model
from phayang.tones import classifier, features
from phayang.tones.network import FALLBACK, Network
from phayang.tones.pitch import Floats, Pcm
from phayang.tones.tflite import Layer
from phayang_tools.corpus import is_held_out
from phayang_tools.storage import whole_file
from phayang_tools.tones import dissertation, lessons, perceptron
from phayang_tools.tones.calibration import HABIT, HEAD, PITCH, Opinions
from phayang_tools.tones.examples import Recording
from phayang_tools.tones.tflite_writer import quantise, serialise

_HIDDEN = (192, 96)
_ROUNDS, _STEPS = 12_000, 6_000
_QUICK = 20  # times less of each
_ENOUGH_CLIPS = 30


def train(
    recordings: Sequence[Recording], noises: Sequence[Pcm], models: Sequence[Model], out: Path, quick: bool
) -> None:
    taught = [recording for recording in recordings if not is_held_out(recording.clip)]
    held_out = [recording for recording in recordings if is_held_out(recording.clip)]
    if not taught or not held_out:
        raise PhayangError("Too few speakers have transcribed speech: one in seven is held out. Add more speakers.")
    share = _QUICK if quick else 1

    report(f"drawing examples from {len(taught):,} clips")
    drawn = lessons.draw(taught, noises, _ROUNDS // share, np.random.default_rng(0))
    report(f"training on {len(drawn.tones):,} syllables")
    layers = _layers(drawn, _STEPS // share)
    context_layers = _layers(lessons.in_context(drawn, np.random.default_rng(0)), _STEPS // share)
    description: dict[str, Any] = {"features": features.VERSION, "habits": lessons.habits(taught).round(2).tolist()}

    # A tone head knows the sentences that it was trained on by heart, whoever reads them.
    known = {recording.clip.text for recording in taught}
    unknown = [recording for recording in held_out if recording.clip.text not in known]
    with tempfile.TemporaryDirectory() as scratch:
        network = Network(_write(Path(scratch) / classifier.FILE_NAME, layers, description), FALLBACK)
    description["weights"] = _weights(unknown if len(unknown) >= _ENOUGH_CLIPS else held_out, noises, models, network)
    _write(out / classifier.FILE_NAME, layers, description)
    _write(out / classifier.CONTEXT_FILE_NAME, context_layers, {"features": features.VERSION})
    _write(out / dissertation.FILE_NAME, _dissertation_layers(taught, _STEPS // share), {})


def _layers(drawn: lessons.Lessons, steps: int) -> list[Layer]:
    fitted = perceptron.fit(drawn.inputs, drawn.tones, drawn.priors, _HIDDEN, steps)
    return quantise(fitted, drawn.inputs[::20].astype(np.float64), features.INPUT_LIMIT)


def _weights(
    recordings: Sequence[Recording], noises: Sequence[Pcm], models: Sequence[Model], network: Network
) -> dict[str, list[float]]:
    weights: dict[str, Floats] = {}
    for model in models:
        opinions = Opinions(recordings, noises, model, network, np.random.default_rng(0))
        choices = {"pitch": [PITCH, HABIT], "head": [HEAD, HABIT], "both": [PITCH, HEAD, HABIT]}
        fitted = {
            name: opinions.fit(experts) for name, experts in choices.items() if model.tone_count or name == "pitch"
        }
        figures = ", ".join(f"{name} {opinions.accuracy(each):.1%}" for name, each in fitted.items())
        report(f"{model.name}, held-out speakers, half in noise: {figures}")
        weights.setdefault(classifier.NO_HEAD, fitted["pitch"])
        if model.tone_count:
            weights[model.name] = fitted["both"]
    heads = [each for name, each in weights.items() if name != classifier.NO_HEAD]
    weights[classifier.OTHER_HEAD] = np.mean(heads or [weights[classifier.NO_HEAD]], axis=0)
    return {name: each.round(3).tolist() for name, each in weights.items()}


def _dissertation_layers(recordings: Sequence[Recording], steps: int) -> list[Layer]:
    speakers = [[recording.example for recording in own] for own in lessons.by_speaker(recordings)]
    inputs = np.vstack([dissertation.speaker_inputs(examples) for examples in speakers])
    inputs = np.clip(inputs, -features.INPUT_LIMIT, features.INPUT_LIMIT)
    tones = np.array([span.syllable.tone for examples in speakers for each in examples for span in each.spans])
    flat = np.zeros((len(tones), classifier.TONES))
    fitted = perceptron.fit(inputs.astype(np.float32), tones, flat, dissertation.HIDDEN, steps // 3)
    return quantise(fitted, inputs, features.INPUT_LIMIT)


def _write(path: Path, layers: Sequence[Layer], description: Mapping[str, Any]) -> Path:
    with whole_file(path) as file:
        file.write(serialise(layers, description))
    return path
