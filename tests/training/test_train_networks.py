"""The whole way from recordings to an integer network, in small: two layers of whisper-tiny stand in as the teacher."""

import numpy as np
import pytest
import torch

from phayang import load_model
from phayang.scores import score
from phayang_tools.alignment import load_alignments
from phayang_tools.export import export
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.mixture.train import train_mixtures
from phayang_tools.neural import cpu, listener, student
from phayang_tools.neural.batches import Batches
from phayang_tools.neural.network import Network
from phayang_tools.neural.teacher import Lessons
from phayang_tools.neural.train import train_network
from phayang_tools.workers import Workers
from phayang_tools.workfolder import WorkFolder, load_units


@pytest.fixture(scope="module")
def work(make_corpus, corpus, tmp_path_factory):
    untranscribed = [f"{corpus}/train/other-languages/ar/0{n}.opus\tvisitor\t\t" for n in (1, 2, 3)]
    speech = make_corpus({"gw07", "gw08", "gw12"}, every=3, extra_rows=untranscribed)
    work = WorkFolder([speech], tmp_path_factory.mktemp("work"))
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"ENCODER": "openai/whisper-tiny", "WIDTH": 384, "DEPTH": 2, "TAPS": (1, 2)}.items():
            patch.setattr(listener, name, value)
        patch.setattr(student, "_WARM_UP", 5)
        train_network("compact", work, train_mixtures(work, MixtureOptions(quick=True)), 100, 1, Workers())
    return work


@pytest.fixture(scope="module")
def batches(work):
    alignments = load_alignments(work.path / "teacher/alignments.json")
    return Batches(work, load_units(work.path / "mixture"), alignments, Lessons.load(work.path / "teacher"), 1)


def test_the_exported_network_has_learnt_to_tell_speech_from_silence(work, tmp_path):
    export(work.path / "compact", tmp_path, corpora=work.corpora)
    model, agreement = load_model(tmp_path), []
    for pcm, alignment in list(zip(work.sounds, load_alignments(work.path / "teacher/alignments.json"), strict=True))[
        :20
    ]:
        if alignment:
            rows = score(model, pcm)
            silent = alignment.labels(2 * len(rows) + 9, model.units)[::2][: len(rows)] == 0
            agreement += list((rows[:, 0] > -512) == silent)
    assert np.mean(agreement) > 0.8


def test_the_teacher_labels_untranscribed_audio_too(work):
    transcribed_rows = listener.row_offsets(work.sounds)[-1]
    extra = Lessons.load(work.path / "teacher").states[transcribed_rows:].astype(float)
    assert len(extra) > 200
    assert extra.sum(1) == pytest.approx(1, abs=0.01)


def test_targets_are_probabilities_and_tones_are_taught_only_in_speech(batches):
    batch = batches.draw(16, np.random.default_rng(0))
    assert batch.states.sum(2).numpy() == pytest.approx(1, abs=0.01)
    assert batch.tones[batch.states[..., 0] == 1].sum() == 0
    assert (batch.tones.sum(2) > 0.9).float().mean() > 0.1


@pytest.mark.parametrize("name", ["compact", "accurate"])
def test_resumed_training_ends_with_the_weights_of_an_unbroken_run(batches, name, tmp_path, monkeypatch):
    recipe = student.Recipe(4, 1, 1.0, student.RECIPES[name].pretrained_layers)
    monkeypatch.setattr(student, "_SAVE_EVERY", 2)
    student.train_student(name, batches, tmp_path / "whole", recipe, 1)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(student.tqdm, "write", interrupt)  # called just after a checkpoint
        student.train_student(name, batches, tmp_path / "broken", recipe, 1)
    halfway = Network.load(tmp_path / "broken/network.pt").output.weight
    student.train_student(name, batches, tmp_path / "broken", recipe, 1)

    whole, resumed = (Network.load(tmp_path / run / "network.pt").output.weight for run in ("whole", "broken"))
    assert not torch.equal(halfway, whole)
    assert torch.equal(resumed, whole)


def test_muon_steps_in_floats_on_a_cpu_without_bfloat16(monkeypatch):
    def first_step(has_bfloat16):
        monkeypatch.setattr(cpu, "_HAS_BFLOAT16", has_bfloat16)
        weight = torch.nn.Parameter(torch.zeros(16, 16))
        weight.grad = torch.randn(16, 16, generator=torch.Generator().manual_seed(1))
        with cpu.NoSlowPrecision():
            torch.optim.Muon([weight], lr=1).step()
        return weight.detach()

    short, full = first_step(True), first_step(False)
    assert torch.equal(short, short.bfloat16().float())
    assert not torch.equal(full, full.bfloat16().float())
    assert torch.allclose(full, short, atol=0.05)
