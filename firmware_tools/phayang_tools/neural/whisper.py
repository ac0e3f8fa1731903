"""The encoders of OpenAI's Whisper models, in our own layers."""

import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor, nn

from phayang.errors import PhayangError
from phayang_tools.features import BANDS
from phayang_tools.neural.network import Layer


def encoder_shape(width: int, depth: int, back: int, ahead: int) -> list[Layer]:
    shape: list[Layer] = [
        {"kind": "convolution", "inputs": BANDS, "width": width, "kernel": 3, "stride": 1},
        {"kind": "convolution", "inputs": width, "width": width, "kernel": 3, "stride": 2},
        {"kind": "positions", "width": width},
    ]
    for _ in range(depth):
        shape.append({"kind": "attention", "width": width, "back": back, "ahead": ahead})
        shape.append({"kind": "feed_forward", "width": width, "hidden": 4 * width})
    return shape


def _download(name: str) -> dict[str, Tensor]:
    try:
        saved = load_file(hf_hub_download(name, "model.safetensors"))
    except OSError as error:
        raise PhayangError(f"{name}: cannot download it from huggingface.co. Check the network. ({error})") from error
    return {key.removeprefix("model.encoder."): value.float() for key, value in saved.items() if ".encoder." in key}


def load_encoder(name: str, layers: nn.Sequential, depth: int) -> None:
    """Fill the start of `layers`, which has an `encoder_shape`. A narrowed layer keeps its strongest hidden units."""
    saved = _download(name)

    def fill(module: nn.Module, part: str, weight: Tensor, bias: Tensor) -> None:
        module.get_submodule(part).load_state_dict({"weight": weight, "bias": bias})

    def pair(source: str) -> tuple[Tensor, Tensor]:
        weight = saved[f"{source}.weight"]
        return weight, saved.get(f"{source}.bias", torch.zeros(len(weight)))

    for index in range(2):
        weight, bias = pair(f"conv{index + 1}")
        fill(layers[index], "linear", weight.transpose(1, 2).flatten(1), bias)
    for index in range(depth):
        attention, feed_forward, source = layers[3 + 2 * index], layers[4 + 2 * index], f"layers.{index}"
        weights, biases = zip(*(pair(f"{source}.self_attn.{part}_proj") for part in "qkv"), strict=True)
        fill(attention, "norm", *pair(f"{source}.self_attn_layer_norm"))
        fill(attention, "query_key_value", torch.cat(weights), torch.cat(biases))
        fill(attention, "out", *pair(f"{source}.self_attn.out_proj"))

        (gain, shift), (up, up_bias), (down, down_bias) = (
            pair(f"{source}.{part}") for part in ("final_layer_norm", "fc1", "fc2")
        )
        # What each unit would add if its input were white noise.
        drive = torch.randn(256, 1, generator=torch.Generator().manual_seed(0)) * (up * gain).norm(dim=1)
        activity = nn.functional.gelu(drive + up @ shift + up_bias)
        strength = activity.std(0) * down.norm(dim=0)
        kept = strength.topk(len(feed_forward.get_parameter("up.bias"))).indices.sort().values
        fill(feed_forward, "norm", gain, shift)
        fill(feed_forward, "up", up[kept], up_bias[kept])
        fill(feed_forward, "down", down[:, kept], down_bias)
