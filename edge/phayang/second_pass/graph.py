"""The segments that the second pass may choose from, and the steps that add those which the first pass missed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from phayang.second_pass.models import Detectors
from phayang.second_pass.phones import Segment
from phayang.second_pass.sound import Places, Sound, running_sums

Edge = tuple[int, int]  # a start and an end, in rows

_LONGEST_MERGED, _SHORTEST_PART, _LONGEST_SPLIT = 30, 4, 60  # frames
_MANNER_REACH = 2  # frames on each side of a change
_MOST_EDGES_A_FRAME = 2  # several times the usual; time and memory grow with it


@dataclass(frozen=True)
class Graph:
    edges: frozenset[Edge]

    @classmethod
    def of(cls, sentences: Iterable[Sequence[Segment]]) -> "Graph":
        return cls(frozenset((start, end) for segments in sentences for start, end, _ in segments))

    def as_array(self) -> Places:
        """In order of start, then of end."""
        return np.array(sorted(self.edges), np.int64)


def merge_by_discontinuity(graph: Graph, sound: Sound, detectors: Detectors) -> Graph:
    """Spans each boundary at which the spectrum hardly changes."""
    is_boundary = detectors.is_boundary(sound, np.arange(_row_count(graph) + 1)).tolist()
    return _merged(graph, sound, lambda start, middle, end: not is_boundary[middle])


def merge_by_manner(graph: Graph, sound: Sound, detectors: Detectors) -> Graph:
    """Spans each pair of neighbours that are of one broad class."""
    sums = running_sums(detectors.broad_classes(sound))[:: sound.frame_step]
    last = len(sums) - 1

    def manner(start: int, end: int) -> int:
        return int((sums[min(end, last)] - sums[start]).argmax())

    return _merged(graph, sound, lambda start, middle, end: manner(start, middle) == manner(middle, end))


def split_by_discontinuity(graph: Graph, sound: Sound, detectors: Detectors) -> Graph:
    """Cuts at each peak of spectral change that is like a boundary."""
    rows = np.arange(_row_count(graph))
    changes = sound.changes(rows)
    peaks = rows[1:-1][(changes[1:-1] > changes[:-2]) & (changes[1:-1] >= changes[2:])]
    return _split(graph, sound, peaks[detectors.is_boundary(sound, peaks)])


def split_by_manner(graph: Graph, sound: Sound, detectors: Detectors) -> Graph:
    """Cuts at each lasting change of broad class that is like a boundary."""
    manners = detectors.broad_classes(sound).argmax(1)
    frames = np.arange(_MANNER_REACH, len(manners) - _MANNER_REACH + 1)
    around = manners[frames[:, None] + np.arange(-_MANNER_REACH, _MANNER_REACH)]
    before, after = around[:, :_MANNER_REACH], around[:, _MANNER_REACH:]
    lasting = (np.ptp(before, axis=1) == 0) & (np.ptp(after, axis=1) == 0) & (before[:, 0] != after[:, 0])
    rows = np.unique(frames[lasting] // sound.frame_step)
    return _split(graph, sound, rows[detectors.is_boundary(sound, rows)])


REPAIRS = {
    repair.__name__: repair
    for repair in (merge_by_discontinuity, merge_by_manner, split_by_discontinuity, split_by_manner)
}


def _row_count(graph: Graph) -> int:
    return max(end for _, end in graph.edges)


def _room(graph: Graph, sound: Sound) -> int:
    return _MOST_EDGES_A_FRAME * sound.frame_step * _row_count(graph)


def _merged(graph: Graph, sound: Sound, belong_together: Callable[[int, int, int], bool]) -> Graph:
    """Going from the last row to the first, what starts later is complete, merged segments included."""
    ends_from: defaultdict[int, list[int]] = defaultdict(list)
    for start, end in sorted(graph.edges):
        ends_from[start].append(end)
    longest, room = _LONGEST_MERGED // sound.frame_step, _room(graph, sound) - len(graph.edges)
    for start in sorted(ends_from, reverse=True):
        own = ends_from[start]
        for middle in own:  # which grows
            for end in ends_from[middle]:
                if room > 0 and end - start <= longest and end not in own and belong_together(start, middle, end):
                    own.append(end)
                    room -= 1
    return Graph(frozenset((start, end) for start, ends in ends_from.items() for end in ends))


def _split(graph: Graph, sound: Sound, cuts: Places) -> Graph:
    shortest, room = _SHORTEST_PART // sound.frame_step, _room(graph, sound)
    edges = set(graph.edges)
    for start, end in sorted(graph.edges):
        if end - start <= _LONGEST_SPLIT // sound.frame_step and len(edges) < room:
            for cut in cuts[(start + shortest <= cuts) & (cuts <= end - shortest)].tolist():
                edges |= {(start, cut), (cut, end)}
    return Graph(frozenset(edges))
