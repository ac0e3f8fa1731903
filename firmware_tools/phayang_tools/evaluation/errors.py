"""How far what was heard is from what was said."""

from collections.abc import Sequence

import jiwer


def character_errors(reference: str, heard: str) -> tuple[int, int]:
    """Substitutions, deletions and insertions together, and the reference's length. Spaces do not count."""
    reference, heard = "".join(reference.split()), "".join(heard.split())
    if not reference or not heard:
        return len(reference + heard), len(reference)
    alignment = jiwer.process_characters(reference, heard)
    return alignment.substitutions + alignment.deletions + alignment.insertions, len(reference)


def syllable_errors(reference: Sequence[str], heard: Sequence[str], *, tones: bool = False) -> tuple[int, int]:
    """The same for syllables such as `khr-vva-ng-2`. Their tones count only if asked."""
    if not reference or not heard:
        return len(reference) + len(heard), len(reference)
    said, found = (" ".join(s if tones else s.rpartition("-")[0] for s in sounds) for sounds in (reference, heard))
    alignment = jiwer.process_words(said, found)
    return alignment.substitutions + alignment.deletions + alignment.insertions, len(reference)
