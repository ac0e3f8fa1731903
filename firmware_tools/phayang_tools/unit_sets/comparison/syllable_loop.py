"""The thesis's "acoustic only": language files in which any syllable of the dictionary follows any other for free."""

from pathlib import Path

import numpy as np

from phayang.container import write_file
from phayang.dictation.language import SYLLABLES_FILE, WORDS_FILE, Language, bundled_folder
from phayang.dictation.tree import SOUNDLESS, UNKNOWN, Spelling, Tree, as_section

_NEVER = 0xFF  # the highest cost that an entry can have


def write_syllable_loop(folder: Path) -> Path:
    if not (folder / SYLLABLES_FILE).exists():
        language = Language.load(bundled_folder() / WORDS_FILE)
        toneless = {s._replace(tone=0) for entry in range(language.entry_count) for s in language.reading(entry)}
        words = [*SOUNDLESS, *(Spelling("ก", ((syllable,),)) for syllable in sorted(toneless))]
        tree = Tree(words, np.ones(len(words)))
        # As readings of one word, all syllables leave the same history, so the search keeps only the best of them.
        entry_words = np.minimum(tree.entry_words, len(SOUNDLESS))
        file = tree.pack({"ENTR": as_section(entry_words << 12 | _NEVER * (entry_words == UNKNOWN))})
        for name in (WORDS_FILE, SYLLABLES_FILE):
            write_file(folder / name, file)
    return folder
