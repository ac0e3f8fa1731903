"""Trains a network that ships, on the transcripts and on the teacher's lessons."""

import math
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from tqdm import tqdm

from phayang_tools.alignment import SILENCE
from phayang_tools.neural.batches import Batch, Batches
from phayang_tools.neural.cpu import NoSlowPrecision, fast_precision
from phayang_tools.neural.network import Network
from phayang_tools.neural.shapes import SHAPES
from phayang_tools.neural.teacher import HINTS
from phayang_tools.storage import whole_file

_SAVE_EVERY = 250
_WARM_UP = 100
_TONE_WEIGHT = 0.7


@dataclass(frozen=True)
class Recipe:
    steps: int
    rows: int  # in a batch
    hint_weight: float
    pretrained_layers: int  # these learn slowly, so as not to forget


RECIPES = {"compact": Recipe(7500, 16, 1.0, 0), "accurate": Recipe(6000, 10, 3.0, 11)}


def _optimisers(network: Network, hint: nn.Linear, recipe: Recipe) -> list[torch.optim.Optimizer]:
    pretrained = list(network.layers[: recipe.pretrained_layers].parameters())
    # From scratch, Muon gets as far as Adam in far fewer steps. It serves the hidden matrices only.
    matrices = [weight for weight in network.layers[recipe.pretrained_layers :].parameters() if weight.ndim == 2]
    taken = {*pretrained, *matrices}
    rest = [weight for weight in (*network.parameters(), *hint.parameters()) if weight not in taken]
    rate = 1.5e-3 if pretrained else 3e-3
    groups = [{"params": rest, "lr": rate}, {"params": pretrained, "lr": 2.5e-4}]
    return [
        torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        torch.optim.Muon(matrices, lr=rate, weight_decay=0.05, adjust_lr_fn="match_rms_adamw"),
    ]


def _losses(network: Network, hint: nn.Linear, batch: Batch) -> dict[str, Tensor]:
    with fast_precision():
        hidden = network.norm(network.layers(batch.inputs).float())
        states, tones = network.output(hidden).float().split(network.states, 2)
        guessed = hint(hidden).float()
    hinted = (batch.hints[..., 0] != 0) * (1 - 0.8 * batch.states[..., SILENCE])
    return {
        "states": -(batch.states * states.log_softmax(2)).sum(2).mean(),
        "tones": -(batch.tones * tones.log_softmax(2)).sum(2).mean(),
        "hints": ((guessed - batch.hints).square().mean(2) * hinted).mean(),
    }


def train_student(name: str, batches: Batches, folder: Path, recipe: Recipe, seed: int) -> None:
    """Leaves network.pt in `folder`, and renews it as it learns. A resumed run ends as an unbroken one would."""
    torch.manual_seed(seed)
    network = SHAPES[name](len(batches.log_prior))
    network.log_prior = batches.log_prior
    hint = nn.Linear(network.output.in_features, HINTS)
    optimisers = _optimisers(network, hint, recipe)
    rates = [[group["lr"] for group in optimiser.param_groups] for optimiser in optimisers]
    parts: list[nn.Module | torch.optim.Optimizer] = [network, hint, *optimisers]
    checkpoint, done = folder / "checkpoint.pt", 0
    if checkpoint.exists():
        done, *states = torch.load(checkpoint, weights_only=True)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    checks = [
        batches.draw(recipe.rows, np.random.default_rng(i), held_out=True) for i in range(3 * batches.has_held_out)
    ]

    for step in tqdm(range(done, recipe.steps), name, recipe.steps, initial=done, disable=None):
        share = min((step + 1) / _WARM_UP, 1, 1.01 - math.sqrt(max(0, step / recipe.steps - 0.3) / 0.7))
        torch.manual_seed(seed + step)
        losses = _losses(network.train(), hint, batches.draw(recipe.rows, np.random.default_rng([seed, step, 1])))
        torch.autograd.backward(
            losses["states"] + _TONE_WEIGHT * losses["tones"] + recipe.hint_weight * losses["hints"]
        )
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser, full_rates in zip(optimisers, rates, strict=True):
            for group, rate in zip(optimiser.param_groups, full_rates, strict=True):
                group["lr"] = rate * share
            with NoSlowPrecision():
                optimiser.step()
            optimiser.zero_grad()
        if (step + 1) % _SAVE_EVERY == 0 or step + 1 == recipe.steps:
            network.save(folder / "network.pt")
            with whole_file(checkpoint) as file:
                torch.save([step + 1, *(part.state_dict() for part in parts)], file)
            with torch.no_grad():
                held_out = [_losses(network.eval(), hint, batch) for batch in checks]
            figures = ", ".join(f"{key} {np.mean([each[key] for each in held_out]):.3f}" for key in losses if held_out)
            tqdm.write(f"{name}, step {step + 1}: loss on held-out speakers: {figures or 'there are none'}", sys.stderr)
