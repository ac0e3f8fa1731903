"""With a beam too wide to prune, the C search finds what a plain Viterbi search of the same graph finds."""

import numpy as np
import pytest
from decoder_speech import model

from phayang import Commands
from phayang._core import ffi, lib
from phayang.command_search import compile_graph
from phayang.graph_file import label_meaning
from phayang.model import aligned_block
from phayang.scores import score

FLOOR, SKIP, COMMAND_COST = 12 * 256, 300, 8 * 256


def viterbi(graph, units, rows):
    """The best score of any whole path, from any row to any later one, over that of silence."""
    gains = rows - rows[:, : units.silence_states].max(axis=1, keepdims=True)
    reached = np.full((graph.node_count, len(rows) + 1), -np.inf)  # before each row
    reached[0] = 0
    for arc in graph.arcs:
        leaving = np.maximum.accumulate(reached[arc.source]) - round(256 * arc.cost)  # waiting gains nothing
        if arc.said:
            states = units.states(arc.said)
            scores, entering, leaving = np.full(len(states), -np.inf), leaving, np.full(len(rows) + 1, -np.inf)
            for row in range(len(rows)):
                stepped = np.append(entering[row], scores[:-1])
                skipped = np.append([-np.inf] * 2, scores[:-2] - SKIP)
                scores = np.max([scores, stepped, skipped], axis=0) + gains[row, states]
                leaving[row + 1] = scores[-1]
        reached[arc.target] = np.maximum(reached[arc.target], leaving)
    return reached[-1].max()


def search(commands, rows):
    settings = ffi.new("phy_settings *")
    lib.phy_default_settings(model().handle, settings)
    settings.scale_q8, settings.floor_q8, settings.skip_q8, settings.tone_q8 = 256, FLOOR, SKIP, 0
    settings.talk_q8, settings.beam_q8 = 2 * FLOOR, 1000 * 256  # talk is never better than silence
    graph, found = compile_graph(commands, model()), ffi.new("phy_candidate[16]")
    _memory, arena = aligned_block(graph.arena_bytes)
    scores = ffi.from_buffer("int16_t[]", rows)
    count = lib.phy_search_rows(arena, graph.handle, settings, lib.PHY_COMMANDS, scores, len(rows), found, 16)
    best = max(found[0:count], key=lambda candidate: candidate.gain_q8)
    return best.gain_q8 + COMMAND_COST, best.meaning


@pytest.mark.parametrize("said", ["ลด เสียง", "เปิด ลูป", "ปิด โปรแกรม"])
def test_score_and_winner_are_those_of_a_full_search(player, said):
    phrases = ["ลด เสียง", "ปิด เสียง", "เปิด ลูป", "ปิด ลูป", "เปิด โปรแกรม", "ปิด โปรแกรม"]
    rows = score(model(), player.tight(said))
    floored = np.maximum(rows, -FLOOR).astype(float)
    expected = {text: viterbi(Commands.from_phrases([text]).graph, model().units, floored) for text in phrases}
    commands = Commands.from_phrases(phrases)
    meanings = {label_meaning(index, label): label.text for index, label in enumerate(commands.graph.labels)}

    gain, meaning = search(commands, rows)

    assert gain == max(expected.values())
    assert meanings[meaning] == max(expected, key=expected.get) == said
