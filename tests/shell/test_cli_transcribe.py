import os
import runpy
import shutil

import numpy as np
import pytest
import soundfile
import soxr

from phayang_tools.corpus import read_manifest
from support.programs import json_lines, phayang

ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_the_synthetic_clip_is_what_its_script_makes(demo):
    made = runpy.run_path(str(demo[0].with_name("synthesise.py")))["synthesise"]()
    np.testing.assert_allclose(soundfile.read(demo[0])[0], made, atol=2 / 32768)


@pytest.mark.parametrize("model", ["accurate", "compact"])
def test_the_synthetic_clip_is_accepted_at_the_default_threshold(demo, model):
    clip, commands, said = demo
    done = phayang("transcribe", clip, "--commands", commands, "--model", model)
    assert (done.returncode, done.stdout, done.stderr) == (0, said + "\n", "")


def test_json_has_its_fields_and_silence_has_no_utterance(demo, tmp_path):
    clip, commands, said = demo
    soundfile.write(tmp_path / "silence.wav", np.zeros(16000), 16000)
    done = phayang("transcribe", clip, "--commands", commands, tmp_path / "silence.wav", "--format", "json")
    speech, silence = json_lines(done.stdout)

    assert silence == {"file": str(tmp_path / "silence.wav"), "text": "", "utterances": []}
    (utterance,) = speech["utterances"]
    assert (speech["file"], speech["text"], utterance["intent"], utterance["slots"]) == (str(clip), said, said, {})
    assert (utterance["start"], utterance["end"]) == pytest.approx((0.4, 1.72), abs=0.25)
    assert "".join(word["text"] for word in utterance["words"]) == said
    assert [part["sound"] for part in utterance["syllables"]] == ["p-qq-t-1", "f-a-j-0", "h-@-ng-2", "n-@@-n-0"]


def test_bad_files_are_named_and_leave_the_others_untouched(demo, tmp_path):
    clip, commands, said = demo
    cut, empty, missing = (tmp_path / name for name in ("cut.wav", "empty.wav", "missing.wav"))
    soundfile.write(cut, np.tile(soundfile.read(clip)[0][8000:24000], 8), 16000)
    os.truncate(cut, 200000)  # breaks off in the middle of speech
    empty.touch()
    done = phayang("transcribe", clip, cut, clip, empty, missing, "--commands", commands, "--format", "json")

    first, second = json_lines(done.stdout)
    assert first == second
    assert first["text"] == said
    assert done.returncode == 1
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == [str(cut), str(empty), str(missing)]


@pytest.mark.parametrize("locale", [{}, ASCII_LOCALE], ids=["usual", "ascii"])
def test_odd_file_names_under_any_locale(demo, tmp_path, locale):
    clip, commands, said = demo
    names = ['เสียง "หนึ่ง".flac', "-dash.flac", "two\nlines.flac", os.fsdecode(b"\xe4\xbf.flac")]
    for name in names:
        shutil.copy(clip, tmp_path / name)
    done = phayang("transcribe", "--commands", commands, "--format=json", "--", *names, cwd=tmp_path, env=locale)
    assert [(line["file"], line["text"]) for line in json_lines(done.stdout)] == [(name, said) for name in names]


def test_real_speech_in_any_layout_and_any_order(corpus, tmp_path):
    clips = read_manifest(corpus / "dev" / "social")[::25]
    commands = tmp_path / "list.txt"
    commands.write_text("\n".join(clip.text for clip in read_manifest(corpus / "dev" / "social")), "utf-8")
    said = {}
    for number, clip in enumerate(clips):
        speech = soundfile.read(clip.audio)[0]
        for name, rate, gains in [("a.wav", 16000, [1]), ("b.mp3", 44100, [1, -1]), ("c.flac", 96000, [0, 0, 1])]:
            path = tmp_path / f"{number}{name}"
            soundfile.write(path, np.outer(soxr.resample(speech, 16000, rate), gains), rate)
            said[path] = clip.text

    options = ["--commands", commands, "--format=json", "--threshold=0"]
    forward = json_lines(phayang("transcribe", *said, *options).stdout)
    backward = json_lines(phayang("transcribe", *reversed(said), *options).stdout)
    assert [line["utterances"][0]["intent"] for line in forward] == list(said.values())
    assert forward == backward[::-1]
