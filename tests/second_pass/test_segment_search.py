"""The lattice, the scores of stretches and the search over a segment graph, against what they must equal."""

import numpy as np
import pytest

from phayang import Dictation, load_model
from phayang.audio.files import read_pcm
from phayang.dictation.inventory import onset_unit, rhyme_unit
from phayang.dictation.search import DictationSearch
from phayang.second_pass import review as review_module
from phayang.second_pass.graph import REPAIRS, Graph
from phayang.second_pass.lattice import NAT, Lattices
from phayang.second_pass.models import models_for
from phayang.second_pass.phones import PHONES, phones_of
from phayang.second_pass.recipe import FIRST_PASS
from phayang.second_pass.review import Review, Reviewer
from phayang.second_pass.stretches import ScoredRows, UnitTable
from phayang.second_pass.unit_scores import Stretches
from phayang_tools.corpus import read_manifest
from phayang_tools.second_pass.first_pass import first_pass, sounds_of
from support.rows import rows_saying, sounds


@pytest.fixture(scope="module")
def model():
    return load_model("compact")


@pytest.fixture(scope="module")
def search(model):
    return DictationSearch(model, Dictation())


@pytest.fixture(scope="module")
def reviews(corpus, model, search):
    reviewer = Reviewer(model, search, models_for(model))
    clips = read_manifest(corpus / "dev" / "lotus")[::53]
    heard = [each for clip in clips for each in first_pass(model, search, read_pcm(clip.audio))]
    return [(each, Review(reviewer, each.speech, normalise=False)) for each in heard]


def toneless(hypothesis):
    return tuple(sound[:-2] for sound in sounds_of(word.heard for word in hypothesis.words))


def total(hypothesis):
    return hypothesis.sound_score - hypothesis.language_cost


def test_the_best_hypotheses_differ_and_the_first_is_what_the_first_pass_heard(reviews):
    for first, review in reviews:
        assert toneless(review.hypotheses[0]) == tuple(sound[:-2] for sound in first.sounds)
        assert len(set(map(toneless, review.hypotheses))) == len(review.hypotheses) <= 20
    assert sum(len(review.hypotheses) == 20 for _, review in reviews) > len(reviews) / 2


def test_the_graph_search_loses_no_hypothesis_that_the_graph_holds(reviews, search):
    opening_pause = search.plan.settings.pause_cost / NAT  # which the first pass starts in, for nothing
    for _, review in reviews:
        found = review.best({FIRST_PASS: 1}, ())
        assert total(found) == pytest.approx(max(map(total, review.hypotheses)) - opening_pause, abs=8)
        assert found not in review.hypotheses  # or the search gave up


@pytest.mark.parametrize("repair", REPAIRS)
def test_a_repair_adds_segments_and_removes_none(reviews, repair):
    sizes = np.zeros(2)
    for _, review in reviews:
        plain, repaired = review.graph(()).edges, review.graph([repair]).edges
        nodes, new_nodes = ({row for edge in edges for row in edge} for edges in (plain, repaired))
        assert plain <= repaired
        assert all(start < end for start, end in repaired)
        assert repair.startswith("split") or nodes == new_nodes
        sizes += len(plain), len(repaired)
    assert 1.1 < sizes[1] / sizes[0] < 3


def test_a_graph_too_large_to_search_leaves_the_choice_to_the_hypotheses(reviews, monkeypatch):
    monkeypatch.setattr(review_module, "_MOST_STRETCHES", 5)
    _, review = reviews[0]
    assert review.best({FIRST_PASS: 1, "segment": 0.2}, ()) in review.hypotheses


def test_segment_scores_can_choose_a_word_that_no_hypothesis_had(model, search):
    rows = rows_saying(model, 0.2, "กิน", 0.2)
    lattices, heard = Lattices(search), ScoredRows(UnitTable(model, search), rows)
    [best] = lattices.of_rows(rows, 1)
    stretches = Stretches(Graph.of([heard.segments(best.words)]), heard)
    scores = np.zeros((len(stretches.edges), len(PHONES)), np.float32)
    assert [word.heard.text for word in lattices.of_graph(*stretches.scores(1, scores)).words] == ["กิน"]
    scores[np.arange(1, 4), phones_of(sounds("นอน")[0])] = 60
    [word] = lattices.of_graph(*stretches.scores(0.1, scores)).words
    assert (word.heard.text, word.start, word.end) == ("นอน", 10, 19)
    assert [segment[:2] for segment in heard.syllables(best.words[0])[0]] == [(10, 13), (13, 16), (16, 19)]


def viterbi(rows, skip_cost):
    scores = np.full(rows.shape[1] + 2, -np.inf)
    scores[1] = 0  # just before the first state
    for row in rows:
        scores = np.r_[-np.inf, -np.inf, np.max([scores[2:], scores[1:-1], scores[:-2] - skip_cost], 0) + row]
    return max(scores[-1], scores[-2] - skip_cost)


def test_stretches_score_as_viterbi_does(model, search):
    random = np.random.default_rng(5)
    table = UnitTable(model, search)
    heard = ScoredRows(table, random.integers(-4000, 1, (30, model.state_count + model.tone_count), np.int16))
    stretches = np.array([(start, end) for start in (0, 7, 21) for end in start + np.array([1, 2, 3, 4, 9])])
    scores = heard.unit_scores(stretches)
    for syllable in sounds("ครับ กราฟ มา"):
        for unit, columns in zip((onset_unit(syllable), rhyme_unit(syllable)), table.columns(syllable), strict=True):
            wanted = [viterbi(heard.rows[start:end, columns], table.settings.skip_cost) for start, end in stretches]
            assert np.maximum(scores[:, unit], -(2**24)).tolist() == np.maximum(wanted, -(2**24)).tolist()


def test_random_rows_give_sentences_that_cover_them_or_none(model, search):
    random, lattices, table, found = np.random.default_rng(0), Lattices(search), UnitTable(model, search), 0
    for count in (1, 2, 5, 20, 60):
        rows = random.choice(np.array([0, -300, -32000], np.int16), (count, model.state_count + model.tone_count))
        for hypothesis in lattices.of_rows(rows, 20):
            segments = ScoredRows(table, rows).segments(hypothesis.words)
            assert [0, *(segment.end for segment in segments)] == [*(segment.start for segment in segments), count]
            found += 1
    assert found > 10
