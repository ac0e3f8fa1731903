"""Which language a text is in. It imports no Lao module, so a Thai user pays for none."""

import re

THAI, LAO = "th", "lo"
NAMES = {THAI: "Thai", LAO: "Lao"}

LAO_LETTER = "[ກ-ຮະ-ໄ່-ໍໜ-ໟ]"
LAO_SCRIPT = re.compile("[\u0e80-\u0eff]")
_THAI_SCRIPT = re.compile("[ก-ฮ๐-๙]")


def language_of(text: str) -> str | None:
    """Lao if it has any Lao. None if it has neither script, as a bare number has not."""
    return LAO if LAO_SCRIPT.search(text) else THAI if _THAI_SCRIPT.search(text) else None
