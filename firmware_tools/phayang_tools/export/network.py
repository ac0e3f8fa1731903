"""A float network to the layers of edge/core/network.h."""

import math
import pickle
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from torch import Tensor, nn

from phayang.errors import PhayangError
from phayang_tools.export.calibration import Mel, Watch, watch_network
from phayang_tools.export.matrix import PANEL, Floats, array_bytes, matrix_bytes, q16_bytes
from phayang_tools.neural.network import HEAD_WIDTH, TONES, Attention, Convolution, FeedForward, Network, Positions

CONVOLUTION, POSITIONS, ATTENTION, FEED_FORWARD, OUTPUT = range(1, 6)
BYTE_STEP = 1 / 8  # what 1 stands for in a query, key or value
HEADROOM = 1.1  # over the calibration's extremes, for those three, whose scales are fixed

Shape = tuple[int, int, int, int, int, int]  # kind, width, hidden, back, ahead, stride
Watches = Mapping[nn.Module, Watch]


def read_network(path: Path, state_count: int) -> Network:
    try:
        network = Network.load(path)
    except (OSError, EOFError, LookupError, TypeError, ValueError, RuntimeError, pickle.UnpicklingError) as error:
        raise PhayangError(f"{path}: holds no trained network. Name the work folder that training left.") from error
    if network.states != state_count:
        raise PhayangError(f"{path}: has {network.states} states, but units.json has {state_count}. Train again.")
    if not all(weights.isfinite().all() for weights in network.state_dict().values()):
        raise PhayangError(f"{path}: some weights are not finite. Train again.")
    return network


def frame_step(network: Network) -> int:
    return int(np.prod([layer.stride for layer in network.layers if isinstance(layer, Convolution)]))


def network_sections(network: Network, calibration: Iterable[Mel]) -> dict[str, bytes]:
    watches = watch_network(network, calibration)
    layers = [*(_layer(layer, watches) for layer in network.layers), _output(network, watches)]
    return {
        "NLAY": np.array([shape for shape, _ in layers], "<i4").tobytes(),
        "NWEI": b"".join(weights for _, weights in layers),
    }


def _layer(layer: nn.Module, watches: Watches) -> tuple[Shape, bytes]:
    if isinstance(layer, Convolution):
        reach = layer.kernel // 2
        return (CONVOLUTION, layer.linear.out_features, 0, reach, reach, layer.stride), _plain(layer.linear, watches)
    if isinstance(layer, Positions):
        sines, cosines = np.split(_floats(layer.table[1]), 2)
        turns_q32 = np.arctan2(sines, cosines) / (2 * np.pi) * 2**32
        return (POSITIONS, 2 * len(sines), 0, 0, 0, 1), array_bytes(turns_q32, "<u4")
    if isinstance(layer, Attention):
        return (ATTENTION, layer.out.out_features, 0, layer.back, layer.ahead, 1), _attention(layer, watches)
    assert isinstance(layer, FeedForward)
    shape = (FEED_FORWARD, layer.up.in_features, layer.up.out_features, layer.back, layer.ahead, 1)
    return shape, _feed_forward(layer, watches)


def _feed_forward(layer: FeedForward, watches: Watches) -> bytes:
    taps, gain = b"", 1.0
    if layer.depthwise is not None and layer.depthwise.bias is not None:
        # The norm that follows undoes any gain, so the largest tap can be just under 1.
        weights = _floats(layer.depthwise.weight)[:, 0].T
        gain = 32767 / 32768 / max(np.abs(weights).max(), 0.5)
        taps = array_bytes(weights * gain * 32768, "<i2") + q16_bytes(_floats(layer.depthwise.bias) * gain)
    up = matrix_bytes(*_after_norm(layer.norm, layer.up), watches[layer.norm].as_inputs(), layer.norm.eps * gain**2)
    return taps + up + _plain(layer.down, watches)


def _attention(layer: Attention, watches: Watches) -> bytes:
    """Queries, keys and values come out of their product as bytes, on scales that are folded into the weights."""
    seen = watches[layer.query_key_value]
    low, high = seen.low.reshape(3, -1, HEAD_WIDTH), seen.high.reshape(3, -1, HEAD_WIDTH)
    # The softmax ignores a shift of all keys, and a shift of all values moves to the next bias.
    centres = (low + high) / 2
    centres[0] = 0
    reach = np.maximum(high - centres, centres - low)
    query_reach, key_reach, value_reach = HEADROOM * np.maximum(reach, 0.02 * reach.max((1, 2), keepdims=True) + 1e-9)

    balance = np.sqrt(key_reach / query_reach)  # a gain on a query's channel cancels the opposite on the key's
    head_step = np.sqrt(key_reach * query_reach).max(1, keepdims=True) / 127
    gains = BYTE_STEP * np.stack([balance / head_step, 1 / balance / head_step, 127 / value_reach]).reshape(3, -1)
    sharpness = head_step[:, 0] ** 2 / np.sqrt(HEAD_WIDTH) * math.log2(math.e) * 2**34

    weights, biases = _after_norm(layer.norm, layer.query_key_value)
    weights, biases = weights * gains.reshape(-1, 1), (biases - centres.ravel()) * gains.ravel() + BYTE_STEP / 2
    out, value_centres = _floats(layer.out.weight), centres[2].ravel()
    mixed = watches[layer.out].as_inputs().rescaled(value_centres, gains[2])
    return (
        array_bytes(np.minimum(sharpness, 2**31 - 1), "<i4")
        + matrix_bytes(weights, biases, watches[layer.norm].as_inputs(), layer.norm.eps)
        + matrix_bytes(out / gains[2], _floats(layer.out.bias) + out @ value_centres, mixed)
    )


def _output(network: Network, watches: Watches) -> tuple[Shape, bytes]:
    weights, biases = _after_norm(network.norm, network.output)
    biases[: network.states] -= _floats(network.log_prior)
    for group in np.split(weights, [network.states]):
        group -= group.mean(0)  # only differences count, among the states and among the tones
    width = -(-(network.states + TONES) // PANEL) * PANEL
    return (OUTPUT, width, 0, 0, 0, 1), matrix_bytes(
        weights, biases, watches[network.norm].as_inputs(), network.norm.eps
    )


def _plain(linear: nn.Linear, watches: Watches) -> bytes:
    return matrix_bytes(_floats(linear.weight), _floats(linear.bias), watches[linear].as_inputs())


def _after_norm(norm: nn.LayerNorm, linear: nn.Linear) -> tuple[Floats, Floats]:
    """Weights and biases that take over the norm's gain and shift."""
    weights = _floats(linear.weight)
    return weights * _floats(norm.weight), _floats(linear.bias) + weights @ _floats(norm.bias)


def _floats(tensor: Tensor) -> Floats:
    return np.asarray(tensor.detach().double().numpy())
