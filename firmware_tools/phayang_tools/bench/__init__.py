"""`make bench`. A suite is a module named here, with `run(bench: Bench) -> Iterator[Table]`."""

SUITES = (
    "commands",
    "command_files",
    "noise",
    "rejection",
    "words",
    "pitch",
    "tones",
    "speed",
    "dictation",
    "dictation_cost",
    "scorers",
    "quantising",
    "kiosk",
    "endurance",
    "thai_text",
)
