"""What quantising costs: a float network's rows and the core's, through the same search."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import jiwer
import numpy as np
from numpy.typing import NDArray

from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.model import Model, load_model
from phayang.scores import score_frames
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import Clip, load_pcm
from phayang_tools.evaluation.tables import Table, against_target
from phayang_tools.features import log_mel

TARGET_POINTS = 0.5
TITLE = "The cost of quantising"
HEADER = ["model", "syllables, float", "syllables, int8", "points lost", "same best state", "divergence"]
NOTE = (
    "Toneless syllable accuracy on `lotus`, each clip as one segment, through the dictation search. Divergence is "
    "Kullback-Leibler's, from the float scores to the integer ones, in nats a row."
)
NO_FLOATS = "Not measured: it needs PyTorch, and the float networks that `make models` leaves in the `--work` folder."

Rows = NDArray[np.int16]


def run(bench: Bench) -> Iterator[Table]:
    models = [model for model in map(load_model, bench.models) if model.is_network]
    floats = {model: bench.work / model.name / "network.pt" for model in models} if bench.work else {}
    rows = [_compare(bench, model, path) for model, path in floats.items() if path.exists() and find_spec("torch")]
    yield Table(TITLE, HEADER, rows, NOTE if rows else NO_FLOATS)


def _compare(bench: Bench, model: Model, path: Path) -> list[str]:
    from phayang_tools.export.network import read_network

    network, search = read_network(path, model.state_count), DictationSearch(model, Dictation(), threshold=0)
    clips = bench.clips("lotus")
    heard: tuple[list[str], list[str]] = [], []
    same_best, divergences = [], []
    for clip in clips:
        mel = log_mel(load_pcm(clip.audio))
        pair = np.rint(np.maximum(256 * network.rows(mel), -32000)).astype(np.int16), score_frames(model, mel)
        for texts, rows in zip(heard, pair, strict=True):
            texts.append(_toneless([syllable.sound for said in search.replay(rows) for syllable in said.syllables]))
        exact, rounded = (_log_shares(rows[:, : model.state_count]) for rows in pair)
        same_best.append(exact.argmax(1) == rounded.argmax(1))
        divergences.append((np.exp(exact) * (exact - rounded)).sum(1))
    before, after = (_accuracy(clips, texts) for texts in heard)
    lost = against_target(before - after, TARGET_POINTS, "", at_most=True, digits=2)
    agreement, divergence = np.concatenate(same_best).mean(), np.concatenate(divergences).mean()
    return [model.name, f"{before:.2f}%", f"{after:.2f}%", lost, f"{agreement:.1%}", f"{divergence:.4f}"]


def _toneless(sounds: Sequence[str]) -> str:
    return " ".join(sound.rpartition("-")[0] for sound in sounds)


def _accuracy(clips: Sequence[Clip], heard: list[str]) -> float:
    return 100 * (1 - jiwer.wer([_toneless(clip.columns["syllables"].split()) for clip in clips], heard))


def _log_shares(rows: Rows) -> NDArray[np.float64]:
    nats = rows / 256
    return np.asarray(nats - np.log(np.exp(nats).sum(1, keepdims=True)))
