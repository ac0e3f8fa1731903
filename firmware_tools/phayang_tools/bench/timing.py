"""What the tables of speed share."""

from collections.abc import Mapping

from phayang_tools.evaluation.systems import System
from phayang_tools.evaluation.tables import against_target

TIMING_ROWS = ("CPU for a second of audio", "speed against PocketSphinx")


def timing_cells(
    system: System, cpu: Mapping[System, float], seconds: float, targets: Mapping[str, float], digits: int
) -> list[str]:
    """A system's `TIMING_ROWS`, from the CPU time that each system took for `seconds` of audio."""
    if not seconds or cpu[system] <= 0:
        return ["too few clips"] * len(TIMING_ROWS)
    peer = next((other for other in cpu if other.model is None), None)
    ratio = against_target(cpu[peer] / cpu[system], targets.get(system.name), "x") if peer else "no peer"
    return [f"{1000 * cpu[system] / seconds:.{digits}f} ms", ratio]
