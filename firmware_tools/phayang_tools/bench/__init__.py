"""A suite is a module named here once, with `run(bench: Bench) -> Iterator[Table]`."""

# The product's figures: a bare `make bench`.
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

# The papers' systems beside each other: `make compare`. They train models, so they are slow.
COMPARISONS: tuple[str, ...] = (
    # onset-rhyme units
    "unit_sets",
    # segment-based second pass
    "second_pass",
    # tone systems
    "tone_systems",
    # Lao
    "lao",
)

# Other slow suites, which run only when named.
ON_REQUEST: tuple[str, ...] = (
    # adaptation
    "adaptation",
    # your own speech
    "own_speech",
    # training
    "training",
)

ALL_SUITES = (*SUITES, *COMPARISONS, *ON_REQUEST)
