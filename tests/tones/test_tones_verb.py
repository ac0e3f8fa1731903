import xml.etree.ElementTree as ET

import numpy as np
import pytest
import soundfile

from phayang.audio.files import read_pcm
from phayang.errors import PhayangError
from phayang.model import load_model
from phayang.tones.listener import ToneListener
from phayang.tones.script import read_script
from phayang_tools.corpus import read_manifest
from support.programs import json_lines, phayang


@pytest.fixture(scope="module")
def listener():
    return ToneListener(load_model("accurate"))


@pytest.fixture(scope="module")
def sentences(corpus):
    return read_manifest(corpus / "dev" / "lotus")


@pytest.fixture(scope="module")
def khaa(corpus):
    """One syllable in the five tones, in order."""
    return [clip.audio for clip in read_manifest(corpus / "dev" / "tones")[:5]]


def toneless(clips):
    return " ".join(sound[:-2] for clip in clips for sound in clip.columns["syllables"].split())


def right_tones(clips, heard):
    truth = [sound for clip in clips for sound in clip.columns["syllables"].split()]
    return [str(each.sound) == sound for each, sound in zip(heard.syllables, truth, strict=True)]


@pytest.mark.parametrize("model", ["accurate", "compact"])
def test_most_tones_in_strangers_sentences_are_heard(sentences, model):
    listener, marks = ToneListener(load_model(model)), []
    for clip in sentences[::35]:
        (heard,) = listener.hear_file(clip.audio, read_script(toneless([clip])))
        marks += right_tones([clip], heard)
    assert np.mean(marks) > 0.8


def test_a_minute_of_speech_is_aligned_from_end_to_end(listener, sentences):
    clips = sentences[:10]
    sounds = [read_pcm(clip.audio) for clip in clips]
    (heard,) = listener.hear(sounds, read_script(toneless(clips)))
    counts = [len(clip.columns["syllables"].split()) for clip in clips]
    middles = [8000 * (each.start + each.end) for each in heard.syllables]
    assert np.histogram(middles, np.cumsum([0, *map(len, sounds)]))[0].tolist() == counts
    assert np.mean(right_tones(clips, heard)) > 0.8


def test_the_expected_tone_never_changes_what_is_heard(listener, khaa):
    for path in khaa:
        results = [next(listener.hear_file(path, read_script(text))) for text in ("คา", "ข่า", "ค่า", "ค้า", "ขา")]
        syllables = [heard.syllables[0] for heard in results]
        assert [each.expected for each in syllables] == [0, 1, 2, 3, 4]
        assert len({(each.sound, each.start, each.end, each.confidence) for each in syllables}) == 1


def test_without_text_each_word_of_a_drill_is_one_syllable_with_its_tone(listener, khaa):
    pause = np.zeros(16000, np.int16)
    utterances = list(listener.hear(part for path in khaa for part in (read_pcm(path), pause)))
    assert [len(heard.syllables) for heard in utterances] == [1] * 5
    assert sum(heard.syllables[0].sound.tone == tone for tone, heard in enumerate(utterances)) >= 4


def test_speech_that_is_not_the_text_is_rejected_but_its_tones_are_still_given(listener, sentences):
    clip, script = sentences[1], read_script("กินข้าวกับปลาทูที่บ้านคุณยาย")
    (heard,) = listener.hear_file(clip.audio, script)
    assert heard.text == "" and len(heard.syllables) == pytest.approx(len(toneless([clip]).split()), abs=2)
    assert {each.expected for each in heard.syllables} == {None}
    (forced,) = ToneListener(load_model("accurate"), threshold=0).hear_file(clip.audio, script)
    assert forced.text == script.text


@pytest.mark.parametrize("script", [None, read_script("มา")])
@pytest.mark.parametrize("samples", [0, 1, 200, 48000])
def test_silence_and_hiss_give_no_utterance(listener, script, samples):
    hiss = np.random.default_rng(0).normal(0, 300, samples).astype(np.int16)
    assert list(listener.hear([hiss], script)) == list(listener.hear([0 * hiss], script)) == []


