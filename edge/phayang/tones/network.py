"""Runs an int8 `.tflite` perceptron on whichever runtime the platform has. All give the same integers."""

import importlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang.errors import PhayangError
from phayang.tones import tflite
from phayang.tones.pitch import Floats

FALLBACK = "built-in"
RUNTIMES = {"ai-edge-litert": "ai_edge_litert", "tflite-runtime": "tflite_runtime"}


def _interpreter_module(runtime: str) -> Any:
    """None when the runtime is missing or cannot work here."""
    # It is built against numpy 1 without saying so, and prints pages of warnings before it fails.
    if runtime == "tflite-runtime" and not np.__version__.startswith("1."):
        return None
    try:
        return importlib.import_module(f"{RUNTIMES[runtime]}.interpreter")
    except (ImportError, OSError):
        return None


def best_runtime() -> str:
    """The name of the runtime that networks will use. Finding out imports it."""
    return next((runtime for runtime in RUNTIMES if _interpreter_module(runtime)), FALLBACK)


class Network:
    """One thread at a time."""

    def __init__(self, path: Path, runtime: str | None = None) -> None:
        remedy = "Install phayang again, or run `phayang-tools tones`."
        try:
            data = path.read_bytes()
            self._layers, self.description = tflite.parse(data)
        except OSError as error:
            raise PhayangError(f"{path}: cannot read the tone network: {error.strerror}. {remedy}") from error
        except ValueError as error:
            raise PhayangError(f"{path}: cannot use the tone network: {error}. {remedy}") from error
        self.runtime = runtime or best_runtime()
        self._interpreter = None if self.runtime == FALLBACK else _start(self.runtime, data)

    def integers(self, inputs: NDArray[np.int8]) -> NDArray[np.int8]:
        """A row of outputs for each row of inputs."""
        if self._interpreter is None:
            for layer in self._layers:
                inputs = layer.run(inputs)
            return inputs
        source = self._interpreter.get_input_details()[0]["index"]
        result = self._interpreter.get_output_details()[0]["index"]
        outputs = np.empty((len(inputs), len(self._layers[-1].biases)), np.int8)
        for index, row in enumerate(inputs):
            self._interpreter.set_tensor(source, row[None])
            self._interpreter.invoke()
            outputs[index] = self._interpreter.get_tensor(result)[0]
        return outputs

    def __call__(self, inputs: Floats) -> Floats:
        return self._layers[-1].output.reals(self.integers(self._layers[0].input.integers(inputs)))


def _start(runtime: str, data: bytes) -> Any:
    module = _interpreter_module(runtime)
    if module is None:
        raise PhayangError(f"{runtime} does not load here. Install it (tflite-runtime needs numpy<2).")
    # The default delegate gains nothing on so small a network, costs memory, and announces itself on stderr.
    kernels = module.OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES
    interpreter = module.Interpreter(model_content=data, num_threads=1, experimental_op_resolver_type=kernels)
    interpreter.allocate_tensors()
    return interpreter
