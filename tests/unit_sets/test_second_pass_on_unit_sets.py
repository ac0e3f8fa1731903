"""The second pass takes a user's mixture model, whatever its units."""

import numpy as np
import pytest

from phayang import Dictation
from phayang.dictation.search import DictationSearch
from phayang.second_pass.models import models_for
from phayang.second_pass.recipe import recipe_for
from phayang.second_pass.review import Review, Reviewer, Speech
from support.rows import rows_saying


@pytest.mark.parametrize(("name", "by_graph"), [("corm", True), ("monophone", True), ("porm", False)])
def test_the_words_and_their_phonemes_are_found(model_of, name, by_graph):
    model = model_of(name)
    rows = rows_saying(model, 0.2, "ฉันรักเธอ", 0.2)
    pcm = np.random.default_rng(0).integers(-99, 99, 160 * len(rows), np.int16)
    reviewer = Reviewer(model, DictationSearch(model, Dictation()), models_for(model))
    review = Review(reviewer, Speech(0, pcm, rows), normalise=False)
    best = review.best(recipe_for(model).weights, ())
    assert "".join(word.heard.text for word in best.words) == "ฉันรักเธอ"
    assert (best not in review.hypotheses) == by_graph
    assert len(review.heard.segments(best.words)) == 8 + 2
