"""What each part of a float network sees and gives on real speech."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from phayang.audio.convert import to_pcm
from phayang.errors import PhayangError
from phayang_tools.corpus import Clip, Dropped, read_corpora, read_samples
from phayang_tools.evaluation.degrade import add_noise
from phayang_tools.export.matrix import Floats, Inputs
from phayang_tools.features import RATE, log_mel
from phayang_tools.neural.network import POSITION_PERIOD, Network

CLIPS = 60
CLIP_SECONDS = 4

Mel = NDArray[np.int16]


class Watch:
    """Running statistics of a tensor's channels."""

    def __init__(self, width: int, with_covariance: bool) -> None:
        self._count = 0
        self._sums = torch.zeros(2, width, dtype=torch.float64)  # of the first and fourth powers
        self._products = torch.zeros((width, width) if with_covariance else 0, dtype=torch.float64)
        self.low: Floats = np.full(width, np.inf)
        self.high: Floats = np.full(width, -np.inf)

    def add(self, tensor: Tensor) -> None:
        rows = tensor.flatten(0, -2)
        self._count += len(rows)
        self._sums += torch.stack([rows.sum(0), rows.square().square().sum(0)])
        if len(self._products):
            self._products += rows.T @ rows
        self.low, self.high = np.minimum(self.low, rows.amin(0).numpy()), np.maximum(self.high, rows.amax(0).numpy())

    def as_inputs(self) -> Inputs:
        mean, fourth = (self._sums / self._count).numpy()
        return Inputs(mean, self._products.numpy() / self._count - np.outer(mean, mean), fourth**0.25)


def watch_network(network: Network, mels: Iterable[Mel]) -> dict[nn.Module, Watch]:
    """For a norm, its input once normalised; for `query_key_value`, its output; for other linear layers, the input."""
    watches: dict[nn.Module, Watch] = {}
    projections = set()
    for name, module in network.named_modules():
        if isinstance(module, nn.LayerNorm):
            watches[module] = Watch(module.normalized_shape[0], with_covariance=True)
        elif isinstance(module, nn.Linear) and name.endswith(".query_key_value"):
            watches[module] = Watch(module.out_features, with_covariance=False)
            projections.add(module)
        elif isinstance(module, nn.Linear) and not name.endswith((".up", "output")):
            watches[module] = Watch(module.in_features, with_covariance=True)

    def observe(module: nn.Module, inputs: tuple[Tensor, ...], output: Tensor) -> None:
        seen = output if module in projections else inputs[0]
        if isinstance(module, nn.LayerNorm):
            seen = functional.layer_norm(seen, module.normalized_shape, eps=module.eps)
        watches[module].add(seen)

    hooks = [module.register_forward_hook(observe) for module in watches]
    for mel in mels:
        network.rows(mel)
    for hook in hooks:
        hook.remove()
    return watches


def calibration_frames(corpora: Sequence[Path]) -> Iterator[Mel]:
    """Clips of many speakers, loud and faint, clean and with other clips as noise, then one long run of them."""
    random = np.random.default_rng(0)
    clips = read_corpora(corpora, Dropped())  # training has already told what is left out
    speech = _sounds([clip for clip in clips if clip.text] or clips, random)
    if not speech:
        names = ", ".join(map(str, corpora)) or "--corpus"
        raise PhayangError(f"{names}: no speech to calibrate the network on. Name the corpus that it was trained on.")
    others = _sounds([clip for clip in clips if not clip.text], random) or speech
    altered = []
    for number, sound in enumerate(speech):
        if number % 2:
            sound = add_noise(sound, others[number // 2 % len(others)], random.uniform(0, 20), number)
        altered.append(to_pcm(sound * 10 ** (random.uniform(-36, 0) / 20) / np.abs(sound).max()))
    yield from map(log_mel, altered)
    yield log_mel(np.concatenate([np.zeros(RATE, np.int16), *altered]))[: 2 * POSITION_PERIOD]


def _sounds(clips: Sequence[Clip], random: np.random.Generator) -> list[Floats]:
    """Up to CLIPS of them, taking the speakers in turn."""
    taken: dict[str, int] = {}
    turns: list[tuple[int, int, Clip]] = []
    for index in random.permutation(len(clips)):
        taken[clips[index].speaker] = taken.get(clips[index].speaker, 0) + 1
        turns.append((taken[clips[index].speaker], len(turns), clips[index]))
    sounds = []
    for whole in read_samples([clip for _, _, clip in sorted(turns)], Dropped()):
        pcm = whole[: CLIP_SECONDS * RATE]
        if len(pcm) >= RATE // 10 and pcm.any():
            sounds.append(pcm / 32768)
        if len(sounds) == CLIPS:
            break
    return sounds
