"""How the tests are shared among workers: in groups that build a costly fixture once, the longest group first."""

import pytest

from support.programs import ROOT

# A group is a file, or one of these folders, whose files share fixtures or build in one place.
WHOLE_FOLDERS = ("deploy", "scorers", "unit_sets")
# Begun last, one of these would keep a single worker busy after the others have ended.
LONGEST_FIRST = ("deploy", "training", "unit_sets", "scorers", "tones", "second_pass", "lao", "shell", "daemon")


def arrange(items):
    def rank(item):
        folder = _place(item)[0]
        return LONGEST_FIRST.index(folder) if folder in LONGEST_FIRST else len(LONGEST_FIRST)

    items.sort(key=rank)
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            folder = _place(item)[0]
            item.add_marker(pytest.mark.xdist_group(folder if folder in WHOLE_FOLDERS else item.path.stem))


def _place(item):
    return item.path.resolve().relative_to(ROOT / "tests").parts
