import numpy as np
import pytest
from scorer_models import STATES, work_folder

from phayang.model import load_model
from phayang_tools.corpus import load_pcm, read_manifest
from phayang_tools.export import export
from phayang_tools.features import cepstra, log_mel
from support.programs import unavailable

SHAPE = [
    {"kind": "convolution", "inputs": 80, "width": 48, "kernel": 3, "stride": 1},
    {"kind": "convolution", "inputs": 48, "width": 128, "kernel": 3, "stride": 2},
    {"kind": "positions", "width": 128},
    {"kind": "attention", "width": 128, "back": 20, "ahead": 5},
    {"kind": "feed_forward", "width": 128, "hidden": 80},
    {"kind": "feed_forward", "width": 128, "hidden": 32, "back": 4, "ahead": 2},
]


@pytest.fixture(scope="session")
def speech_frames(corpus):
    """Over 30 s, so that positions wrap round."""
    clips = read_manifest(corpus / "dev" / "lotus")[::60]
    frames = log_mel(np.concatenate([load_pcm(clip.audio) for clip in clips]))[:3300]
    assert len(frames) == 3300
    return frames


@pytest.fixture(scope="session")
def small_mixture(speech_frames, tmp_path_factory):
    """Its work folder, and the exported model."""
    random, features = np.random.default_rng(1), cepstra(speech_frames).astype(float)
    offsets = np.cumsum([0, *random.integers(1, 9, STATES)])
    work = work_folder(tmp_path_factory.mktemp("mixture"))
    np.savez(
        work / "mixture.npz",
        means=random.choice(features, offsets[-1]),
        variances=features.var(0) * random.uniform(0.2, 1.5, (offsets[-1], 39)),
        log_weights=np.log(random.uniform(0.05, 0.5, offsets[-1])),
        offsets=offsets,
    )
    return work, load_model(export(work, work / "model").parent)


def _exported_network(shape, corpus, work):
    try:
        import torch
    except ModuleNotFoundError:
        unavailable("PyTorch is not installed: the `neural` extra brings it")
    from phayang_tools.neural.network import Attention, Network

    torch.manual_seed(0)
    network = Network(shape, STATES).eval()
    with torch.no_grad():  # as lively as a trained one: uneven gains, sharp attention, wide scores
        network.log_prior.uniform_(-5, 0)
        network.output.weight *= 4
        for module in network.modules():
            if isinstance(module, torch.nn.LayerNorm):
                module.weight.log_normal_(0, 0.5)
                module.bias.normal_(0, 0.3)
            elif isinstance(module, Attention):
                module.query_key_value.weight *= 3
    network.save(work_folder(work) / "network.pt")
    return network, load_model(export(work, work / "model", [corpus / "train" / "gowajee"]).parent)


@pytest.fixture(scope="session")
def small_network(corpus, tmp_path_factory):
    """A float network with every kind of layer, and the exported model."""
    return _exported_network(SHAPE, corpus, tmp_path_factory.mktemp("network"))


@pytest.fixture(scope="session")
def network_without_positions(corpus, tmp_path_factory):
    shape = [layer for layer in SHAPE if layer["kind"] != "positions"]
    return _exported_network(shape, corpus, tmp_path_factory.mktemp("network"))[1]
