import numpy as np
import pytest

from phayang.audio.convert import to_pcm
from phayang.tones.pitch import track
from phayang_tools.augment.scene import Scenes
from phayang_tools.augment.speakers import Source, Voice, say, usual_f0
from phayang_tools.augment.voice import Recording, citation_contour
from phayang_tools.corpus import load_pcm
from phayang_tools.features import log_mel


@pytest.fixture(scope="module")
def man(corpus):
    recording = Recording.of(load_pcm(corpus / "train/gowajee/gw08/010.opus"))
    return Source(recording, (0, len(recording.f0)), None, usual_f0([recording]))


def loudness(pcm):
    return log_mel(pcm).max(1).astype(float)


@pytest.mark.parametrize(
    "voice", [Voice(1.8, 1.17, 1, 1.3, False), Voice(0.85, 1, 1, 0.9, False), Voice(1.2, 1.2, 1, 1 / 1.2, True)]
)
def test_a_new_voice_has_the_pitch_asked_for_and_keeps_its_labels_in_step(man, voice):
    take = say(man, *man.speech, voice)
    pcm = to_pcm(take.sound)
    assert np.median(track(pcm)[track(pcm) > 0]) == pytest.approx(man.usual_f0 * voice.pitch, rel=0.05)
    before, after = loudness(man.recording.pcm), loudness(pcm)
    assert np.corrcoef(after, np.interp(take.frames[: len(after)], range(len(before)), before))[0, 1] > 0.95


@pytest.mark.parametrize("seed", range(5))
def test_citation_contours_have_the_shapes_of_their_tones(seed):
    rng = np.random.default_rng(seed)
    mid, low, falling, high, rising = (citation_contour(tone, False, np.linspace(0, 1, 9), rng) for tone in range(5))
    assert low.mean() < mid.mean() < high.mean()
    assert falling[2] > 1.15 * falling[-1]
    assert rising[-1] > 1.15 * rising[3]


def test_scenes_differ_but_keep_the_speech_where_it_was(man):
    rng = np.random.default_rng(0)
    scenes, pcm = Scenes([man.recording.pcm], [], rng), man.recording.pcm
    heard = [scenes.record(pcm / np.float32(32768), rng) for _ in range(20)]
    assert {len(each) for each in heard} == {len(pcm)}
    peaks = [np.abs(each.astype(int)).max() for each in heard]
    assert max(peaks) > 10 * min(peaks)
    assert np.median([np.corrcoef(loudness(each), loudness(pcm))[0, 1] for each in heard]) > 0.7
