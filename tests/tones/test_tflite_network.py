import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang.errors import PhayangError
from phayang.paths import models_folder
from phayang.tones import tflite
from phayang.tones.network import FALLBACK, Network
from phayang_tools.tones.tflite_writer import quantise, serialise
from support.programs import ROOT, environment, unavailable

SHIPPED = [models_folder() / "tones" / name for name in ("tones.tflite", "dissertation.tflite", "context.tflite")]


def random_inputs(path, count):
    """Some spread like real features, some over the whole range."""
    width = tflite.parse(path.read_bytes())[0][0].weights.shape[1]
    random = np.random.default_rng(0)
    spread = random.choice([15, 30, 100], (count, 1))
    return np.clip(random.normal(0, spread, (count, width)), -128, 127).astype(np.int8)


def random_network(path, seed, sizes):
    random = np.random.default_rng(seed)
    layers = [(random.normal(0, a**-0.5, (b, a)), random.normal(0.1, 0.1, b)) for a, b in pairwise(sizes)]
    examples = random.normal(0, 1, (500, sizes[0]))
    path.write_bytes(serialise(quantise(layers, examples, 4), {"seed": seed}))
    return layers, examples


@pytest.fixture(scope="module")
def litert():
    try:
        from ai_edge_litert import interpreter
    except ImportError:
        unavailable("ai-edge-litert is not installed")
    return interpreter


@pytest.fixture(scope="module")
def old_runtime():
    folder = Path(os.environ.get("TFLITE_RUNTIME") or ROOT / "build" / "tflite-runtime")
    if sys.version_info >= (3, 12):
        pytest.skip("tflite-runtime has no build for this Python")
    if not folder.is_dir():
        unavailable(f"no tflite-runtime at {folder}: `make test` installs it")
    return folder


def run_python(code, *arguments, before=()):
    paths = os.pathsep.join(map(str, [*before, environment()["PYTHONPATH"]]))
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, env=environment(PYTHONPATH=paths), capture_output=True, text=True, check=True)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_litert_and_the_fallback_give_the_same_integers(litert, path):
    inputs, network = random_inputs(path, 3000), Network(path)
    expected = Network(path, FALLBACK).integers(inputs)
    assert network.runtime == "ai-edge-litert"
    assert len(np.unique(expected)) > 100
    assert np.array_equal(network.integers(inputs), expected)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_tflite_runtime_and_the_fallback_give_the_same_integers(old_runtime, path, tmp_path):
    inputs = random_inputs(path, 3000)
    np.save(tmp_path / "in.npy", inputs)
    code = """
import pathlib, sys, numpy
sys.modules["ai_edge_litert"] = None
from phayang.tones.network import Network
network = Network(pathlib.Path(sys.argv[1]))
numpy.save(sys.argv[3], network.integers(numpy.load(sys.argv[2])))
print(network.runtime)"""
    done = run_python(code, path, tmp_path / "in.npy", tmp_path / "out.npy", before=[old_runtime])
    assert (done.stdout, done.stderr) == ("tflite-runtime\n", "")
    assert np.array_equal(np.load(tmp_path / "out.npy"), Network(path, FALLBACK).integers(inputs))


def test_without_a_runtime_the_fallback_is_chosen_quietly():
    code = """
import sys
sys.modules["ai_edge_litert"] = sys.modules["tflite_runtime"] = None
from phayang.tones.network import best_runtime
print(best_runtime())"""
    done = run_python(code)
    assert (done.stdout, done.stderr) == (f"{FALLBACK}\n", "")


@settings(max_examples=15)
@given(st.integers(0, 1000), st.lists(st.integers(5, 150), min_size=2, max_size=4))
def test_every_kind_of_kernel_rounds_a_written_network_alike(litert, tmp_path_factory, seed, sizes):
    path = tmp_path_factory.mktemp("network") / "random.tflite"
    random_network(path, seed, sizes)
    inputs = random_inputs(path, 200)
    expected = Network(path, FALLBACK).integers(inputs)
    for name in ("AUTO", "BUILTIN_REF", "BUILTIN_WITHOUT_DEFAULT_DELEGATES"):
        runner = litert.Interpreter(str(path), experimental_op_resolver_type=litert.OpResolverType[name])
        source, result = runner.get_input_details()[0]["index"], runner.get_output_details()[0]["index"]
        runner.resize_tensor_input(source, inputs.shape)
        runner.allocate_tensors()
        runner.set_tensor(source, inputs)
        runner.invoke()
        assert np.array_equal(runner.get_tensor(result), expected), name


def test_the_integers_stay_near_the_float_network(tmp_path):
    ((w0, b0), (w1, b1)), examples = random_network(tmp_path / "n.tflite", 7, [48, 65, 5])
    network = Network(tmp_path / "n.tflite", FALLBACK)
    exact = np.maximum(examples @ w0.T + b0, 0) @ w1.T + b1
    assert np.abs(network(examples) - exact).mean() < 0.03 * exact.std()
    assert network.description["seed"] == 7


def test_the_baseline_has_the_dissertations_shape():
    layers, _ = tflite.parse(SHIPPED[1].read_bytes())
    assert [layer.weights.shape for layer in layers] == [(65, 48), (5, 65)]


@settings(max_examples=60)
@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_a_changed_or_cut_file_is_refused_by_name(tmp_path_factory, where, cut):
    data = bytearray(SHIPPED[0].read_bytes())
    at = int(where * len(data))
    data[at] ^= 0x10
    path = tmp_path_factory.mktemp("damaged") / "tones.tflite"
    path.write_bytes(data[:at] if cut else data)
    with pytest.raises(PhayangError, match=r"tones\.tflite: .* Install phayang again"):
        Network(path)
