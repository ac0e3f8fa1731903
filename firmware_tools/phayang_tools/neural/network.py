"""The float networks. Each is a stack of the few layer kinds that the C core runs.

Tensors are (batch, frames, channels). Convolutions see zeros outside the segment, and attention sees nothing there.
"""

from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from phayang_tools.storage import whole_file

HEAD_WIDTH = 64
POSITION_PERIOD = 1500
TONES = 5

Layer = dict[str, Any]  # "kind", a key of LAYER_KINDS, and that class's arguments


def network_input(mel_q10: NDArray[np.int16]) -> Tensor:
    """Whisper's scaling of the log-mel bands."""
    return torch.from_numpy(mel_q10.astype(np.float32) / 4096 + 1)


class Convolution(nn.Module):
    """Output frame t is a GELU of the `kernel` input frames centred on stride * t, oldest first."""

    def __init__(self, inputs: int, width: int, kernel: int, stride: int) -> None:
        super().__init__()
        self.kernel, self.stride = kernel, stride
        self.linear = nn.Linear(kernel * inputs, width)

    def forward(self, x: Tensor) -> Tensor:
        padded = functional.pad(x, (0, 0, self.kernel // 2, self.kernel // 2))
        stacked = torch.cat([padded[:, tap : tap + x.shape[1] : self.stride] for tap in range(self.kernel)], -1)
        return functional.gelu(self.linear(stacked))


class Positions(nn.Module):
    """Adds Whisper's sinusoids for the frame's number, which wraps round at POSITION_PERIOD."""

    table: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        radians_a_frame = 10000 ** -(torch.arange(width // 2) / (width // 2 - 1))
        angles = torch.arange(POSITION_PERIOD)[:, None] * radians_a_frame
        self.register_buffer("table", torch.cat([angles.sin(), angles.cos()], 1), persistent=False)

    def forward(self, x: Tensor) -> Tensor:
        frames = torch.arange(x.shape[1])
        if self.training:  # half of the rows start anywhere, as they would in the middle of long speech
            frames = frames + torch.randint(POSITION_PERIOD, (len(x), 1)) * torch.randint(2, (len(x), 1))
        return x + self.table[frames % POSITION_PERIOD]


class Attention(nn.Module):
    """Pre-norm self-attention over the frames from `back` before to `ahead` after."""

    def __init__(self, width: int, back: int, ahead: int) -> None:
        super().__init__()
        self.back, self.ahead = back, ahead
        self.norm = nn.LayerNorm(width)
        self.query_key_value = nn.Linear(width, 3 * width)
        self.out = nn.Linear(width, width)

    def forward(self, x: Tensor) -> Tensor:
        batch, frames, _ = x.shape
        parts = self.query_key_value(self.norm(x)).view(batch, frames, 3, -1, HEAD_WIDTH)
        query, key, value = parts.permute(2, 0, 3, 1, 4).flatten(1, 2)
        # Plain products: PyTorch's fused attention takes twice as long on a CPU.
        outside = ~torch.ones(frames, frames, dtype=torch.bool).tril(self.ahead).triu(-self.back)
        band = torch.zeros(frames, frames, dtype=query.dtype).masked_fill(outside, -1e9)
        mixed = (torch.bmm(query * HEAD_WIDTH**-0.5, key.transpose(1, 2)).add_(band)).softmax(2) @ value
        change: Tensor = self.out(mixed.view(batch, -1, frames, HEAD_WIDTH).transpose(1, 2).flatten(2))
        return x + change


class FeedForward(nn.Module):
    """x + down(GELU(up(norm(y)))), where y is x, or x under a depthwise convolution when `back` or `ahead` is set."""

    def __init__(self, width: int, hidden: int, back: int = 0, ahead: int = 0) -> None:
        super().__init__()
        self.back, self.ahead = back, ahead
        self.depthwise = nn.Conv1d(width, width, back + 1 + ahead, groups=width) if back or ahead else None
        self.norm = nn.LayerNorm(width)
        self.up = nn.Linear(width, hidden)
        self.down = nn.Linear(hidden, width)

    def forward(self, x: Tensor) -> Tensor:
        y = x
        if self.depthwise is not None:
            # As a channels-last image the convolution needs no copy, and runs several times faster.
            image = functional.pad(x, (0, 0, self.back, self.ahead)).unsqueeze(1).permute(0, 3, 1, 2)
            image = functional.conv2d(image, self.depthwise.weight.unsqueeze(2), self.depthwise.bias, groups=x.shape[2])
            y = image.squeeze(2).transpose(1, 2).to(x.dtype)
        change: Tensor = self.down(functional.gelu(self.up(self.norm(y))))
        return x + change


LAYER_KINDS: dict[str, type[nn.Module]] = {
    "convolution": Convolution,
    "positions": Positions,
    "attention": Attention,
    "feed_forward": FeedForward,
}


def build_layers(shape: list[Layer]) -> nn.Sequential:
    return nn.Sequential(
        *(LAYER_KINDS[layer["kind"]](**{k: v for k, v in layer.items() if k != "kind"}) for layer in shape)
    )


class Network(nn.Module):
    """Log-mel frames in; for every second one, a logit for each state and then for each tone."""

    log_prior: Tensor  # already scaled: a state's score is its logit less this

    def __init__(self, shape: list[Layer], states: int) -> None:
        super().__init__()
        self.shape, self.states = shape, states
        self.layers = build_layers(shape)
        self.norm = nn.LayerNorm(shape[-1]["width"])
        self.output = nn.Linear(shape[-1]["width"], states + TONES)
        self.register_buffer("log_prior", torch.zeros(states))

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.output(self.norm(self.layers(x)))
        return logits

    @torch.no_grad()
    def rows(self, mel_q10: NDArray[np.int16]) -> NDArray[np.float32]:
        """The C scorer's rows in floats and nats: state scores with the best at 0, then log probabilities of tones."""
        logits = self(network_input(mel_q10)[None])[0].float()
        scores = logits[:, : self.states] - self.log_prior
        return torch.cat([scores - scores.amax(1, keepdim=True), logits[:, self.states :].log_softmax(1)], 1).numpy()

    def save(self, path: Path) -> None:
        with whole_file(path) as file:
            torch.save({"shape": self.shape, "states": self.states, "weights": self.state_dict()}, file)

    @classmethod
    def load(cls, path: Path) -> "Network":
        saved = torch.load(path, weights_only=True)
        network = cls(saved["shape"], saved["states"])
        network.load_state_dict(saved["weights"])
        return network.eval()
