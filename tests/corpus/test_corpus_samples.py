"""Segments of long recordings."""

import math
import os
import tracemalloc
from collections import Counter

import numpy as np
import pytest
import soundfile

from phayang import PhayangError
from phayang_tools.corpus import Clip, Dropped, load_pcm, read_corpora, read_manifest, read_samples, samples
from support.corpora import as_common_voice, as_kaldi


def recording(path, seconds, rate=16000, pitch=200):
    """A rising tone, so that no two stretches are alike."""
    time = np.arange(seconds * rate) / rate
    soundfile.write(path, 0.3 * np.sin(2 * np.pi * (pitch + 5 * time) * time), rate)
    return path


def segment(path, start, end):
    return Clip(path, "", "", "", segment=(start, end))


@pytest.fixture
def decodings(monkeypatch):
    counts, read_blocks = Counter(), samples.read_blocks
    monkeypatch.setattr(samples, "read_blocks", lambda path: counts.update([path.name]) or read_blocks(path))
    return counts


def test_segments_in_any_order_are_slices_of_recordings_decoded_once(tmp_path, decodings):
    names = ["a.flac", "b.ogg", "c.mp3", "d.wav"]
    paths = [recording(tmp_path / name, 10, pitch=200 + 50 * number) for number, name in enumerate(names)]
    wholes = {path: load_pcm(path) for path in paths}
    random = np.random.default_rng(0)
    clips = [segment(random.choice(paths), start, start + 1.25) for start in random.integers(18, 34, 60) / 4]
    clips += [segment(paths[1], 9, math.inf), segment(paths[0], 9, 10.3)]
    for order in (clips, sorted(clips, key=lambda clip: clip.audio)):
        decodings.clear()
        for clip, pcm in zip(order, read_samples(order), strict=True):
            start, end = (int(16000 * min(time, 11)) for time in clip.segment)
            assert np.array_equal(pcm, wholes[clip.audio][start:end]), clip.name
        assert decodings == {"b.ogg": 1, "c.mp3": 1}  # the others are read by seeking


def test_a_segment_at_another_rate_is_resampled(tmp_path):
    path = recording(tmp_path / "a.wav", 3, 44100)
    (pcm,) = read_samples([segment(path, 1, 2)])
    assert len(pcm) == 16000
    assert np.abs(pcm - load_pcm(path)[16000:32000])[200:-200].max() <= 2


@pytest.mark.parametrize("name", ["a.flac", "a.mp3"])
def test_a_long_recording_is_not_held_in_memory(name, tmp_path):
    path = recording(tmp_path / name, 120)
    tracemalloc.start()
    total = sum(map(len, read_samples([segment(path, start, start + 2) for start in range(118, -1, -2)])))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 120 * 16000
    assert peak < total  # half of its bytes


@pytest.mark.parametrize("name", ["a.flac", "a.mp3"])
def test_what_cannot_be_read_is_dropped_and_keeps_its_place(name, tmp_path):
    whole, cut = recording(tmp_path / name, 20), tmp_path / f"cut-{name}"
    cut.write_bytes(whole.read_bytes()[: whole.stat().st_size // 2])
    os.mkfifo(tmp_path / "pipe")
    clips = [segment(whole, 19, 21), segment(cut, 18, 19), segment(cut, 1, 2), segment(tmp_path / "gone", 0, 1)]
    clips += [Clip(tmp_path / "pipe", "", "", ""), segment(whole, 30, math.inf)]
    dropped = Dropped()
    assert [len(pcm) for pcm in read_samples(clips, dropped)] == [0, 0, 16000, 0, 0, 0]
    assert dropped.counts() == {samples.OUTSIDE: 2, samples.UNREADABLE: 2, samples.MISSING: 1}
    with pytest.raises(PhayangError, match=r"lasts only 20\.00 s"):
        list(read_samples(clips))


def test_real_speech_comes_back_from_both_layouts(corpus, tmp_path):
    clips = read_manifest(corpus / "train" / "gowajee")[::400]
    kaldi, voice = (read_corpora([write(clips, tmp_path)]) for write in (as_kaldi, as_common_voice))
    assert [(c.speaker, c.sex, c.text) for c in kaldi] == [(c.speaker, c.sex, c.text) for c in clips]
    for original, lossless, lossy in zip(*map(read_samples, (clips, kaldi, voice)), strict=True):
        assert np.array_equal(original, lossless)
        assert np.corrcoef(original, lossy[: len(original)])[0, 1] > 0.98
