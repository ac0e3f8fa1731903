"""What each system heard, as the thesis's tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from phayang_tools.alignment import ONSET_STATES, RHYME_STATES
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.errors import syllable_errors
from phayang_tools.evaluation.intervals import share_interval
from phayang_tools.evaluation.tables import Table
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.unit_sets import DEFAULT

ACOUSTIC, WITH_LANGUAGE = "acoustic only", "with the language model"
WIDE_PATHS, WIDE_BEAM = 1000, 140  # nats
WIDE = f"with the language model, and {WIDE_PATHS:,} paths in a beam of {WIDE_BEAM} nats for all"

# Maneenoi 2003, for men / women: speaker-independent syllable accuracy (Tables 5.7 and 5.8), and states.
_THESIS = {
    "monophone": {ACOUSTIC: "9.0 / about 11", WITH_LANGUAGE: "35.8 / 38.2", "states": "174"},
    "intra-triphone": {ACOUSTIC: "19.2 / 20.0", WITH_LANGUAGE: "46.3 / 49.0", "states": "4,455 / 4,011"},
    "inter-triphone": {ACOUSTIC: "24.8 / 28.8", WITH_LANGUAGE: "53.7 / 54.9", "states": "15,949 / 12,718"},
    "ci-initial-final": {ACOUSTIC: "25.6 / 26.6", WITH_LANGUAGE: "47.6 / 47.7", "states": "1,053"},
    "cd-initial-final": {ACOUSTIC: "29.3 / 30.4", WITH_LANGUAGE: "57.9 / 56.3", "states": "1,791"},
    "corm": {ACOUSTIC: "32.7 / 34.2", WITH_LANGUAGE: "61.7 / 61.9", "states": "1,779"},
    "porm": {ACOUSTIC: "34.1 / 36.7", WITH_LANGUAGE: "62.8 / 64.8", "states": "2,817"},
}
# Each keeps the tone last, which `syllable_errors` takes off.
_PARTS: dict[str, Callable[[str], str]] = {
    "syllable": lambda sound: sound,
    "onset": lambda sound: sound.partition("-")[0] + "-",
    "rhyme": lambda sound: sound.partition("-")[2],
}


@dataclass(frozen=True)
class Result:
    options: MixtureOptions
    states: int
    file_bytes: int
    onset_ms: float  # the mean, as the training speech was last aligned
    weights: dict[str, dict[str, float]]  # these three by condition
    heard: dict[str, list[list[str]]]  # the syllables of each clip
    cpu: dict[str, float]  # for a second of audio; and "scoring"

    @property
    def name(self) -> str:
        o = self.options
        shape = [
            (o.onset_states or o.rhyme_states) and f"{o.onset_states or ONSET_STATES}+{o.rhyme_states or RHYME_STATES}",
            o.gaussians and f"{o.gaussians} Gaussian{'s' * (o.gaussians > 1)}",
            o.tied_states and f"{o.tied_states} tied",
        ]
        return ", ".join([o.units, *(part for part in shape if part)])

    def in_thesis(self, figure: str) -> str:
        is_usual = replace(self.options, quick=False) == MixtureOptions(self.options.units)
        return _THESIS[self.options.units][WITH_LANGUAGE if figure == WIDE else figure] if is_usual else "-"


def tables(clips: Sequence[Clip], results: Sequence[Result]) -> Iterator[Table]:
    baseline = next((result for result in results if result.name == DEFAULT), results[0])
    for condition in baseline.heard:
        yield _accuracy(clips, results, baseline, condition)
    header = ["units", "states", "thesis's states", "mean onset", "file", "scoring", "search"]
    header += ["penalty alone", "penalty", "weight"]
    note = (
        "Scoring and search (with the language model) are CPU time for a second of audio. Penalties are nats for each "
        "syllable: without the language model, and with it at the weight shown. All were tuned on held-out speakers."
    )
    yield Table("Unit sets: size, speed and tuning", header, [_costs(result) for result in results], note)


def _accuracy(clips: Sequence[Clip], results: Sequence[Result], baseline: Result, condition: str) -> Table:
    said, speakers = [clip.columns["syllables"].split() for clip in clips], [clip.speaker for clip in clips]
    lengths = np.array([len(sounds) for sounds in said])

    def right(result: Result, part: str) -> NDArray[np.int64]:
        pairs = zip(said, result.heard[condition], strict=True)
        errors = [syllable_errors(*([*map(_PARTS[part], sounds)] for sounds in pair))[0] for pair in pairs]
        return np.array(lengths - errors, np.int64)

    def cell(counts: NDArray[np.int64], sign: str = "") -> str:
        interval = share_interval(100 * counts, lengths, speakers)
        shown = f"{100 * counts.sum() / lengths.sum():{sign}.1f}"
        return f"{shown} ({interval[0]:{sign}.1f} to {interval[1]:{sign}.1f})" if interval else shown

    rows, level = [], right(baseline, "syllable")
    for result in results:
        syllables, onsets, rhymes = (right(result, part) for part in _PARTS)
        lead = "" if result is baseline else cell(syllables - level, "+")
        rows.append([result.name, cell(syllables), lead, cell(onsets), cell(rhymes), result.in_thesis(condition)])
    header = ["units", "syllable", f"against {baseline.name}", "onset", "rhyme", "thesis, men / women"]
    note = (
        f"Accuracy in per cent, without tone, on {len(clips)} clips of `lotus` ({lengths.sum():,} syllables). "
        f"In brackets: 95% intervals from resampling its {len(set(speakers))} speakers, paired for the difference."
    )
    return Table(f"Unit sets, {condition}", header, rows, note)


def _costs(result: Result) -> list[str]:
    alone, both = result.weights[ACOUSTIC], result.weights[WITH_LANGUAGE]
    return [
        result.name,
        f"{result.states:,}",
        result.in_thesis("states"),
        f"{result.onset_ms:.0f} ms",
        f"{result.file_bytes / 1000:,.0f} kB",
        *(f"{1000 * result.cpu[part]:.1f} ms" for part in ("scoring", WITH_LANGUAGE)),
        *(f"{value:.1f}" for value in (alone["syllable_cost"], both["syllable_cost"], both["language_weight"])),
    ]
