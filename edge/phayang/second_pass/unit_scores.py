"""From phoneme segments to the onsets and rhymes that the lexical trees are made of.

An onset or an open rhyme fills one segment. A closed rhyme fills two in a row, by the best of the ways to part it.
"""

from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from phayang.dictation.inventory import ONSETS, RHYMES
from phayang.second_pass.graph import Graph
from phayang.second_pass.lattice import NAT
from phayang.second_pass.phones import SILENCE, phones_of
from phayang.second_pass.sound import Features, running_sums
from phayang.second_pass.stretches import ScoredRows

_UNIT_PHONES = [phones_of(s)[:1] for s in ONSETS] + [phones_of(s)[1:] for s in RHYMES]
_SINGLE = np.array([(unit, *phones) for unit, phones in enumerate(_UNIT_PHONES) if len(phones) == 1]).T
_CLOSED = np.array([(unit, *phones) for unit, phones in enumerate(_UNIT_PHONES) if len(phones) == 2]).T
_PAUSE, _TONES = len(_UNIT_PHONES), 5
_UNFIT = -(1 << 24)
_LONGEST_PAIR = 150  # frames
_AT_ONCE = 256  # stretches, to keep the arrays between steps small


class Stretches:
    """Every run of rows that one unit may fill in a graph, in order of start and then of end."""

    def __init__(self, graph: Graph, heard: ScoredRows) -> None:
        self._heard, self._table = heard, heard.table
        self.edges = graph.as_array()
        starting: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for number, (start, end) in enumerate(self.edges.tolist()):
            starting[start].append((number, end))
        self._ways: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)  # -1: no second segment
        for first, (start, middle) in enumerate(self.edges.tolist()):
            self._ways[start, middle].append((first, -1))
            for second, end in starting[middle]:
                if (end - start) * heard.table.model.frame_step <= _LONGEST_PAIR:
                    self._ways[start, end].append((first, second))
        self.rows = np.array(sorted(self._ways), np.int64)

    def scores(self, first_pass_weight: float, phone_scores: Features) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """The stretches in order of end, and their scores as the core takes them. `phone_scores` go by `edges`."""
        order = np.argsort(self.rows[:, 1], kind="stable")
        scores = np.empty((len(order), _PAUSE + 1 + _TONES), np.int32)
        for at in range(0, len(order), _AT_ONCE):
            part = order[at : at + _AT_ONCE]
            heard = self._first_pass[part]
            total = heard * np.float32(first_pass_weight) + NAT * self._segment_scores(self.rows[part], phone_scores)
            scores[at : at + _AT_ONCE] = np.where(heard > _UNFIT, np.clip(total, _UNFIT, -_UNFIT), _UNFIT)
        return self.rows[order], scores

    def _segment_scores(self, stretches: NDArray[np.int64], phone_scores: Features) -> Features:
        own = [self._ways[start, end] for start, end in stretches.tolist()]
        first, second = np.array([way for ways in own for way in ways]).T
        scores = np.full((len(first), _PAUSE + 1 + _TONES), -np.inf, np.float32)
        single, double = np.flatnonzero(second < 0), np.flatnonzero(second >= 0)
        scores[np.ix_(single, _SINGLE[0])] = phone_scores[first[single]][:, _SINGLE[1]]
        scores[single, _PAUSE] = phone_scores[first[single], SILENCE]
        vowels, finals = phone_scores[first[double]][:, _CLOSED[1]], phone_scores[second[double]][:, _CLOSED[2]]
        scores[np.ix_(double, _CLOSED[0])] = vowels + finals
        scores[:, _PAUSE + 1 :] = 0
        return np.maximum.reduceat(scores, np.cumsum([0, *map(len, own[:-1])]))

    @cached_property
    def _first_pass(self) -> NDArray[np.int32]:
        """What the beam would give each unit, a pause and each tone."""
        model, settings, rows = self._table.model, self._table.settings, self._heard.rows
        scores = np.zeros((len(self.rows), _PAUSE + 1 + _TONES), np.int32)
        for at in range(0, len(self.rows), _AT_ONCE):
            scores[at : at + _AT_ONCE, :_PAUSE] = self._heard.unit_scores(self.rows[at : at + _AT_ONCE])

        silence = rows[:, : model.silence_states].max(1).astype(np.int32) + settings.silence_bonus
        tones = rows[:, model.state_count : model.state_count + model.tone_count].astype(np.int32)
        tones = (tones - tones.max(1, keepdims=True, initial=_UNFIT)) * settings.tone_weight / NAT
        sums = running_sums(np.column_stack([silence, tones]))
        summed = np.maximum(sums[self.rows[:, 1]] - sums[self.rows[:, 0]], _UNFIT + 1)
        scores[:, _PAUSE : _PAUSE + 1 + model.tone_count] = summed
        scores[:, _PAUSE] -= settings.pause_cost
        return scores
