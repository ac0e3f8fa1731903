"""`--second-pass` as a user meets it, on real speech."""

import json
import shutil
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from phayang import Dictation, PhayangError, Recognizer, load_model
from phayang.audio.files import read_pcm
from phayang.daemon.config import read_config
from phayang.second_pass.models import bundled_folder
from phayang.second_pass.recipe import recipe_for
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.errors import syllable_errors
from phayang_tools.second_pass.steps import FIRST, KEPT, Steps
from support.damage import damaged
from support.programs import environment, json_lines, phayang

TWO_PASSES = Dictation(second_pass=True)


@pytest.fixture(scope="module")
def clips(corpus):
    return read_manifest(corpus / "dev" / "lotus")


@pytest.fixture
def folder(tmp_path):
    shutil.copy(load_model("compact").path, tmp_path)
    return tmp_path


def hear(recognizer, pcm, piece=10**9):
    return [u for at in range(0, len(pcm), piece) for u in recognizer.feed(pcm[at : at + piece])] + recognizer.finish()


def test_it_mends_syllables_as_the_benchmark_says_and_alone_as_in_a_batch(clips):
    some, model = clips[::16], load_model("compact")
    options = ("--model=compact", "--second-pass", "--format=json")
    done = phayang("transcribe", *(clip.audio for clip in some), *options)
    results = json_lines(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert json_lines(phayang("transcribe", some[-1].audio, *options).stdout) == results[-1:]

    steps, before, after = Steps(model, recipe_for(model)), 0, 0
    for clip, result in zip(some, results, strict=True):
        said = clip.columns["syllables"].split()
        measured = steps.kept_of(read_pcm(clip.audio), said)
        heard = [syllable["sound"] for utterance in result["utterances"] for syllable in utterance["syllables"]]
        assert syllable_errors(said, heard)[0] == measured[KEPT].errors
        before, after = before + measured[FIRST].errors, after + measured[KEPT].errors
    assert after < before


@pytest.mark.parametrize("model", ["compact", "accurate"])
def test_speech_without_pauses_keeps_its_order_however_it_is_fed(clips, model):
    plain, parts = Recognizer(model), []
    for clip in clips[3:10]:
        heard = hear(plain, pcm := read_pcm(clip.audio))
        parts.append(pcm[round(16000 * heard[0].start) : round(16000 * heard[-1].end)])
    pcm, recognizer = np.concatenate(parts), Recognizer(model, TWO_PASSES)
    utterances = hear(recognizer, pcm)
    assert len(pcm) > 21 * 16000
    assert len(utterances) > 1
    assert utterances != hear(plain, pcm)
    assert utterances == hear(recognizer, pcm, 1601)
    syllables = [syllable for utterance in utterances for syllable in utterance.syllables]
    assert all(a.start < a.end <= b.start for a, b in pairwise(syllables))
    for utterance in utterances:
        assert (utterance.start, utterance.end) == (utterance.words[0].start, utterance.syllables[-1].end)


def test_silence_noise_and_sound_that_breaks_off_are_heard_to_the_end(clips):
    one, two = (Recognizer("compact", options, threshold=0) for options in (Dictation(), TWO_PASSES))
    speech, noise = read_pcm(clips[0].audio), np.random.default_rng(0).integers(-30000, 30000, 32000, np.int16)
    for pcm in (np.zeros(16000, np.int16), noise, *(speech[9000:end] for end in (9100, 11000, 13001, 20080, 30000))):
        assert [u.confidence for u in hear(two, pcm)] == [u.confidence for u in hear(one, pcm)]


def test_own_words_are_still_heard(clips, tmp_path):
    (tmp_path / "words.txt").write_text("Died = ต้อง-เสีย-ชี-วิด-ไป\n", "utf-8")
    recognizer = Recognizer("accurate", Dictation(second_pass=True, words=tmp_path / "words.txt"))
    assert hear(recognizer, read_pcm(clips[1].audio))[0].text.startswith("Died ")


def test_commands_are_heard_in_one_pass_and_the_user_is_told(clips, tmp_path):
    (tmp_path / "commands.txt").write_text(f"{clips[1].text}\nเปิดไฟ\n", "utf-8")
    call = ("transcribe", clips[1].audio, "--model=compact", "--format=json", "--commands", tmp_path / "commands.txt")
    plain, asked = phayang(*call), phayang(*call, "--second-pass")
    assert (asked.returncode, asked.stdout) == (0, plain.stdout)
    assert json_lines(asked.stdout)[0]["utterances"][0]["intent"] == clips[1].text
    assert "one pass" in asked.stderr


def test_the_config_can_ask_for_it(tmp_path):
    (tmp_path / "phayang.toml").write_text("[dictation]\nsecond_pass = true\n")
    assert read_config(tmp_path / "phayang.toml").dictation == TWO_PASSES


def test_plain_dictation_loads_none_of_it():
    code = "import sys, phayang; phayang.Recognizer('compact'); sys.exit('phayang.second_pass' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], env=environment(), timeout=600).returncode == 0


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"normalise": "yes"},
        {"repairs": ["merge"]},
        {"repairs": ["merge_by_manner"] * 2},
        {"repairs": [[]]},
        {"weights": []},
        {"weights": {"segment": 1}},
        {"weights": {"first_pass": 1, "segment": float("nan")}},
        {"weights": {"first_pass": 1, "pitch": 1}},
    ],
)
def test_a_wrong_recipe_is_refused_by_name(folder, change):
    recipe = {"version": 1, "normalise": True, "repairs": [], "weights": {"first_pass": 1}}
    (folder / "second-pass.json").write_text(json.dumps(recipe))
    assert recipe_for(load_model(folder)).weights == {"first_pass": 1}
    (folder / "second-pass.json").write_text(json.dumps(recipe | change))
    with pytest.raises(PhayangError, match=r"second-pass\.json: is damaged"):
        recipe_for(load_model(folder))


@pytest.mark.filterwarnings("error")
def test_damaged_models_are_refused_or_do_no_harm(clips, folder):
    weights = dict.fromkeys(["first_pass", "segment", "boundary", "duration", "broad_class"], 1)
    recipe = {"version": 1, "normalise": False, "repairs": ["merge_by_manner", "split_by_manner"], "weights": weights}
    (folder / "second-pass.json").write_text(json.dumps(recipe))
    file, pcm = (bundled_folder() / "segments.phy").read_bytes(), read_pcm(clips[2].audio)
    random, refused = np.random.default_rng(1), 0
    for bad in [b"", file[:-4], *(damaged(file, random) for _ in range(14))]:
        (folder / "segments.phy").unlink(missing_ok=True)  # it may still be mapped
        (folder / "segments.phy").write_bytes(bad)
        try:
            assert hear(Recognizer(folder, TWO_PASSES), pcm)[0].text
        except PhayangError as error:
            refused += "segments.phy" in str(error)
    assert 2 < refused < 16
