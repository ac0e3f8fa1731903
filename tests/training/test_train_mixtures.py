import itertools
import shutil

import pytest

from phayang import load_model
from phayang.thai.syllable import FINALS, INITIALS, VOWELS, Syllable
from phayang.tones.pitch import track
from phayang_tools.alignment import load_alignments
from phayang_tools.corpus import load_pcm, read_manifest
from support.programs import json_lines, phayang, phayang_tools

SPEAKERS = {"gw07", "gw08", "gw09", "gw12", "gw13", "gw14"}


@pytest.fixture(scope="module")
def speech(make_corpus, corpus):
    bad_rows = ["missing.wav\tgw07\tm\tเปิดไฟ", f"{corpus}/train/gowajee/gw07/001.opus\tgw07\tm\tเปิด xyzzy"]
    return make_corpus(SPEAKERS, extra_rows=bad_rows)


@pytest.fixture(scope="module")
def trained(speech, tmp_path_factory):
    out = tmp_path_factory.mktemp("trained")
    done = phayang_tools("train", "--corpus", speech, "--quick", "--out", out)
    assert done.returncode == 0, done.stderr
    return out, done.stderr


def test_a_quick_model_understands_a_stranger(trained, make_corpus, tmp_path):
    clips = read_manifest(make_corpus({"gw15"}, every=4))
    (tmp_path / "list.txt").write_text("\n".join(clip.text for clip in clips), "utf-8")
    options = ["--model", trained[0], "--commands", tmp_path / "list.txt", "--threshold", 0, "--format", "json"]
    heard = json_lines(phayang("transcribe", *(clip.audio for clip in clips), *options).stdout)
    right = [clip.text in [u["intent"] for u in line["utterances"]] for clip, line in zip(clips, heard, strict=True)]
    assert sum(right) >= 0.8 * len(clips) > 15


def test_what_is_left_out_is_named_and_no_audio_is_kept(trained):
    out, errors = trained
    assert "missing.wav" in errors
    assert "xyzzy" in errors
    assert "missing.wav" in (out / "dropped.tsv").read_text("utf-8")
    assert {path.name for path in (out / "work").iterdir()} == {"lock", "mixture"}


def test_every_syllable_has_three_onset_and_six_rhyme_states_and_common_sounds_stay_apart(trained):
    units = load_model(trained[0]).units
    for sounds in itertools.product(INITIALS, VOWELS, FINALS):
        syllable = Syllable(*sounds, 0)
        assert (len(units.onset(syllable)), len(units.rhyme(syllable))) == (3, 6)
        assert all(0 < state < units.state_count for state in units.states(syllable))
    common = itertools.product(["p", "ph", "k", "kh", "m", "n"], ["a", "aa", "i", "ii", "@@"], ["z", "t", "n", "ng"])
    chains = [tuple(units.states(Syllable(*sounds, 0))) for sounds in common]
    assert len(set(chains)) == len(chains)


def test_the_onset_holds_the_way_into_the_vowel(trained, speech):
    voiced = []
    alignments = load_alignments(trained[0] / "work/mixture/alignments.json")
    for clip, alignment in list(zip(read_manifest(speech), alignments, strict=True))[:100]:
        if alignment:
            f0, places = track(load_pcm(clip.audio)), zip(alignment.syllables, alignment.bounds, strict=True)
            voiced += [
                f0[bounds[3] - 1] > 0 for syllable, bounds in places if syllable.initial in ("s", "kh", "ch", "th")
            ]
    assert sum(voiced) > 0.6 * len(voiced) > 20


def test_work_on_another_corpus_is_not_resumed(trained, make_corpus, tmp_path):
    shutil.copytree(trained[0] / "work", tmp_path / "work")
    assert (
        phayang_tools("train", "--corpus", make_corpus({"gw07"}, every=5), "--quick", "--out", tmp_path).returncode == 0
    )
    assert load_model(tmp_path).state_count < load_model(trained[0]).state_count


@pytest.mark.parametrize(
    ("manifest", "cause"),
    [
        (None, "no such file"),
        ("path,sentence\na.wav,มา", "no column is named audio"),
        ("audio\tspeaker\na.wav\tme", "no clip has a transcript"),
        ("audio\ttext\na.wav\tมา", "no clip has sound that fits"),
    ],
)
def test_an_unusable_corpus_is_refused_with_the_cause(manifest, cause, tmp_path):
    if manifest:
        (tmp_path / "manifest.tsv").write_text(manifest, "utf-8")
    done = phayang_tools("train", "--corpus", tmp_path, "--out", tmp_path / "model")
    assert done.returncode == 1
    assert cause in done.stderr
    assert str(tmp_path) in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "tis-620"])
def test_a_manifest_from_a_spreadsheet_reads_like_a_clean_one(encoding, tmp_path):
    (tmp_path / "manifest.tsv").write_bytes("Text\tAudio \r\nเปิดไฟ\ta.wav\r\n\t\r\n".encode(encoding))
    [clip] = read_manifest(tmp_path)
    assert (clip.audio, clip.text) == (tmp_path / "a.wav", "เปิดไฟ")
