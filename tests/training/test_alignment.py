import numpy as np
import pytest

from phayang.thai.pronounce import Word
from phayang.thai.syllable import Syllable
from phayang.units import Units
from phayang_tools.alignment import SILENCE, Transcript, load_alignments, outliers, save_alignments

MA, NAAM, NAM = map(Syllable.parse, ["m-aa-z-0", "n-aa-m-3", "n-a-m-3"])
WORDS = [Word("มา", ((MA,),), "lexicon"), Word("น้ำ", ((NAAM,), (NAM,)), "lexicon")]
UNITS = Units(
    "corm",
    28,
    1,
    {"m_a": [1, 2, 3], "n_aa": [10, 11, 12], "n_a": [19, 20, 21]},
    {"aa_z": [*range(4, 10)], "aa_m": [*range(13, 19)], "a_m": [*range(22, 28)]},
)
states_of = UNITS.states


def align(labels):
    transcript = Transcript(WORDS, UNITS)
    return transcript.align(np.eye(28, dtype=np.float32)[labels] * 10, transcript.states)


@pytest.mark.parametrize("seed", range(20))
def test_a_planted_path_is_found_with_its_reading_and_pauses(seed, tmp_path):
    rng = np.random.default_rng(seed)
    said, labels = [MA, [NAAM, NAM][seed % 2]], []
    for syllable in said:
        labels += [SILENCE] * rng.integers(3) + list(np.repeat(states_of(syllable), rng.integers(1, 6, 9)))
    labels += [SILENCE] * rng.integers(3)

    save_alignments(tmp_path / "saved.json", [None, align(labels)])
    missing, found = load_alignments(tmp_path / "saved.json")
    assert missing is None
    assert found.syllables == said
    assert found.labels(len(labels), UNITS).tolist() == labels


def test_a_clip_too_short_for_its_text_has_no_alignment():
    assert align([1] * 17) is None
    assert align([1] * 18) is not None


def test_a_pause_does_not_count_as_part_of_the_syllables_beside_it():
    found = align([1] * 100 + [*states_of(MA), *states_of(NAAM)] + [18] * 100)
    assert found.bounds[0, 0] > 90
    assert found.bounds[-1, -1] < 135


def test_only_clips_far_worse_than_the_rest_are_outliers():
    misfits = np.random.default_rng(0).normal(1, 0.1, 300)
    assert not outliers(misfits).any()
    misfits[7] = 5
    assert np.flatnonzero(outliers(misfits)).tolist() == [7]
