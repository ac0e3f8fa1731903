"""Valleys, stress, the speaker's level, and alignment."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang.audio.files import read_pcm
from phayang.model import load_model
from phayang.thai.syllable import FINALS, INITIALS, VOWELS, Syllable
from phayang.tones.align import NAT, Span, align
from phayang.tones.features import features
from phayang.tones.pitch import Pitch, analyse
from phayang.tones.stress import degree_of_stress
from phayang.tones.stretches import stretches
from phayang.tones.valleys import find_syllables
from phayang.tones.voice import Voice
from phayang_tools.corpus import read_manifest

SYLLABLES = st.builds(Syllable, *map(st.sampled_from, (INITIALS, VOWELS, FINALS)), st.integers(0, 4))


def steady(hertz, energy):
    return Pitch(np.full(len(energy), float(hertz)), np.ones(len(energy)), np.asarray(energy, float))


def after(voice, hertz, frames):
    return voice.having_heard(steady(hertz, np.zeros(frames)), [Span(Syllable("m", "aa", "z", 0), 0, 0, frames)])


@pytest.mark.parametrize(("depth", "count"), [(12, 3), (0.5, 1)])
def test_deep_valleys_part_syllables_and_ripples_do_not(depth, count):
    energy = 60 - depth * (1 + np.cos(np.arange(75) * 2 * np.pi / 25)) / 2
    assert len(find_syllables(steady(120, energy))) == count


def test_valleys_count_the_syllables_of_real_sentences_closely(corpus):
    clips = read_manifest(corpus / "dev" / "lotus")[::20]
    truth = np.array([len(clip.columns["syllables"].split()) for clip in clips])
    found = np.array([len(find_syllables(analyse(read_pcm(clip.audio)))) for clip in clips])
    assert np.abs(found - truth).sum() < 0.15 * truth.sum()


def test_long_loud_syllables_are_stressed_and_short_soft_ones_are_not():
    weak, middling, strong = degree_of_stress(np.array([36.0, 48, 60]), np.array([6.0, 10, 14]))
    assert weak < 0.25 and middling == pytest.approx(0.5) and strong > 0.75


@given(st.lists(st.tuples(st.floats(1, 100), st.floats(1e-3, 1e9)), min_size=1, max_size=8))
def test_stress_is_a_degree_and_ignores_pace_and_loudness(syllables):
    durations, energies = np.array(syllables).T
    stress = degree_of_stress(durations, energies)
    assert ((stress > 0) & (stress < 1)).all()
    assert degree_of_stress(2 * durations, 8 * energies) == pytest.approx(stress)


def test_one_high_word_barely_moves_a_known_voice_but_another_speaker_replaces_it():
    man = after(Voice(), 110, 500)
    assert after(man, 145, 30).level == pytest.approx(man.level, abs=0.3)
    assert after(man, 220, 30).level == pytest.approx(after(Voice(), 220, 30).level)


@settings(max_examples=25)
@given(st.lists(st.tuples(SYLLABLES, st.integers(1, 3), st.sampled_from([0, 0, 7])), min_size=1, max_size=30))
def test_alignment_recovers_the_times_that_rows_were_made_from(plan):
    units = load_model("compact").units
    states, expected = [0] * 3, []
    for syllable, hold, pause in plan:
        start = len(states)
        states += np.repeat(units.states(syllable), hold).tolist()
        expected.append(Span(syllable, start, start + hold * len(units.onset(syllable)), len(states)))
        states += [0] * pause
    rows = np.full((len(states), units.state_count), -9 * NAT, np.int16)
    rows[np.arange(len(states)), states] = 0
    wrong = (Syllable("s", "ii", "p", 1),) * 2
    words = [[wrong, (syllable,)] for syllable, _, _ in plan]
    assert align(units, rows, words).words == [[span] for span in expected]
    assert align(units, rows[: len(plan)], words) is None


@settings(max_examples=40)
@given(st.lists(st.tuples(SYLLABLES, st.integers(1, 9), st.integers(1, 40)), min_size=1, max_size=6), st.floats(0, 1))
def test_features_are_finite_and_blind_to_the_written_tone(plan, voicing):
    spans, at = [], 0
    for syllable, onset, rhyme in plan:
        spans.append(Span(syllable, at, at + onset, at := at + onset + rhyme))
    random = np.random.default_rng(at)
    pitch = Pitch(
        random.uniform(55, 500, at) * (random.random(at) < voicing), random.random(at), 90 * random.random(at)
    )
    voice = Voice().having_heard(pitch, spans)
    retoned = [span._replace(syllable=span.syllable._replace(tone=4 - span.syllable.tone)) for span in spans]
    assert np.isfinite(features(pitch, spans, voice)).all()
    assert np.array_equal(features(pitch, spans, voice), features(pitch, retoned, voice))


def test_a_long_stream_is_cut_alike_whatever_its_blocks_and_loses_no_speech(corpus):
    pcm = np.concatenate([read_pcm(clip.audio) for clip in read_manifest(corpus / "dev" / "lotus")[:10]])
    whole, pieces = (list(stretches(np.array_split(pcm, count))) for count in (1, 77))
    assert [(each.start, each.pcm.tobytes()) for each in whole] == [(each.start, each.pcm.tobytes()) for each in pieces]
    assert max(len(each.pcm) for each in whole) <= 20 * 16000 < len(pcm)
    assert sum((each.pcm.astype(float) ** 2).sum() for each in whole) > 0.999 * (pcm.astype(float) ** 2).sum()
