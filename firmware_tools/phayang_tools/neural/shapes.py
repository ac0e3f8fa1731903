"""The two networks that ship."""

from torch import nn

from phayang_tools.features import BANDS
from phayang_tools.neural.network import Layer, Network
from phayang_tools.neural.whisper import encoder_shape, load_encoder


def compact(states: int) -> Network:
    """Convolutions for the sounds, and two attention layers to learn the voice and the room. Looks 0.42 s ahead."""
    width = 128
    local: Layer = {"kind": "feed_forward", "width": width, "hidden": 256, "back": 6, "ahead": 2}
    wide: Layer = {"kind": "attention", "width": width, "back": 64, "ahead": 3}
    stem: list[Layer] = [
        {"kind": "convolution", "inputs": BANDS, "width": 256, "kernel": 5, "stride": 2},
        {"kind": "convolution", "inputs": 256, "width": width, "kernel": 1, "stride": 1},
    ]
    return Network([*stem, local, local, local, wide, local, local, wide, local, local], states)


def accurate(states: int) -> Network:
    """The encoder of whisper-tiny with banded attention, and one new layer. Looks 0.47 s ahead."""
    width, depth = 384, 4
    shape = encoder_shape(width, depth, back=64, ahead=5)
    shape[-1]["hidden"] = 2 * width  # halved, so that the file stays under 8 MB
    network = Network(
        [*shape, {"kind": "feed_forward", "width": width, "hidden": width, "back": 4, "ahead": 2}], states
    )
    load_encoder("openai/whisper-tiny", network.layers, depth)
    nn.init.zeros_(network.layers[-1].get_parameter("down.weight"))
    return network


SHAPES = {"compact": compact, "accurate": accurate}