def test_audio_too_long_for_a_text_is_refused(listener, tmp_path):
    soundfile.write(tmp_path / "long.wav", np.zeros(121 * 8000, np.int16), 8000)
    with pytest.raises(PhayangError, match=r"long\.wav: .*120 s"):
        list(listener.hear_file(tmp_path / "long.wav", read_script("มา")))


def test_syllables_keep_the_spelling_of_their_word_where_it_can_be_parted():
    words = read_script("คอมพิวเตอร์ สวัสดี").words
    assert [word.spellings(word.readings[0]) for word in words] == [["คอม", "พิว", "เตอร์"], ["สะ", "หวัด", "ดี"]]


def test_a_file_gives_the_same_json_alone_and_in_a_batch_with_a_bad_one(khaa, tmp_path):
    alone = phayang("tones", khaa[2], "--text", "kh-aa-z", "--format", "json")
    batch = phayang("tones", khaa[0], tmp_path / "gone.wav", khaa[2], "--text", "kh-aa-z", "--format", "json")
    assert (alone.returncode, alone.stderr, batch.returncode) == (0, "", 1)
    assert "gone.wav" in batch.stderr and "Traceback" not in batch.stderr
    (result,) = json_lines(alone.stdout)
    assert json_lines(batch.stdout)[1] == result
    (utterance,) = result["utterances"]
    assert set(utterance) == {"start", "end", "text", "confidence", "intent", "slots", "words", "syllables"}
    assert [(each["sound"], each["expected_tone"]) for each in utterance["syllables"]] == [("kh-aa-z-2", None)]


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--text", " ", "no word"),
        ("--text", "kh-aa-q", "'kh-aa-q' is not a syllable"),
        ("--text", "มา " * 501, "500 syllables"),
        ("--plot", "pitch.pdf", ".svg or .png"),
    ],
    ids=["empty", "notation", "long", "format"],
)
def test_a_wrong_call_says_why(khaa, option, value, cause):
    done = phayang("tones", khaa[0], option, value)
    assert done.returncode == 2 and cause in done.stderr


def test_a_learner_is_shown_the_wrong_tone_in_the_table_and_the_svg(khaa, tmp_path):
    audio = tmp_path / "<a> & b.flac"
    audio.write_bytes(khaa[2].read_bytes())
    done = phayang("tones", audio, "--text", "ขา", "--plot", tmp_path / "pitch.svg")
    assert "falling (โท)" in done.stdout and "expected rising (จัตวา)" in done.stdout
    picture = ET.parse(tmp_path / "pitch.svg")
    assert {"ขา", "โท", "จัตวา", audio.name} <= {text.text for text in picture.findall("{*}text")}
    assert "base64,AAEAAA" in picture.find("{*}style").text  # a TrueType font
    contour = max((line.get("points").split() for line in picture.findall("{*}polyline")), key=len)
    depths = [float(point.split(",")[1]) for point in contour]
    assert depths[-1] > min(depths) + 50


def test_a_png_has_the_contour_and_a_row_for_each_file(khaa, tmp_path):
    image = pytest.importorskip("PIL.Image")
    assert phayang("tones", *khaa[:2], "--plot", tmp_path / "pitch.PNG").returncode == 0
    pixels = np.asarray(image.open(tmp_path / "pitch.PNG")).astype(int)
    is_blue = pixels[..., 2] - pixels[..., 0] > 150
    assert [row.sum() > 300 for row in np.split(is_blue, 2)] == [True, True]


def test_a_plot_that_cannot_be_written_is_named_and_the_tones_are_still_printed(khaa, tmp_path):
    done = phayang("tones", khaa[2], "--plot", tmp_path / "nowhere" / "pitch.svg")
    assert done.returncode == 1 and "pitch.svg: cannot write" in done.stderr and "falling" in done.stdout
