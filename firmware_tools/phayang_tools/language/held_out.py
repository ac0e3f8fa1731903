"""What dictation is tuned on: speakers that training held out, and a language model that lacks their sentences."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from phayang.audio.convert import Pcm, to_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.dictation import Dictation
from phayang.dictation.language import SYLLABLES_FILE
from phayang.errors import PhayangError
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.text import normalize
from phayang_tools.augment.scene import read_noises
from phayang_tools.corpus import Clip, Dropped, is_held_out, read_corpora, readable_samples
from phayang_tools.evaluation.degrade import add_noise
from phayang_tools.language.build import build
from phayang_tools.language.sentences import corpus_texts

_CLIPS_A_SPEAKER = 30
_FOREIGN_CLIPS = 20
_NOISY_ONE_IN, _SNR_DB = 5, 15  # people dictate near the microphone; more noise would decide every weight
_NOISE_SAMPLES = 3 * SAMPLE_RATE
_LEAST_QUOTE = 12  # letters; a shorter line may stand inside a held-out sentence by chance


class Said(NamedTuple):
    pcm: Pcm
    text: str  # its Thai letters
    sounds: Sequence[str]


class HeldOut:
    """`corpus` holds train/ and text/, or is the speech itself."""

    def __init__(self, corpus: Path, work: Path, clips_a_speaker: int = _CLIPS_A_SPEAKER) -> None:
        self._clips_a_speaker = clips_a_speaker
        self._corpus, self._work, self._has_text = corpus, work, (corpus / "text").is_dir()
        self.recordings = corpus / "train" if self._has_text else corpus
        clips = [clip for clip in read_corpora([self.recordings]) if is_held_out(clip)]
        self._thai = [clip for clip in clips if _letters(clip.text)]
        self._foreign = [clip for clip in clips if not clip.text]

    @cached_property
    def speech(self) -> list[Said]:
        totals, seen = Counter(clip.speaker for clip in self._thai), Counter[str]()
        numbers: dict[Clip, int] = {}
        for number, clip in enumerate(self._thai):
            if seen[clip.speaker] % -(-totals[clip.speaker] // self._clips_a_speaker) == 0:
                numbers[clip] = number
            seen[clip.speaker] += 1
        pronouncer, noises, speech = Pronouncer(), self._noises, []
        with Dropped() as dropped:
            for clip, pcm in readable_samples(list(numbers), dropped):
                number = numbers[clip]
                with suppress(UnknownWordError):
                    sounds = [str(syllable) for word in pronouncer.phrase(clip.text) for syllable in word.readings[0]]
                    if noises and number % _NOISY_ONE_IN == 0:
                        pcm = to_pcm(add_noise(pcm / 32768, noises[number % len(noises)] / 32768, _SNR_DB, number))
                    speech.append(Said(pcm, _letters(clip.text), sounds))
        if not speech:
            raise PhayangError(
                f"{self.recordings}: no held-out speaker has a transcript. Use a corpus of more speakers."
            )
        return speech

    @cached_property
    def other_sounds(self) -> list[Pcm]:
        """Other languages, and noise."""
        some = self._foreign[:: max(1, len(self._foreign) // _FOREIGN_CLIPS)]
        with Dropped() as dropped:
            foreign = [pcm for _, pcm in readable_samples(some, dropped)]
        return foreign + [noise[:_NOISE_SAMPLES] for noise in self._noises]

    @cached_property
    def dictation(self) -> Dictation:
        return Dictation(language=self._language() if self._has_text else None, editing=False)

    @cached_property
    def _noises(self) -> list[Pcm]:
        return [noise for noise in read_noises([self.recordings]) if noise.any()]

    def _language(self) -> Path:
        """The prompts of Common Voice are in the text too, and would flatter the language model."""
        folder = self._work / "held-out-language"
        if not (folder / SYLLABLES_FILE).exists():
            said = {_letters(clip.text) for clip in self._thai}
            quotes = [text for text in said if len(text) >= _LEAST_QUOTE]
            all_said = " ".join(said)

            def is_said(line: str) -> bool:
                is_long = len(line) >= _LEAST_QUOTE
                return line in said or (is_long and (line in all_said or any(quote in line for quote in quotes)))

            texts = corpus_texts(self._corpus).items()
            build({path: [line for line in lines if not is_said(_letters(line))] for path, lines in texts}, folder)
        return folder


def _letters(text: str) -> str:
    return re.sub("[^ก-๎]", "", normalize(text))
