"""Commands in quiet: forced accuracy, and right and false accepts."""

from collections.abc import Iterator

from phayang_tools.bench.context import COMMAND_SETS, Bench
from phayang_tools.bench.figures import Figure, Trial, measure
from phayang_tools.evaluation.scoring import is_accepted, without_phrases
from phayang_tools.evaluation.tables import Table

NOTE = (
    "`player` and `social`, each with its own phrases as the list. Forced accuracy is at threshold 0, accepts at the "
    "default threshold. Right: the one accepted command is the true one. False: any command is accepted in a clip of "
    "the other set, or of `lotus`, that holds no listed phrase."
)


def run(bench: Bench) -> Iterator[Table]:
    own, foreign = [], []
    for name in COMMAND_SETS:
        phrases = bench.phrases(name)
        commands = bench.command_file(phrases)
        others = [clip for other in (*COMMAND_SETS, "lotus") if other != name for clip in bench.clips(other)]
        own.append(Trial(bench.clips(name), commands))
        foreign.append(Trial(without_phrases(others, phrases), commands))
    ceilings = {"mixture": 5, "compact": 2, "accurate": 0.5}
    figures = [
        Figure("forced accuracy", own, {"mixture": 96, "compact": 99, "accurate": 99.5}),
        Figure("right accepts", own, {"mixture": 90, "compact": 95, "accurate": 98}, threshold=None),
        Figure("false accepts", foreign, ceilings, threshold=None, counts=is_accepted, at_most=True),
    ]
    return measure(bench, "Commands", figures, NOTE)
