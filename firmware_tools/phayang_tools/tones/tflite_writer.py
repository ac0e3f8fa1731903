"""Quantises a perceptron and writes it as a `.tflite` flatbuffer, without TensorFlow."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import flatbuffers
import numpy as np
from numpy.typing import NDArray

from phayang.tones import tflite
from phayang.tones.pitch import Floats
from phayang.tones.tflite import Layer, Quantisation

FloatLayer = tuple[Floats, Floats]  # weights[outputs, inputs], biases

_FULLY_CONNECTED_OPTIONS = 8
_INT8_OPERATOR_VERSION = 4
_LARGEST_DIVISOR = 3500  # beyond it, float32 rescaling may err by more than the margin


def quantise(layers: Sequence[FloatLayer], examples: Floats, input_limit: float) -> list[Layer]:
    """Every layer but the last has a ReLU. The examples set the range of each layer's outputs.

    TFLite's kernels rescale in float32, or in fixed point with one rounding or two, and disagree near a half.
    Even weights and odd biases make every sum odd, and the divisor is a multiple of four. No quotient then comes
    near a half, so every kernel on every CPU gives the same integers.
    """
    source = Quantisation(_float32(input_limit / 127), 0)
    integers = source.integers(examples)
    quantised = []
    for index, (weights, biases) in enumerate(layers, 1):
        relu = index < len(layers)
        outputs = source.reals(integers) @ weights.T + biases
        step = np.quantile(outputs, 0.9999) / 255 if relu else np.quantile(np.abs(outputs), 0.999) / 127
        weight_scale = _float32(max(np.abs(weights).max() / 126, step / source.scale / _LARGEST_DIVISOR))
        unit = source.scale * weight_scale
        layer = Layer(
            (2 * np.rint(weights / weight_scale / 2)).astype(np.int8),
            weight_scale,
            (2 * np.floor(biases / unit / 2) + 1).astype(np.int32),
            source,
            Quantisation(_float32(unit * _safe_divisor(step / unit)), -128 if relu else 0),
            relu,
        )
        quantised.append(layer)
        source, integers = layer.output, layer.run(integers)
    return quantised


def _float32(value: float) -> float:
    return float(np.float32(value))


def _safe_divisor(least: float) -> int:
    """Just under a power of two, the first of two roundings could use up the whole margin."""
    divisor = 4 * max(1, math.ceil(least / 4))
    power = 1 << (divisor - 1).bit_length()
    return power + 4 if divisor > 0.875 * power else divisor


class _Builder:
    """Tables as {field number: value}. A numpy scalar is stored in place; a plain int refers to an object."""

    def __init__(self) -> None:
        self.flat = flatbuffers.Builder()

    def table(self, fields: Mapping[int, Any]) -> int:
        self.flat.StartObject(max(fields, default=-1) + 1)
        for field, value in fields.items():
            if isinstance(value, np.integer):
                getattr(self.flat, f"Prepend{value.dtype.name.capitalize()}Slot")(field, int(value), 0)
            else:
                self.flat.PrependUOffsetTRelativeSlot(field, value, 0)
        return int(self.flat.EndObject())

    def numbers(self, values: Any, dtype: str = "<i4") -> int:
        return int(self.flat.CreateNumpyVector(np.asarray(values, dtype)))

    def buffer(self, contents: NDArray[Any]) -> int:
        raw = contents.astype(contents.dtype.newbyteorder("<")).tobytes()
        self.flat.Prep(16, len(raw))  # the schema asks for this alignment
        return self.table({0: self.flat.CreateByteVector(raw)})

    def tables(self, tables: Sequence[int]) -> int:
        self.flat.StartVector(4, len(tables), 4)
        for table in reversed(tables):
            self.flat.PrependUOffsetTRelative(table)
        return int(self.flat.EndVector())


def serialise(layers: Sequence[Layer], description: Mapping[str, Any]) -> bytes:
    build = _Builder()
    buffers = [build.table({})]  # by convention the first is empty
    tensors: list[int] = []

    def tensor(name: str, shape: Sequence[int], scaling: Quantisation, contents: NDArray[Any] | None = None) -> int:
        wide = contents is not None and contents.dtype == np.int32
        if contents is not None:
            buffers.append(build.buffer(contents))
        fields = {
            0: build.numbers(shape),
            1: np.int8(tflite.INT32 if wide else tflite.INT8),
            2: np.uint32(0 if contents is None else len(buffers) - 1),
            3: build.flat.CreateString(name),
            4: build.table({2: build.numbers([scaling.scale], "<f4"), 3: build.numbers([scaling.zero], "<i8")}),
        }
        tensors.append(build.table(fields))
        return len(tensors) - 1

    first = source = tensor("features", (1, layers[0].weights.shape[1]), layers[0].input)
    operators = []
    for index, layer in enumerate(layers):
        bias_scaling = Quantisation(layer.input.scale * layer.weight_scale, 0)
        weights = tensor(f"weights{index}", layer.weights.shape, Quantisation(layer.weight_scale, 0), layer.weights)
        biases = tensor(f"biases{index}", layer.biases.shape, bias_scaling, layer.biases)
        result = tensor(f"hidden{index}" if layer.relu else "tones", (1, len(layer.biases)), layer.output)
        fields = {
            1: build.numbers([source, weights, biases]),
            2: build.numbers([result]),
            3: np.uint8(_FULLY_CONNECTED_OPTIONS),
            4: build.table({0: np.int8(tflite.RELU if layer.relu else 0)}),
        }
        operators.append(build.table(fields))
        source = result

    graph = {0: build.tables(tensors), 1: build.numbers([first]), 2: build.numbers([source])}
    code = tflite.FULLY_CONNECTED
    model = {
        0: np.uint32(tflite.SCHEMA_VERSION),
        1: build.tables([build.table({0: np.int8(code), 2: np.int32(_INT8_OPERATOR_VERSION), 3: np.int32(code)})]),
        2: build.tables([build.table({**graph, 3: build.tables(operators)})]),
        3: build.flat.CreateString(json.dumps({"crc32": "0" * tflite.CHECKSUM_DIGITS, **description})),
        4: build.tables(buffers),
    }
    build.flat.Finish(build.table(model), tflite.MAGIC)
    return tflite.with_checksum(bytes(build.flat.Output()))
