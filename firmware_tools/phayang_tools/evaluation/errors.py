"""How far what was heard is from what was said."""

import jiwer


def character_errors(reference: str, heard: str) -> tuple[int, int]:
    """Substitutions, deletions and insertions together, and the reference's length. Spaces do not count."""
    reference, heard = "".join(reference.split()), "".join(heard.split())
    if not reference or not heard:
        return len(reference + heard), len(reference)
    alignment = jiwer.process_characters(reference, heard)
    return alignment.substitutions + alignment.deletions + alignment.insertions, len(reference)
