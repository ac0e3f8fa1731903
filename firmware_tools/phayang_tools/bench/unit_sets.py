"""The seven unit sets beside each other. `phayang-tools compare-units` runs the same, and other shapes too."""

from collections.abc import Iterator

from phayang_tools.bench.context import Bench
from phayang_tools.evaluation.tables import Table
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.unit_sets import NAMES
from phayang_tools.unit_sets.comparison import compare


def run(bench: Bench) -> Iterator[Table]:
    systems = [MixtureOptions(name) for name in NAMES]
    yield from compare(bench.corpus, bench.work or bench.scratch, systems, bench.every, bench.jobs)
