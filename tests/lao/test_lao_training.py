"""There is no Lao corpus to train on. This is Thai speech, with transcripts that code respells in Lao letters."""

import numpy as np
import pytest

from phayang import Commands, PhayangError, Recognizer, load_model
from phayang.audio.files import read_pcm
from phayang.lao.spelling import spell
from phayang.lao.syllable import LaoSyllable
from phayang.thai.pronounce import Pronouncer
from phayang_tools.calibrate.phrases import phrase_of, syllables_of, with_another_sound
from phayang_tools.corpus import Dropped, read_manifest
from phayang_tools.workfolder import WorkFolder
from support.programs import phayang, phayang_tools

SPEAKERS = {"gw07", "gw08", "gw12"}
PRONOUNCER = Pronouncer()


def respelt(thai):
    """Every j becomes ny, so that a model has ny to learn."""
    syllables = (syllable for word in PRONOUNCER.phrase(thai) for syllable in word.readings[0])
    return "".join(spell(each._replace(initial="ny") if each.initial == "j" else each) for each in syllables)


def write_corpus(folder, rows):
    lines = [f"{clip.audio}\t{clip.speaker}\t{text}" for clip, text in rows]
    (folder / "manifest.tsv").write_text("\n".join(["audio\tspeaker\ttext", *lines]), "utf-8")
    return folder


@pytest.fixture(scope="module")
def gowajee(corpus):
    return read_manifest(corpus / "train" / "gowajee")


@pytest.fixture(scope="module")
def model(gowajee, tmp_path_factory):
    rows = [(clip, respelt(clip.text)) for clip in gowajee if clip.speaker in SPEAKERS]
    folder = write_corpus(tmp_path_factory.mktemp("lao"), rows)
    done = phayang_tools("train", "--corpus", folder, "--quick", "--jobs", 1, "--out", folder / "model")
    assert done.returncode == 0, done.stderr
    return load_model(folder / "model")


def test_a_lao_corpus_trains_a_model_that_knows_ny(model):
    assert model.units.language == "lo"
    ny, j, n = (model.units.onset(LaoSyllable(initial, "aa", "z", 0)) for initial in ("ny", "j", "n"))
    assert ny not in (j, n)


def test_it_hears_a_strangers_lao_commands(model, gowajee):
    clips = [clip for clip in gowajee if clip.speaker == "gw15"][::4]
    recognizer = Recognizer(model, Commands.from_phrases(respelt(clip.text) for clip in clips), threshold=0)
    heard = [[each.intent for each in recognizer.feed(read_pcm(clip.audio)) + recognizer.finish()] for clip in clips]
    assert (
        sum(respelt(clip.text) in intents for clip, intents in zip(clips, heard, strict=True)) >= 0.7 * len(clips) > 10
    )


def test_dictation_and_tones_refuse_it_with_the_remedy(model, gowajee):
    with pytest.raises(PhayangError, match="--commands"):
        Recognizer(model)
    done = phayang("tones", gowajee[0].audio, "--model", model.folder)
    assert (done.returncode, "Use a Thai model" in done.stderr) == (1, True)


@pytest.mark.parametrize(("lao_clips", "language", "kept"), [(1, "th", 19), (2, "lo", 20)])
def test_a_stray_lao_line_leaves_a_corpus_thai(gowajee, tmp_path, lao_clips, language, kept):
    rows = [(clip, "ຢຸດ" if number < lao_clips else "20") for number, clip in enumerate(gowajee[:20])]
    work = WorkFolder([write_corpus(tmp_path, rows)], tmp_path / "work", Dropped())
    assert (work.language, sum(map(bool, work.words))) == (language, kept)
    assert work.words[-1][0].readings[0][0].language == language


def test_calibration_makes_its_near_misses_in_lao():
    phrase, rng = phrase_of("ເອົາຍາແດ່"), np.random.default_rng(0)
    assert phrase == ("ເອົາ", "ຍາ")
    misses = {with_another_sound(phrase, rng) for _ in range(30)} - {()}
    assert len(misses) > 15
    assert {syllable.language for miss in misses for word in miss for syllable in syllables_of(word)} == {"lo"}
