"""Rows that spell the states of a sentence must be followed without loss: each search has to use the true contexts."""

import numpy as np
import pytest

from phayang import Commands, load_commands, load_model
from phayang._core import ffi, lib
from phayang.audio.files import read_pcm
from phayang.command_search import compile_graph
from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.dictation.settings import default_settings
from phayang.graph_contexts import in_context
from phayang.model import aligned_block
from phayang.scores import score
from phayang.thai.pronounce import Pronouncer
from phayang_tools.alignment import SILENCE, Transcript
from phayang_tools.corpus import read_manifest
from phayang_tools.unit_sets import NAMES
from support.rows import sounds

SETS = [(name,) for name in NAMES] + [("corm", 3, 5), ("corm", 3, 3), ("porm", 7, 12), ("inter-triphone", 2, 9)]
SENTENCES = ["วันนี้อากาศดีมาก", "เขาซื้อ|เสื้อที่ตลาดเมื่อวาน", "ครูพา|นักเรียนไปทะเล"]  # | is a pause


def states_saying(units, sentence):
    states = [SILENCE] * 15
    for part in sentence.split("|"):
        said = [None, *sounds(part), None]
        for before, syllable, after in zip(said, said[1:-1], said[2:], strict=False):
            states += units.states(syllable, before, after)
        states += [SILENCE] * 15
    return np.repeat(states, 2)


def rows_of(units, states, wrong_nats=60):
    return np.where(np.arange(units.state_count) == states[:, None], 0, -256 * wrong_nats).astype(np.int16)


@pytest.mark.parametrize("spec", SETS, ids=str)
def test_dictation_follows_the_true_states_through_words_and_pauses(model_of, spec):
    model = model_of(*spec)
    search = DictationSearch(model, Dictation(), 0, default_settings(model))
    for sentence in SENTENCES:
        costs = []
        for wrong_nats in (60, 120):
            [heard] = search.replay(rows_of(model.units, states_saying(model.units, sentence), wrong_nats))
            assert heard.text.replace(" ", "") == sentence.replace("|", "")
            costs.append(search.cues().cost)
        assert costs[0] == costs[1]  # so no row was spent in a wrong state


@pytest.mark.parametrize("name", ["intra-triphone", "inter-triphone", "porm"])
def test_dictation_does_not_take_the_states_of_another_context(model_of, name):
    model = model_of(name)
    units, said = model.units, sounds(SENTENCES[0])
    stand_ins = [units.onsets[f"{s.initial}_{s.vowel[0]}"] + units.rhymes[f"{s.vowel}_{s.final}"] for s in said]
    true = states_saying(units, SENTENCES[0])
    others = true.copy()
    others[true != SILENCE] = np.repeat(np.concatenate(stand_ins), 2)
    search, costs = DictationSearch(model, Dictation(), 0, default_settings(model)), []
    for rows in (rows_of(units, true), np.maximum(rows_of(units, true) - 256, rows_of(units, others))):
        assert [heard.text for heard in search.replay(rows)] == [SENTENCES[0]]
        costs.append(search.cues().cost * len(said))
    assert costs[1] - costs[0] == pytest.approx(np.count_nonzero(true != others), abs=0.1)
    assert (true != others).any()


def test_pieces_without_context_give_what_chains_give(corpus, monkeypatch):
    """A network on real speech, so with skips, tones and casual forms."""
    model = load_model("compact")
    chains = DictationSearch(model, Dictation(), 0)
    monkeypatch.setattr("phayang.dictation.search.fits_chains", lambda units: False)
    pieces = DictationSearch(model, Dictation(), 0)
    assert pieces.plan.contexts
    for clip in read_manifest(corpus / "dev/lotus")[::60]:
        rows = score(model, read_pcm(clip.audio))
        assert list(pieces.replay(rows)) == list(chains.replay(rows)) != []


@pytest.mark.parametrize("spec", SETS, ids=str)
def test_alignment_recovers_the_true_states(model_of, spec):
    units = model_of(*spec).units
    for sentence in SENTENCES:
        states = states_saying(units, sentence)
        transcript = Transcript(Pronouncer().phrase(sentence.replace("|", " ")), units)
        alignment = transcript.align(rows_of(units, states).astype(np.float32), transcript.states)
        assert alignment.labels(len(states), units).tolist() == states.tolist()


@pytest.mark.parametrize("name", NAMES)
def test_commands_follow_the_true_states(model_of, name):
    model = model_of(name)
    graph = compile_graph(Commands.from_phrases([s.replace("|", " ") for s in SENTENCES]), model)
    settings, found = ffi.new("phy_settings *"), ffi.new("phy_candidate[16]")
    lib.phy_default_settings(model.handle, settings)
    _owner, arena = aligned_block(graph.arena_bytes)
    for sentence in SENTENCES:
        rows = rows_of(model.units, states_saying(model.units, sentence))
        scores = ffi.from_buffer("int16_t[]", rows)
        assert lib.phy_search_rows(arena, graph.handle, settings, lib.PHY_COMMANDS, scores, len(rows), found, 16) == 1
        assert found[0].cues_q8[lib.PHY_CUE_WORST_DEFICIT] == 0
        assert found[0].cues_q8[lib.PHY_CUE_FREE_DEFICIT] < 256


def test_an_expanded_graph_has_each_path_with_and_without_pauses(model_of, tmp_path):
    (tmp_path / "c.yaml").write_text(
        "language: th\nintents:\n  Set:\n    data:\n      - sentences: ['[ช่วย] (เปิด|หรี่) [{n}] (ไฟ|แอร์)']\n"
        "lists:\n  n:\n    range: {from: 1, to: 3}\n",
        "utf-8",
    )
    units, graph = model_of("inter-triphone").units, load_commands(tmp_path / "c.yaml").graph
    expanded, arc_sounds = in_context(graph, units)
    leaving = {}
    for arc, sound in zip(expanded.arcs, arc_sounds, strict=True):
        leaving.setdefault(arc.source, []).append((arc, sound))
    assert list(leaving) == list(range(expanded.node_count - 1))

    rng = np.random.default_rng(0)
    for _ in range(100):
        node, path = 0, []
        while node < graph.node_count - 1:
            arcs = [arc for arc in graph.arcs if arc.source == node]
            path.append(arcs[rng.integers(len(arcs))])
            node = path[-1].target
        said = [None]
        for arc in path:
            said += [arc.said] + [None] * (rng.random() < 0.3) if arc.said else []
        states = (units.states(s, b, a) for b, s, a in zip(said, said[1:], [*said[2:], None], strict=False) if s)
        nodes = {0}
        for arc in path:
            wanted = arc.said and (arc.said, tuple(next(states)))
            nodes = {a.target for n in nodes for a, sound in leaving.get(n, ()) if (a[2:], sound) == (arc[2:], wanted)}
        assert expanded.node_count - 1 in nodes
