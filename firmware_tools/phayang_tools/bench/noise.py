"""Commands in noise, and in louder noise across a room."""

from collections.abc import Iterator

from phayang_tools.bench.context import COMMAND_SETS, Bench
from phayang_tools.bench.figures import Figure, Trial, measure
from phayang_tools.evaluation.tables import Table

NOTE = (
    "Forced accuracy on `player` and `social`. The noise is that many dB below the louder half of the clip's 20 ms "
    "frames, and is added after the room."
)


def run(bench: Bench) -> Iterator[Table]:
    sets = [(bench.clips(name), bench.command_file(bench.phrases(name))) for name in COMMAND_SETS]

    def trials(noise: str, snr_db: float, room: str | None = None) -> list[Trial]:
        return [Trial(bench.in_noise(clips, noise, snr_db, room), commands) for clips, commands in sets]

    figures = [Figure("coffee-shop, 10 dB", trials("coffee-shop", 10), {"compact": 98, "accurate": 99})]
    figures += [
        Figure(f"living-room, {noise}, 5 dB", trials(noise, 5, "living-room"), {"compact": 90, "accurate": 95})
        for noise in ("coffee-shop", "city", "train")
    ]
    return measure(bench, "Commands in noise", figures, NOTE)
