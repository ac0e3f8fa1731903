"""Dictation: any Thai speech to text. `Recognizer(model, Dictation(...))` takes dictation with these options."""

import os
from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Dictation:
    digits: bool = False  # write numbers as digits
    editing: bool = True  # obey the spoken phrases for a new line and a space
    words: str | os.PathLike[str] | None = None  # a file of names and terms that join the vocabulary
    language: str | os.PathLike[str] | None = None  # a folder from `phayang-tools language`
    second_pass: bool = False  # listen again to each utterance, phoneme by phoneme
