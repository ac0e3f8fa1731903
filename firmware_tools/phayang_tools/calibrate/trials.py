"""Takes set against lists of phrases, and the candidates that the C search finds in them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phayang import Commands, Model
from phayang._core import ffi, lib
from phayang.command_search import compile_graph
from phayang.graph_file import label_meaning
from phayang.model import aligned_block
from phayang_tools.calibrate import phrases
from phayang_tools.calibrate.phrases import Phrase, distinct, length_of, sound_of
from phayang_tools.calibrate.takes import Take

LISTED, OTHER_TALK, NOT_THAI = "listed", "other talk", "noise or not Thai"
ANOTHER_WORD, ANOTHER_SOUND, HALF, RUN_ON = "one word differs", "one sound differs", "half a command", "run-on"

_LIST_SIZES = (3,) * 15 + (10,) * 5 + (30,) * 3 + (100, 100, 300)
_LARGEST_LIST = 3000
_WAKE_PHRASES = 100
_MOST_CANDIDATES = 64
_CANDIDATE = np.dtype([("rows", "<i4", 2), ("gain", "<i4"), ("meaning", "<u4"), ("cues", "<i4", lib.PHY_CUES)])

Rows = Mapping[Take, NDArray[np.int16]]  # as the model scores each


class PhraseList:
    def __init__(self, listed: Sequence[Phrase], model: Model, *, particles: bool = True) -> None:
        sounds = {" ".join(phrase): sound_of(phrase) for phrase in distinct(listed)}
        commands = Commands.from_phrases(sounds, particles)
        self.graph = compile_graph(commands, model)
        self.sound_of_meaning = {
            label_meaning(index, label): sounds[label.text]
            for index, label in enumerate(commands.graph.labels)
            if label.kind == "intent"
        }
        self.sounds = set(self.sound_of_meaning.values())


@dataclass(frozen=True)
class Trial:
    take: Take
    phrase_list: PhraseList
    kind: str


@dataclass(frozen=True)
class Outcome:
    """A trial's candidates."""

    trial: Trial
    cues: NDArray[np.int32]
    gains: NDArray[np.int32]
    right: NDArray[np.bool_]

    @property
    def best_is_right(self) -> bool:
        return len(self.gains) > 0 and bool(self.right[self.gains.argmax()])


def command_trials(takes: list[Take], pool: Sequence[Phrase], model: Model, rng: np.random.Generator) -> list[Trial]:
    """Every take against a list that has its phrase, one that has not, and one that nearly has."""
    near_misses: list[tuple[str, Callable[[Take], Phrase]]] = [
        (ANOTHER_WORD, lambda take: phrases.with_another_word(take.phrase, pool, rng)),
        (ANOTHER_SOUND, lambda take: phrases.with_another_sound(take.phrase, rng)),
        (HALF, lambda take: phrases.with_more_words(take.phrase, pool, rng)),
        (RUN_ON, lambda take: take.parts[rng.integers(len(take.parts))] if take.parts else ()),
    ]
    trials: list[Trial] = []

    def filled(listed: list[Phrase], size: int) -> PhraseList:
        return PhraseList(_some(pool, max(size - len(listed), 1), rng) + listed, model)

    def add(group: Sequence[Take], phrase_list: PhraseList, kind: str = OTHER_TALK) -> None:
        for take in group:
            is_listed = sound_of(take.phrase) in phrase_list.sounds
            trials.append(Trial(take, phrase_list, LISTED if is_listed else kind if take.phrase else NOT_THAI))

    for size, group in _groups(takes, rng):
        spoken = [take for take in group if take.phrase]
        # Real lists hold phrases that are much alike.
        alike = [phrases.with_another_word(take.phrase, pool, rng) for take in spoken[: size // 3]]
        add(group + _some(takes, len(group), rng), filled(alike + [take.phrase for take in spoken], size))
        for turn in rng.permutation(len(near_misses))[:2]:
            kind, miss = near_misses[turn]
            missed = [(take, phrase) for take in spoken if (phrase := miss(take))]
            add([take for take, _ in missed], filled([phrase for _, phrase in missed], min(size, 30)), kind)
    group = _some(takes, min(len(takes) // 6, _LARGEST_LIST // 5), rng)
    add(group, filled([take.phrase for take in group[::2] if take.phrase], _LARGEST_LIST))
    return trials


def wake_trials(takes: list[Take], pool: Sequence[Phrase], model: Model, rng: np.random.Generator) -> list[Trial]:
    """Many wake phrases are tried at once, which gives hundreds of hours of talk for each to sit through."""
    long_enough = [phrase for phrase in pool if 3 <= length_of(phrase) <= 7] or list(pool)
    trials = []
    order = _some(takes, len(takes), rng)
    for first in range(0, len(order), _WAKE_PHRASES):
        group = order[first : first + _WAKE_PHRASES]
        spoken = [[part for part in (take.phrase, *take.parts) if 3 <= length_of(part) <= 7] for take in group]
        listed = [parts[0] if rng.random() < 0.6 else parts[rng.integers(len(parts))] for parts in spoken if parts]
        phrase_list = PhraseList(_some(long_enough, _WAKE_PHRASES - len(listed), rng) + listed, model, particles=False)
        for take in group:
            is_said = any(sound in sound_of(take.phrase) for sound in phrase_list.sounds)
            trials.append(Trial(take, phrase_list, LISTED if is_said else OTHER_TALK if take.phrase else NOT_THAI))
    return trials


def run_trials(trials: Sequence[Trial], rows_of: Rows, settings: Any, *, spot: bool = False) -> list[Outcome]:
    """`settings` is a `phy_settings *`."""
    _memory, arena = aligned_block(max((trial.phrase_list.graph.arena_bytes for trial in trials), default=0))
    found = np.zeros(_MOST_CANDIDATES, _CANDIDATE)
    out, mode = ffi.from_buffer("phy_candidate[]", found), lib.PHY_SPOT if spot else lib.PHY_COMMANDS
    outcomes = []
    for trial in trials:
        rows, graph, said = rows_of[trial.take], trial.phrase_list.graph.handle, sound_of(trial.take.phrase)
        scores = ffi.from_buffer("int16_t[]", rows)
        candidates = found[: lib.phy_search_rows(arena, graph, settings, mode, scores, len(rows), out, len(out))].copy()
        heard = [trial.phrase_list.sound_of_meaning[meaning] for meaning in candidates["meaning"].tolist()]
        right = np.array([sound in said if spot else sound == said for sound in heard], bool)
        # A listed part of what was said may stand between real pauses. Only a run-on is known not to.
        fair = right | np.array([trial.kind == RUN_ON or sound not in said for sound in heard], bool)
        outcomes.append(Outcome(trial, candidates["cues"][fair], candidates["gain"][fair], right[fair]))
    return outcomes


def _some(items: Sequence[Any], count: int, rng: np.random.Generator) -> list[Any]:
    return [items[index] for index in rng.choice(len(items), np.clip(count, 0, len(items)), replace=False)]


def _groups(takes: list[Take], rng: np.random.Generator) -> Iterator[tuple[int, list[Take]]]:
    """A list's size, and takes to fill some of it."""
    left = _some(takes, len(takes), rng)
    for size in cycle(_LIST_SIZES):
        if not left:
            return
        count = min(size, 10 + size // 4)
        yield size, left[:count]
        del left[:count]
