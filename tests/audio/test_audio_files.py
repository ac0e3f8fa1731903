import os
import re
import struct
import subprocess
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from phayang.audio.files import read_blocks, read_pcm
from phayang.errors import PhayangError
from support.programs import require_program

TIME = np.arange(5 * 16000) / 16000
SWEEP = np.rint(12000 * np.sin(2 * np.pi * (200 * TIME + 200 * TIME**2)) * np.sin(np.pi * TIME / 5)).astype(np.int16)

ENCODINGS = {
    "a.wav": "-ar 96000 -ac 6 -c:a pcm_s24le",
    "adpcm.wav": "-c:a adpcm_ima_wav",
    "a.flac": "-ar 44100 -ac 2",
    "a.ogg": "-ar 22050",
    "a.opus": "-ar 48000",
    "a.mp3": "-ar 44100 -ac 2",
    "a.m4a": "-ar 44100 -movflags faststart",
    "index-last.m4a": "",
    "a.webm": "",
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = tmp_path_factory.mktemp("audio") / "plain.wav"
    soundfile.write(path, SWEEP, 16000)
    return path


@pytest.fixture(scope="module")
def encoded(plain):
    outputs = ENCODINGS | {"no-length.mp3": "-ar 44100 -q:a 4 -write_xing 0"}
    arguments = [word for name, options in outputs.items() for word in (*options.split(), name)]
    subprocess.run([require_program("ffmpeg"), "-v", "error", "-i", plain, *arguments], cwd=plain.parent, check=True)
    return plain.parent


def assert_is_the_sweep(pcm):
    assert 0 <= len(pcm) - len(SWEEP) < 2400  # some codecs pad
    delay = np.correlate(pcm[30000:42000].astype(float), SWEEP[30000:41000].astype(float)).argmax()
    assert np.corrcoef(pcm[delay : delay + len(SWEEP)], SWEEP[: len(pcm) - delay])[0, 1] > 0.99


def refusal(path):
    with pytest.raises(PhayangError, match=re.escape(str(path))) as caught:
        read_pcm(path)
    return str(caught.value).removeprefix(str(path))


@pytest.mark.parametrize("form", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_lossless_wav_gives_the_same_samples(tmp_path, form, subtype):
    samples = SWEEP if subtype.startswith("PCM") else SWEEP / 32768
    soundfile.write(tmp_path / "a.wav", samples, 16000, subtype, format=form)
    np.testing.assert_array_equal(read_pcm(tmp_path / "a.wav"), SWEEP)


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "ULAW", "ALAW"])
@pytest.mark.parametrize("endian", ["LITTLE", "BIG"])
def test_narrow_and_big_endian_wav(tmp_path, subtype, endian):
    soundfile.write(tmp_path / "a.wav", SWEEP, 16000, subtype, endian)
    assert np.abs(read_pcm(tmp_path / "a.wav") - SWEEP).max() <= 300


@pytest.mark.parametrize("name", [*ENCODINGS, "no-length.mp3"])
def test_each_format_is_read_to_its_end_whatever_its_name(encoded, tmp_path, name):
    misnamed = tmp_path / os.fsdecode(b"-i concat:\xff %d.raw")
    misnamed.write_bytes((encoded / name).read_bytes())
    assert_is_the_sweep(read_pcm(misnamed))


@pytest.mark.parametrize("name", ENCODINGS)
@pytest.mark.parametrize("kept", [0.01, 0.6, 0.9])
def test_a_file_that_is_cut_short_is_named(encoded, tmp_path, name, kept):
    data = (encoded / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(len(data) * kept)])
    assert "damaged" in refusal(tmp_path / name)


@pytest.mark.parametrize(
    "names", [["a.mp3", "a.mp3", "no-length.mp3"], ["a.ogg", "a.ogg"], ["a.opus", "a.ogg", "a.opus"]], ids="+".join
)
def test_files_that_were_joined_are_read_through(encoded, tmp_path, names):
    tag = b"TAG" + bytes(125) if names[0].endswith("mp3") else b""
    (tmp_path / "joined").write_bytes(tag.join((encoded / name).read_bytes() for name in names))
    apart = np.concatenate([read_pcm(encoded / name) for name in names])
    np.testing.assert_array_equal(read_pcm(tmp_path / "joined"), apart)


