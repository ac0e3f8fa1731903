"""`phayang-tools adapt`, on a speaker whom the networks never learnt from."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from phayang import load_model
from phayang.scores import score_frames
from phayang_tools.adapt import check
from phayang_tools.adapt.examples import make_examples
from phayang_tools.cli import main
from phayang_tools.corpus import Clip, Dropped, load_pcm, read_manifest
from phayang_tools.evaluation.streams import quiet
from support.programs import phayang_tools


@pytest.fixture(scope="module")
def voice(corpus):
    return [clip for clip in read_manifest(corpus / "train" / "gowajee") if clip.speaker == "gw12" and clip.text]


def folder_of(path, clips):
    rows = [f"{clip.audio}\t{clip.speaker}\t{clip.text}\n" for clip in clips]
    (path / "manifest.tsv").write_text("audio\tspeaker\ttext\n" + "".join(rows), "utf-8")
    return path


def test_a_profile_is_small_and_fits_unheard_phrases_better(voice, tmp_path):
    (tmp_path / "torch.py").write_text("raise ImportError")  # the working folder comes first on the path
    call = ("adapt", "--corpus", folder_of(tmp_path, voice[::3]), "--model=compact", "--out=me.phy")
    done = phayang_tools(*call, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Held back: clips of other phrases" in done.stdout
    assert re.search(r"character errors +\| 8 +\| [\d.]+% +\| [\d.]+%", done.stdout)
    assert (tmp_path / "me.phy").stat().st_size < 20_000

    unheard = make_examples(load_model("compact"), voice[1::6], Dropped())

    def misfit(model):
        rows = np.concatenate([score_frames(model, each.mel_q10) for each in unheard])
        return -rows[np.arange(len(rows)), np.concatenate([each.states[::2] for each in unheard])].mean()

    assert misfit(load_model("compact", tmp_path / "me.phy")) < 0.9 * misfit(load_model("compact"))


def test_wrong_transcripts_and_bad_clips_are_left_out(voice, tmp_path):
    soundfile.write(tmp_path / "quiet.wav", quiet(2), 16000)
    soundfile.write(tmp_path / "long.wav", quiet(61), 16000)
    soundfile.write(tmp_path / "blip.wav", quiet(0.01), 16000)
    good = voice[20:100:20]
    bad = [replace(clip, text="พรุ่งนี้ฝนจะตกหนักทางภาคใต้") for clip in voice[10:100:30]]
    bad += [Clip(tmp_path / f"{name}.wav", "me", "", "เปิดไฟ") for name in ("quiet", "long", "blip")]
    bad += [Clip(tmp_path / "quiet.wav", "me", "", ""), replace(voice[5], text="Jarvis")]
    dropped = Dropped()
    assert len(make_examples(load_model("compact"), good + bad, dropped)) == len(good)
    assert dropped.counts() == {
        "its text does not fit its sound": 5,
        "it has a transcript, and is over 60 s long": 1,
        "it has no transcript, and no clear Thai was heard in it": 1,
        "its text cannot be pronounced": 1,
    }


def test_one_long_recording_without_text_is_cut_and_labelled(voice, tmp_path, capsys):
    sound = np.concatenate([part for clip in voice[:100:5] for part in (load_pcm(clip.audio), quiet(1))])
    soundfile.write(tmp_path / "all.wav", sound, 16000)
    folder_of(tmp_path, [Clip(tmp_path / "all.wav", "me", "", "")])
    assert main(["adapt", f"--corpus={tmp_path}", "--model=compact", f"--out={tmp_path}/me.phy"]) == 0
    said = capsys.readouterr()
    assert re.search(r"learning from (\d+) s of speech, \1 s of it model-labelled", said.err)
    assert "Whether the profile helps is unknown" in said.out
    assert load_model("compact", tmp_path / "me.phy").profile


def test_too_little_speech_leaves_no_file_and_another_file_is_never_replaced(voice, tmp_path, capsys):
    call = ["adapt", f"--corpus={folder_of(tmp_path, voice[:3])}", "--model=compact"]
    assert main([*call, f"--out={tmp_path}/me.phy"]) == 1
    assert "a profile needs 20" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        main([*call, f"--out={tmp_path}/manifest.tsv"])
    assert [path.name for path in tmp_path.iterdir()] == ["manifest.tsv"]
    assert len(read_manifest(tmp_path)) == 3


def made_up(count, speakers, phrases):
    return [Clip(Path(f"{n}.wav"), str(n % speakers), "", "ก" * (1 + n % phrases)) for n in range(count)]


@pytest.mark.parametrize(
    ("speakers", "phrases", "kind", "apart"),
    [
        (6, 7, "other speakers", "speaker"),
        (1, 12, "other phrases", "text"),
        (2, 15, "other phrases", "text"),
        (60, 12, "other phrases", "text"),
        (1, 1, "same phrases", "audio"),
    ],
)
def test_what_is_held_back_is_new_to_the_profile(speakers, phrases, kind, apart):
    clips = made_up(60, speakers, phrases)
    learnt, held, found = check.hold_back(clips)
    assert kind in found
    assert 12 <= len(held) <= 20
    assert sorted(learnt + held, key=clips.index) == clips
    assert {getattr(clip, apart) for clip in learnt}.isdisjoint(getattr(clip, apart) for clip in held)


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"character errors": ([1] * 10, [0] * 8 + [1] * 2)}, "profile helps"),
        ({"character errors": ([1] + [0] * 9, [0] * 10)}, "could be chance"),
        ({"character errors": ([1, 1], [0, 0])}, "could be chance"),
        ({"character errors": ([1] + [0] * 9, [0] * 9 + [1])}, "does not help"),
        ({"right accepts": ([1] * 10, [0] * 2 + [1] * 8)}, "does not help"),
        ({"right accepts": ([0] * 20, [1] * 20), "false accepts": ([0] * 10, [1] * 9 + [0])}, "does not help"),
        ({"right accepts": ([1] * 10, [1] * 10)}, "no mistake"),
    ],
)
def test_the_verdict_is_plain(figures, words):
    before, after = (
        {
            name: {c: (n, 1) for c, n in zip(made_up(20, 1, 1), each[side], strict=False)}
            for name, each in figures.items()
        }
        for side in (0, 1)
    )
    assert words in check.verdict(check.changes(before, after))
