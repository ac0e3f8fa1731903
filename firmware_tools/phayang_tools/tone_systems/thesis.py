"""What the thesis reports, in per cent, for its own Lao speech: its tables 5.10 to 5.13."""

from phayang_tools.tone_systems.design import Design

_BY_PITCH = {  # five states, both sexes
    "context-independent": {"raw": 46.44, "both": 50.17},
    "context-dependent": {"raw": 66.98, "both": 78.33},
    "half-tone": {"raw": 67.67, "both": 82.54},
}
_BY_STATES = {  # quantised, from three states on
    "context-independent": (45.39, 50.98, 52.08, 51.76, 50.18, 50.20, 47.55, 46.31),
    "context-dependent": (70.41, 75.87, 80.00, 83.20, 86.78, 86.01, 84.77, 81.96),
    "half-tone": (75.64, 83.66, 85.65, 82.23, 80.76, 80.44, 78.02, 74.39),
}
TONE_RATES = {
    **{Design(context, form, 5): rate for context, rates in _BY_PITCH.items() for form, rate in rates.items()},
    **{
        Design(context, "quantised", n): rate
        for context, rates in _BY_STATES.items()
        for n, rate in enumerate(rates, 3)
    },
}
# Speaker-independent accuracy, with the default design.
FRAMEWORK_RATES = {"joint": 58.93, "sequential": 59.78, "gated-no-chart": 59.16, "gated": 63.03}
