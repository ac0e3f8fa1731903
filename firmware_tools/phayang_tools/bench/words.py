"""Single words, many of which differ in one sound or in tone alone."""

from collections.abc import Iterator

from phayang_tools.bench.context import Bench
from phayang_tools.bench.figures import Figure, Trial, measure
from phayang_tools.evaluation.tables import Table

NOTE = "Forced accuracy on `words`, with all its words as the list. One speaker: a woman, by her pitch."


def run(bench: Bench) -> Iterator[Table]:
    clips, commands = bench.clips("words"), bench.command_file(bench.phrases("words"))
    figures = [
        Figure("quiet", [Trial(clips, commands)], {"compact": 65, "accurate": 80}),
        Figure("coffee-shop, 10 dB", [Trial(bench.in_noise(clips), commands)], {"compact": 55, "accurate": 72}),
    ]
    return measure(bench, "Single words", figures, NOTE)
