"""The tone HMMs and frameworks beside the shipped system. `phayang-tools tone-systems compare` has more options."""

from collections.abc import Iterator

from phayang.model import load_model
from phayang_tools.bench.context import Bench
from phayang_tools.evaluation.tables import Table
from phayang_tools.tone_systems.comparison import compare
from phayang_tools.tone_systems.design import CONTEXTS, PITCH_FORMS, Design, designs


def run(bench: Bench) -> Iterator[Table]:
    chosen = designs(CONTEXTS, PITCH_FORMS, [Design().states])
    return compare(bench.corpus, bench.work or bench.scratch, load_model(bench.main_model), chosen, bench.every)
