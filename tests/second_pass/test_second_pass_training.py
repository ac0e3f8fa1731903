"""The second pass's estimators, and its verb on a little real speech."""

import shutil

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from phayang import Dictation, Recognizer, load_model
from phayang.audio.files import read_pcm
from phayang.second_pass.recipe import FIRST_PASS, recipe_for
from phayang_tools.cli import main
from phayang_tools.corpus import is_held_out, read_corpora
from phayang_tools.second_pass.estimation import fit_classifiers, fit_gaussians
from phayang_tools.second_pass.weights import NAMES, Rivals, fit_weights


def test_gaussians_give_the_true_ratio_and_a_class_never_seen_has_a_model():
    random = np.random.default_rng(0)
    truths = [multivariate_normal([3, 0], [[1, 0.8], [0.8, 1]]), multivariate_normal([2, 1], [[2, -0.5], [-0.5, 1]])]
    features = np.concatenate([truth.rvs(30_000, random) for truth in truths]).astype(np.float32)
    gaussians = fit_gaussians(features, np.repeat([0, 2], 30_000), 3, 0)
    ratios = gaussians.log_ratios(features[:600])
    assert ratios[:, 0] == pytest.approx(truths[0].logpdf(features[:600]) - truths[1].logpdf(features[:600]), abs=0.4)
    assert np.isfinite(ratios).all()
    assert fit_gaussians(features, np.repeat([0, 2], 30_000), 3).projection.shape == (3, 1)


def test_kernel_classifiers_learn_a_ring():
    random = np.random.default_rng(0)
    features = random.normal(size=(3000, 2)).astype(np.float32)
    inside = np.linalg.norm(features, axis=1) < 1.2
    classifiers = fit_classifiers(features, np.where(np.arange(3000) < 2000, inside, -1)[:, None], random)
    assert ((classifiers.probabilities(features[2000:])[:, 0] > 0.5) == inside[2000:]).mean() > 0.95


def test_weights_go_to_the_scores_that_know_the_errors():
    random, utterances = np.random.default_rng(0), []
    for _ in range(150):
        errors, totals = random.integers(4, size=10), random.normal(size=(10, 1 + len(NAMES)))
        totals[:, [0, 1 + NAMES.index(FIRST_PASS), 1 + NAMES.index("duration")]] -= errors[:, None] / 2
        utterances.append(Rivals(totals, errors.tolist()))
    fit = fit_weights(utterances, ["segment", "duration"], 1)
    assert fit.weights["segment"] < 0.25 < 0.6 < fit.weights["duration"] < 1.6
    assert fit.loss < fit_weights(utterances, ["segment"], 1).loss - 10


def test_the_verb_trains_what_the_device_then_uses(corpus, tmp_path, capsys):
    clips = read_corpora([corpus / "train" / "gowajee"])
    learnt, held_out = ([clip for clip in clips if is_held_out(clip) == flag] for flag in (False, True))
    lines = [f"{clip.audio}\t{clip.speaker}\t{clip.text}\n" for clip in learnt[::40] + held_out[::35]]
    (tmp_path / "manifest.tsv").write_text("".join(["audio\tspeaker\ttext\n", *lines]), "utf-8")
    folder = tmp_path / "model"
    folder.mkdir()
    shutil.copy(load_model("compact").path, folder)

    assert main(["second-pass", str(folder), "--corpus", str(tmp_path), "--work", str(tmp_path / "work")]) == 0
    assert "split_by_manner" in capsys.readouterr().out
    assert (folder / "segments.phy").exists()
    assert len(recipe_for(load_model(folder)).trials) == 5
    recognizer = Recognizer(folder, Dictation(second_pass=True))
    heard = recognizer.feed(read_pcm(corpus / "dev" / "lotus" / "lo01" / "002.opus")) + recognizer.finish()
    assert "เสียชีวิต" in heard[0].text
