"""What a worker does with one shard. Alignments go to the work folder; only sums come back."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang.units import Units
from phayang_tools.alignment import SILENCE, Alignment, Transcript, load_alignments, save_alignments
from phayang_tools.mixture.copies import PADDING
from phayang_tools.mixture.gaussians import Mixtures, Sums
from phayang_tools.mixture.phones import PHONES, flat_start, silence_bonus
from phayang_tools.mixture.shards import Shard, Utterance, split_clips
from phayang_tools.storage import load_arrays
from phayang_tools.unit_sets.base import UnitSet

_Labelled = tuple[NDArray[np.int16], NDArray[np.int32], float]  # frames, their states, and their weight


def alignments_of(shard: Shard, folder: Path) -> list[Alignment | None]:
    saved = load_alignments(shard.file_in(folder, ".json"))
    return [alignment if usable else None for alignment, usable in zip(saved, shard.usable, strict=True)]


def flat_sums(blank: Mixtures, shard: Shard) -> Sums:
    utterances = filter(None, shard.utterances())
    return _sums(blank, (_labelled(u, flat_start(u.words, u.loud), PHONES) for u in utterances))


def realign(units: Units, scorer: Mixtures, folder: Path, grown: Mixtures, shard: Shard) -> Sums:
    """Leaves the alignments by `scorer` in `folder`, and returns their sums for `grown`."""
    utterances = list(shard.utterances())
    alignments = [utterance and _align(utterance, units, scorer) for utterance in utterances]
    save_alignments(shard.file_in(folder, ".json"), alignments)
    return _sums(grown, (_labelled(u, a, units) for u, a in zip(utterances, alignments, strict=True) if u and a))


def aligned_sums(units: Units, folder: Path, copies: Path | None, mixtures: Mixtures, shard: Shard) -> Sums:
    parts = {index: _labelled(utterance, alignment, units) for index, utterance, alignment in _aligned(shard, folder)}
    return _sums(mixtures, [*parts.values(), *(_copied(parts, shard.file_in(copies, ".npz")) if copies else ())])


def seed_units(unit_set: UnitSet, phones: Path, folder: Path, shard: Shard) -> None:
    save_alignments(shard.file_in(folder, ".json"), [a and unit_set.seed(a) for a in alignments_of(shard, phones)])


def untied_sums(unit_set: UnitSet, folder: Path, shard: Shard) -> dict[Any, Sums]:
    """The sums of each state before tying. Silence is not among them."""
    numbers: dict[Any, int] = {}
    parts = []
    for _, utterance, alignment in _aligned(shard, folder):
        keys, labels = unit_set.untied(alignment, len(utterance.frames))
        renumbered = np.array([*(numbers.setdefault(key, len(numbers)) for key in keys), 0], np.int32)
        parts.append((utterance.frames[labels >= 0], renumbered[labels[labels >= 0]], utterance.weight))
    if not parts:
        return {}
    return dict(zip(numbers, _sums(Mixtures.blank(len(numbers), parts[0][0].shape[1]), parts), strict=True))


def misfits(phones: Mixtures, folder: Path, shard: Shard) -> NDArray[np.float64]:
    """For each clip, the nats a frame by which its text scores under the best states. NaN where it is not aligned."""
    found = np.full(len(shard.usable), np.nan)
    for index, utterance, alignment in _aligned(shard, folder):
        labels = alignment.labels(len(utterance.frames), PHONES)[::3]
        scores = phones.score(utterance.frames[::3], range(PHONES.state_count))
        shortfall = (scores.max(1) - scores[np.arange(len(labels)), labels]).sum()
        found[index] = shortfall / max(1, np.count_nonzero(labels))
    return found


def _align(utterance: Utterance, units: Units, scorer: Mixtures) -> Alignment | None:
    transcript = Transcript(utterance.words, units)
    states, columns = np.unique(transcript.states, return_inverse=True)
    scores = scorer.score(utterance.frames, states)
    scores[:, SILENCE] += silence_bonus(utterance.loud)
    return transcript.align(scores, columns)


def _aligned(shard: Shard, folder: Path) -> Iterator[tuple[int, Utterance, Alignment]]:
    for index, (utterance, alignment) in enumerate(zip(shard.utterances(), alignments_of(shard, folder), strict=True)):
        if utterance and alignment:
            yield index, utterance, alignment


def _labelled(utterance: Utterance, alignment: Alignment, units: Units) -> _Labelled:
    return utterance.frames, alignment.labels(len(utterance.frames), units), utterance.weight


def _copied(originals: dict[int, _Labelled], path: Path) -> Iterator[_Labelled]:
    saved = load_arrays(path)
    frames, origins = (split_clips(saved[name], saved["lengths"]) for name in ("frames", "origins"))
    for index, (_, labels, weight) in originals.items():
        yield frames[index], np.where(origins[index] == PADDING, SILENCE, labels[origins[index]]), weight


def _sums(mixtures: Mixtures, parts: Iterable[_Labelled]) -> Sums:
    kept = list(parts)
    if not kept:
        return np.zeros((len(mixtures.means), 2 * mixtures.means.shape[1] + 1))
    frames, labels, weights = zip(*kept, strict=True)
    of_frames = np.repeat(np.array(weights, np.float32), [len(part) for part in labels])
    return mixtures.sums(np.concatenate(frames), np.concatenate(labels), of_frames)
