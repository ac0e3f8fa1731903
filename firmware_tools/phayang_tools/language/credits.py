"""The sources of a language model, and their licences."""

from collections.abc import Iterable

FILE_NAME = "CREDITS.txt"

_TEXTS = {
    "common-voice": "Mozilla Common Voice, the Thai sentence collection (CC0)",
    "wisesight": "Wisesight Sentiment Corpus (CC0)",
    "massive": "Amazon MASSIVE (CC BY 4.0)",
    "tatoeba": "Tatoeba's Thai sentences (CC BY 2.0 FR)",
    "xcopa": "XCOPA (CC BY 4.0)",
    "talpco": "TALPCo, the TUFS Asian Language Parallel Corpus (CC BY 4.0)",
    "ud-tud": "Universal Dependencies, Thai TUD (CC BY-SA 4.0)",
    "ud-pud": "Universal Dependencies, Thai PUD (CC BY-SA 3.0)",
    "smart-home": "Thai smart-home commands (CC BY-SA 4.0)",
}
_WORD_LISTS = "PyThaiNLP's word list, and its counts from the Thai National Corpus and the Thai Textbook Corpus (CC0)"
_LEXICON = "phayang's Thai lexicon, for pronunciations (CC BY-SA 4.0; see models/thai/CREDITS.txt)"
_HEADING = "words.phy and syllables.phy are licensed under CC BY-SA 4.0. They hold statistics compiled from:\n\n"

OWN_TEXT = "- a user's own text, mixed in with `phayang-tools language`\n"


def credits_for(sources: Iterable[str], *, word_lists: bool) -> str:
    lines = [_TEXTS.get(name, f"{name} (licence not recorded)") for name in sources]
    lines += [_WORD_LISTS, _LEXICON] if word_lists else [_LEXICON]
    return _HEADING + "".join(f"- {line}\n" for line in lines)
