"""Real sentences, through the recogniser and the command line."""

import os
import pty
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from phayang import Recognizer
from phayang.audio.files import read_blocks, read_pcm
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.errors import character_errors
from support.programs import environment, json_lines, phayang


@pytest.fixture(scope="module")
def clips(corpus):
    return [clip for clip in read_manifest(corpus / "dev" / "lotus") if re.fullmatch("[ก-๎ ]+", clip.text)][::30]


@pytest.fixture(scope="module")
def talk(clips, tmp_path_factory):
    path = tmp_path_factory.mktemp("talk") / "talk.mp3"
    soundfile.write(path, np.concatenate([read_pcm(clip.audio) for clip in clips]), 16000)
    return path


def error_rate(clips, text):
    errors, length = character_errors("".join(clip.text for clip in clips), text)
    return errors / length


@pytest.mark.parametrize(("model", "most"), [("accurate", 0.25), ("compact", 0.45)])
def test_sentences_are_written_alone_as_in_a_batch(clips, model, most):
    done = phayang("transcribe", *(clip.audio for clip in clips), "--model", model, "--format", "json")
    results = json_lines(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert error_rate(clips, "".join(result["text"] for result in results)) < most
    assert json_lines(phayang("transcribe", clips[-1].audio, "--model", model, "--format=json").stdout) == results[-1:]


def test_partial_text_grows_and_asking_for_it_changes_nothing(clips):
    pcm = max((read_pcm(clip.audio) for clip in clips), key=len)
    recognizer = Recognizer()
    expected = recognizer.feed(pcm) + recognizer.finish()
    heard, partials = [], set()
    for start in range(0, len(pcm), 1601):
        heard += recognizer.feed(pcm[start : start + 1601])
        partials.add(recognizer.partial())
    assert heard + recognizer.finish() == expected
    assert len(partials) > 5
    assert any(len(text) > 10 and expected[0].text.startswith(text) for text in partials)
    assert recognizer.partial() == ""


@pytest.mark.parametrize("noise", ["city", "train"])
def test_noise_writes_nothing(corpus, noise):
    recognizer = Recognizer()
    heard = recognizer.feed(read_pcm(corpus / "dev" / "noise" / f"{noise}.opus")[: 20 * 16000]) + recognizer.finish()
    assert not any(utterance.text for utterance in heard)


@pytest.mark.parametrize("form", ["srt", "vtt"])
def test_subtitles_of_a_talk_hold_its_text(clips, talk, form):
    done = phayang("transcribe", talk, "--format", form)
    cues = re.findall(r"\d\d:\d\d:\d\d[,.]\d{3} --> \S+\n(.+?)\n\n", done.stdout, re.S)
    assert len(cues) >= len(clips) // 2
    assert error_rate(clips, "".join(cues)) < 0.25


def test_a_terminal_shows_progress_and_words_then_wipes_them(talk):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "phayang", "transcribe", talk, "--model", "compact"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment(TERM="xterm")) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as reader, pytest.raises(OSError):  # how a closed terminal ends
            while True:
                shown += reader.read(4096)
        printed = process.stdout.read().decode()
    assert re.search(r"\[[#.]{20}\] +\d+% \d:\d\d [ก-๎]", shown.decode())
    assert shown.endswith(b"\r\x1b[K")
    assert re.fullmatch("[ก-๎ ]+\n", printed)


def test_progress_rises_to_the_whole_file(talk):
    shares = []
    for _ in read_blocks(talk, shares.append):
        pass
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < 0.95 < shares[-1] <= 1


def test_dictation_options_do_not_go_with_commands(clips):
    done = phayang("transcribe", clips[0].audio, "--digits", "--commands", "list.txt")
    assert done.returncode == 2
    assert "--digits" in done.stderr
