"""Fits a multilayer perceptron."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch
from numpy.typing import NDArray

from phayang.tones.pitch import Floats
from phayang_tools.tones.tflite_writer import FloatLayer

_BATCH = 256
_BLUR = 0.25  # noise on the inputs: the corpus is small, and the network would learn its syllables by heart


def fit(
    inputs: NDArray[np.float32], tones: NDArray[np.int64], priors: Floats, hidden: Sequence[int], steps: int
) -> list[FloatLayer]:
    """The log priors are added to the outputs in training alone, so the network learns likelihoods."""
    torch.manual_seed(0)
    linears = [torch.nn.Linear(*sizes) for sizes in pairwise([inputs.shape[1], *hidden, priors.shape[1]])]
    optimiser = torch.optim.AdamW([p for linear in linears for p in linear.parameters()], weight_decay=0.4, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps, pct_start=0.1)
    features, targets, offsets = torch.from_numpy(inputs), torch.from_numpy(tones), torch.from_numpy(priors).float()
    for _ in range(steps):
        batch = torch.randint(len(features), (_BATCH,))
        values = features[batch] + _BLUR * torch.randn(_BATCH, inputs.shape[1])
        for linear in linears[:-1]:
            values = torch.relu(linear(values))
        loss = torch.nn.functional.cross_entropy(linears[-1](values) + offsets[batch], targets[batch])
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
        schedule.step()
    return [(linear.weight.detach().double().numpy(), linear.bias.detach().double().numpy()) for linear in linears]
