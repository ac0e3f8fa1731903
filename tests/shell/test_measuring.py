import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from phayang_tools.corpus import Clip
from phayang_tools.evaluation.degrade import add_noise, reverberate
from phayang_tools.evaluation.scoring import is_right, without_phrases
from phayang_tools.evaluation.tables import against_target
from support.programs import phayang_tools


def clip(text):
    return Clip(Path("a.wav"), "a", "", text)


def heard(*texts):
    return {"utterances": [{"text": text, "intent": text or None} for text in texts]}


def test_right_means_one_accepted_command_and_the_true_one():
    said = clip("เปิด ไฟ")
    assert is_right(said, heard("เปิดไฟ"))
    assert is_right(said, heard("", "เปิดไฟ"))
    assert not any(is_right(said, heard(*texts)) for texts in ([], [""], ["ปิดไฟ"], ["เปิดไฟ", "เปิดไฟ"]))


def test_a_sentence_that_holds_a_listed_phrase_cannot_be_a_false_accept():
    assert without_phrases([clip("ช่วย เปิด ไฟ ที"), clip("ฝน ตก")], ["เปิดไฟ"]) == [clip("ฝน ตก")]


def test_noise_is_set_against_the_louder_half_of_the_frames():
    speech = np.concatenate([np.zeros(16000), 0.1 * np.sin(np.arange(16000))])
    noise = np.random.default_rng(0).normal(size=5000)
    added = add_noise(speech, noise, 10, seed=1) - speech
    assert np.mean(added**2) == pytest.approx(0.1**2 / 2 / 10, rel=0.01)


def test_a_room_adds_its_echo_and_keeps_the_level():
    echoed = reverberate(np.array([0.5, 0, 0]), np.array([0.2, 0, 0, 0.1]))
    np.testing.assert_allclose(echoed, [0.5, 0, 0, 0.25, 0, 0], atol=1e-12)


def test_a_target_is_judged_before_rounding():
    assert against_target(98.96, 99) == "99.0% (target 99%, missed)"
    assert against_target(0.5, 0.5, at_most=True) == "0.5% (target 0.5%)"


@pytest.fixture
def site(demo, tmp_path):
    """A command, the same sound under a wrong label, and a silent clip of other talk."""
    for name in ("right", "wrong"):
        shutil.copy(demo[0], tmp_path / f"{name}.flac")
    soundfile.write(tmp_path / "other.flac", np.zeros(8000), 16000)
    rows = [
        "audio\tspeaker\tsex\ttext",
        "right.flac\ta\tf\tเปิด ไฟ ห้องนอน",
        "wrong.flac\tb\tm\tเล่นเพลง",
        "other.flac\tb\tm\tฝนตก",
    ]
    (tmp_path / "manifest.tsv").write_text("\n".join(rows), "utf-8")
    return tmp_path


def test_evaluate_counts_by_sex_and_speaker(site, demo):
    done = phayang_tools("evaluate", "--corpus", site, "--commands", demo[1], "--format", "json")
    groups = json.loads(done.stdout)["groups"]
    half = {"count": 1, "total": 2}
    assert groups["all"] == {"forced_accuracy": half, "right_accepts": half, "false_accepts": {"count": 0, "total": 1}}
    assert groups["women"] == groups["speaker a"]
    assert groups["women"]["right_accepts"] == {"count": 1, "total": 1}


def test_evaluate_names_a_missing_clip_and_measures_the_rest(site, demo):
    (site / "wrong.flac").unlink()
    done = phayang_tools("evaluate", "--corpus", site, "--commands", demo[1])
    assert done.returncode == 1
    assert done.stderr.count("wrong.flac") == 1
    assert re.search(r"\| all +\| 100.0% \(1/1\)", done.stdout)


def test_evaluate_judges_templates_by_the_intent_column(site):
    commands = site / "lights.yaml"
    commands.write_text(
        'language: th\nintents:\n  On_:\n    data:\n      - sentences: ["เปิดไฟ(ห้องนอน|ห้องครัว)"]', "utf-8"
    )
    assert "intent column" in phayang_tools("evaluate", "--corpus", site, "--commands", commands).stderr

    (site / "manifest.tsv").write_text("audio\tintent\nright.flac\tOn_\nwrong.flac\t\n")
    done = phayang_tools("evaluate", "--corpus", site, "--commands", commands, "--format", "json")
    assert [figure["count"] for figure in json.loads(done.stdout)["groups"]["all"].values()] == [1, 1, 1]


def test_the_benchmark_runs_without_the_peer(corpus):
    done = phayang_tools("bench", "commands", "words", "speed", "--corpus", corpus, "--model=compact", "--every=50")
    assert done.returncode == 0, done.stderr
    assert "PocketSphinx is left out" in done.stdout
    assert float(re.search(r"\| forced accuracy +\| 7 +\| ([\d.]+)% \(target 99%", done.stdout)[1]) > 70
    assert re.search(r"\| false accepts +\| women ", done.stdout)
    assert re.search(r"\| arena for 100 phrases +\| [\d.]+ MiB", done.stdout)
