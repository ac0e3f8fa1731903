import shutil

import numpy as np
import pytest
from decoder_speech import hear, intents, model

from phayang import Recognizer, load_model
from phayang._core import ffi, lib
from phayang_tools.calibrate import phrases
from phayang_tools.calibrate.judge import confidences, cue, fit_judge
from phayang_tools.corpus import is_held_out, read_manifest
from phayang_tools.export import set_search_settings
from support.programs import phayang_tools


@pytest.fixture
def uncalibrated(tmp_path):
    folder = tmp_path / "model"
    folder.mkdir()
    shutil.copy(model().path, folder)
    set_search_settings(folder, [])
    return folder


def write_corpus(folder, clips):
    folder.mkdir()
    rows = [f"{clip.audio}\t{clip.speaker}\t{clip.text}\n" for clip in clips]
    (folder / "manifest.tsv").write_text("".join(["audio\tspeaker\ttext\n", *rows]), "utf-8")
    return folder


def test_the_core_gives_back_the_probabilities_that_were_fitted():
    random = np.random.default_rng(0)
    cues = random.integers(0, 5 * 256, (6000, lib.PHY_CUES)).astype(np.int32)
    margin, deficit = cues[:, cue("MARGIN")] / 256, cues[:, cue("MEAN_DEFICIT")] / 256
    truth = 1 / (1 + np.exp(-(4 + np.minimum(3 * margin - 8, 0) + np.minimum(6 - 3 * deficit, 0))))  # either can veto
    settings = ffi.new("phy_settings *")

    fit_judge(settings.judges[0], cues, random.random(len(cues)) < truth, np.ones(len(cues)))

    fitted = confidences(settings.judges[0], cues)
    assert np.abs(fitted - truth).mean() < 0.035
    cues[:, cue("WORST_DEFICIT")] += 256
    assert (confidences(settings.judges[0], cues) <= fitted).all()


def test_near_misses_can_be_listed_and_mostly_sound_different():
    random, phrase = np.random.default_rng(0), phrases.phrase_of("เปิดไฟห้องนอนหน่อยครับ")
    assert "".join(phrase) == "เปิดไฟห้องนอน"
    misses = [phrases.with_another_sound(phrase, random) for _ in range(40)]
    assert {phrases.length_of(miss) for miss in misses} == {4}
    assert sum(phrases.sound_of(miss) != phrases.sound_of(phrase) for miss in misses) > 30


def test_calibrating_writes_settings_that_tell_commands_from_talk(corpus, uncalibrated, player, talk, tmp_path):
    clips = [clip for clip in read_manifest(corpus / "train" / "gowajee") if is_held_out(clip)][::7]

    done = phayang_tools("calibrate", uncalibrated, "--corpus", write_corpus(tmp_path / "few", clips), "--rounds", 1)

    assert done.returncode == 0, done.stderr
    assert "half a command" in done.stdout
    calibrated = load_model(uncalibrated)
    assert len(calibrated.sections["SRCH"]) == ffi.sizeof("phy_settings")
    recognizer = Recognizer(calibrated, player.commands)
    assert sum(intents(hear(recognizer, player.pcm(text))) == [text] for text in player.some(10)) >= 8
    assert sum(bool(intents(hear(recognizer, pcm))) for pcm in talk) <= 1


def test_a_corpus_without_held_out_speakers_is_refused(corpus, uncalibrated, tmp_path):
    clips = [clip for clip in read_manifest(corpus / "train" / "gowajee") if not is_held_out(clip)][:5]
    done = phayang_tools("calibrate", uncalibrated, "--corpus", write_corpus(tmp_path / "heard", clips))
    assert done.returncode == 1
    assert "--all-speakers" in done.stderr
