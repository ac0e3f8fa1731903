"""Reads the part of the TFLite flatbuffer schema that an int8 perceptron needs."""

import json
import struct
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAGIC = b"TFL3"
SCHEMA_VERSION = 3
FULLY_CONNECTED = 9
INT8, INT32 = 9, 2
RELU = 1
# The model's description is JSON that opens with the file's own checksum, taken with these digits all zero.
CHECKSUM_FIELD = b'{"crc32": "'
CHECKSUM_DIGITS = 8


@dataclass(frozen=True, slots=True)
class Quantisation:
    """real = scale * (integer - zero)"""

    scale: float
    zero: int

    def integers(self, values: NDArray[np.float64]) -> NDArray[np.int8]:
        integers: NDArray[np.int8] = np.clip(np.rint(values / self.scale) + self.zero, -128, 127).astype(np.int8)
        return integers

    def reals(self, integers: NDArray[np.int8]) -> NDArray[np.float64]:
        return (integers.astype(np.float64) - self.zero) * self.scale


@dataclass(frozen=True, slots=True)
class Layer:
    weights: NDArray[np.int8]  # [outputs, inputs]
    weight_scale: float
    biases: NDArray[np.int32]
    input: Quantisation
    output: Quantisation
    relu: bool

    def run(self, inputs: NDArray[np.int8]) -> NDArray[np.int8]:
        """TFLite's kernels differ in how they round near a half. Our files never land there, so this matches all."""
        sums = (inputs.astype(np.int32) - self.input.zero) @ self.weights.T.astype(np.int32) + self.biases
        outputs = self.output.integers(sums * (self.input.scale * self.weight_scale))
        return np.maximum(outputs, np.int8(self.output.zero)) if self.relu else outputs


class _Table:
    """A flatbuffer table. Fields go by their number in the schema."""

    def __init__(self, data: bytes, reference: int) -> None:
        self._data = data
        self._at = reference + self._read("I", reference)
        self._fields = self._at - self._read("i", self._at)

    def _read(self, form: str, at: int) -> int:
        return int(struct.unpack_from("<" + form, self._data, at)[0])

    def _find(self, field: int) -> int:
        entry = 4 + 2 * field
        offset = self._read("H", self._fields + entry) if entry < self._read("H", self._fields) else 0
        return offset and self._at + offset

    def _vector(self, field: int) -> tuple[int, int]:
        if not (at := self._find(field)):
            return 0, 0
        at += self._read("I", at)
        return at + 4, self._read("I", at)

    def number(self, field: int, form: str) -> int:
        return self._read(form, at) if (at := self._find(field)) else 0

    def array(self, field: int, dtype: str) -> NDArray[Any]:
        start, count = self._vector(field)
        return np.frombuffer(self._data, dtype, count, start)

    def table(self, field: int) -> "_Table":
        return _Table(self._data, self._find(field))

    def tables(self, field: int) -> list["_Table"]:
        start, count = self._vector(field)
        return [_Table(self._data, start + 4 * index) for index in range(count)]


def with_checksum(data: bytes) -> bytes:
    start = data.index(CHECKSUM_FIELD) + len(CHECKSUM_FIELD)
    before, after = data[:start], data[start + CHECKSUM_DIGITS :]
    return before + b"%08x" % zlib.crc32(before + b"0" * CHECKSUM_DIGITS + after) + after


def parse(data: bytes) -> tuple[list[Layer], dict[str, Any]]:
    """The layers and the description. Raises ValueError with the cause."""
    if data[4:8] != MAGIC:
        raise ValueError("it is not a TFLite file")
    if CHECKSUM_FIELD not in data or with_checksum(data) != data:
        raise ValueError("it is damaged, or was not written by phayang-tools")
    try:
        model = _Table(data, 0)
        return _layers(model), json.loads(model.array(3, "u1").tobytes())
    except (struct.error, IndexError) as error:
        raise ValueError("it is damaged") from error


def _layers(model: _Table) -> list[Layer]:
    if model.number(0, "I") != SCHEMA_VERSION or [code.number(0, "b") for code in model.tables(1)] != [FULLY_CONNECTED]:
        raise ValueError("it is not a chain of fully connected layers")
    graph, buffers = model.tables(2)[0], model.tables(4)
    tensors = graph.tables(0)

    def contents(tensor: int, dtype: str) -> NDArray[Any]:
        raw = buffers[tensors[tensor].number(2, "I")].array(0, "u1")
        return raw.view(dtype).reshape(tensors[tensor].array(0, "<i4"))

    def quantisation(tensor: int) -> Quantisation:
        parameters = tensors[tensor].table(4)
        return Quantisation(float(parameters.array(2, "<f4")[0]), int(parameters.array(3, "<i8")[0]))

    layers = []
    for operator in graph.tables(3):
        source, weights, biases = operator.array(1, "<i4")
        layers.append(
            Layer(
                contents(weights, "i1"),
                quantisation(weights).scale,
                contents(biases, "<i4"),
                quantisation(source),
                quantisation(operator.array(2, "<i4")[0]),
                relu=operator.table(4).number(0, "b") == RELU,
            )
        )
    return layers