def test_a_file_too_short_for_one_sample_is_empty(tmp_path):
    soundfile.write(tmp_path / "a.wav", SWEEP[:1], 96000)
    assert "empty" in refusal(tmp_path / "a.wav")


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF])
def test_a_wav_whose_length_was_never_filled_in(plain, tmp_path, size):
    data = bytearray(plain.read_bytes())
    struct.pack_into("<I", data, data.index(b"data") + 4, size)
    (tmp_path / "a.wav").write_bytes(data)
    np.testing.assert_array_equal(read_pcm(tmp_path / "a.wav"), SWEEP)


def test_tags_around_the_sound_are_not_sound(plain, tmp_path):
    tag = b"LIST" + struct.pack("<I", 100001) + b"x" * 100001 + b"\0"
    (tmp_path / "a.wav").write_bytes(plain.read_bytes().replace(b"data", tag + b"data", 1) + tag)
    np.testing.assert_array_equal(read_pcm(tmp_path / "a.wav"), SWEEP)


def test_wav_from_a_pipe(plain):
    with subprocess.Popen(["cat", plain], stdout=subprocess.PIPE) as process:
        np.testing.assert_array_equal(read_pcm(f"/dev/fd/{process.stdout.fileno()}"), SWEEP)


def test_every_published_wav_layout_gives_sound_or_is_named_as_damaged(corpus):
    paths = sorted((corpus / "dev" / "wav-forms").glob("*.wav"))
    assert len(paths) > 20
    for path in paths:
        if re.search("early-eof|incomplete|inconsistent", path.name):
            assert "damaged" in refusal(path)
        else:
            assert read_pcm(path).std() > 1000, path


def test_what_is_not_audio_is_named_with_its_cause(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("เปิดไฟ", "utf-16")
    soundfile.write(tmp_path / "header.wav", SWEEP[:0], 16000)
    soundfile.write(tmp_path / "slow.wav", SWEEP, 1)
    assert "No such file" in refusal(tmp_path / "missing.wav")
    assert "directory" in refusal(tmp_path)
    assert "empty" in refusal(tmp_path / "empty.wav")
    assert "empty" in refusal(tmp_path / "header.wav")
    assert "not audio" in refusal(tmp_path / "text.wav")
    assert "1 Hz" in refusal(tmp_path / "slow.wav")


def test_m4a_without_ffmpeg_says_what_to_install(encoded, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "install ffmpeg" in refusal(encoded / "a.m4a")


def test_a_playlist_does_not_make_ffmpeg_open_other_files(encoded):
    tag = b"ID3\3\0\0\0\0\0\x0a" + bytes(10)  # gets it as far as ffmpeg
    (encoded / "list.m4a").write_bytes(tag + b"ffconcat version 1.0\nfile plain.wav\n")
    assert "no sound" in refusal(encoded / "list.m4a")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["plain.wav", "a.flac", "a.opus"])
def test_a_corrupt_header_gives_sound_or_a_clear_error_and_leaks_nothing(encoded, tmp_path, name):
    random, original = np.random.default_rng(2), (encoded / name).read_bytes()[:20000]
    descriptors = len(os.listdir("/dev/fd"))
    for _ in range(60 if name.endswith("wav") else 6):
        data = bytearray(original)
        data[random.integers(4, 44)] = random.choice([0, 1, 3, 255])
        (tmp_path / name).write_bytes(data)
        with suppress(PhayangError):
            assert read_pcm(tmp_path / name).dtype == np.int16
    assert len(os.listdir("/dev/fd")) == descriptors


def test_an_hour_is_read_in_flat_memory(plain, tmp_path):
    header = bytearray(plain.read_bytes()[:44])
    struct.pack_into("<HIIH", header, 22, 2, 8000, 32000, 4)
    struct.pack_into("<I", header, 40, 3600 * 32000)
    with open(tmp_path / "hour.wav", "wb") as file:
        file.write(header)
        file.truncate(44 + 3600 * 32000)
    tracemalloc.start()
    try:
        samples = sum(map(len, read_blocks(tmp_path / "hour.wav")))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert samples == 3600 * 16000
    assert peak < 8 << 20
