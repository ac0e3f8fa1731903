"""Near misses that must be rejected, and other talk that must not spoil a command."""

from collections.abc import Iterator

import numpy as np

from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang_tools.bench.context import Bench
from phayang_tools.bench.figures import Figure, Trial, measure
from phayang_tools.evaluation.degrade import Signal, speech_power
from phayang_tools.evaluation.scoring import is_accepted
from phayang_tools.evaluation.tables import Table

NOTE = (
    "`player` at the default threshold. Unlisted: every other phrase is left out of the list, and most of them differ "
    "from a listed one in a word or a number. Half a command: the first half of each clip of four words or more. "
    "Run-on: the list holds only the first two words of those clips; some speakers pause after them. "
    "The other talk is from `lotus`."
)


def run(bench: Bench) -> Iterator[Table]:
    clips, phrases = bench.clips("player"), sorted(bench.phrases("player"))
    whole, long_clips = bench.command_file(phrases), [clip for clip in clips if len(clip.text.split()) >= 4]
    long_phrases = [phrase for phrase in phrases if len(phrase.split()) >= 4]
    openings = bench.command_file({" ".join(phrase.split()[:2]): None for phrase in long_phrases})
    sentences = [read_pcm(clip.audio) / 32768.0 for clip in bench.clips("lotus")[::10]]

    def talk(like: Signal, length: int, seed: int) -> Signal:
        sentence = sentences[seed % len(sentences)]
        gain: float = (speech_power(like) / speech_power(sentence)) ** 0.5
        return np.resize(sentence[len(sentence) // 3 :], length) * gain

    def after_talk(speech: Signal, seed: int) -> Signal:
        first = max(0, int(np.argmax(np.abs(speech) > np.abs(speech).max() / 10)) - SAMPLE_RATE // 20)
        return np.concatenate([talk(speech, SAMPLE_RATE, seed), np.zeros(int(0.3 * SAMPLE_RATE)), speech[first:]]) / 2

    def over_talk(speech: Signal, seed: int) -> Signal:
        return (speech + talk(speech, len(speech), seed) / 10**0.5) / 2

    wrong = {
        "unlisted": Trial([clip for clip in clips if clip.text in phrases[1::2]], bench.command_file(phrases[::2])),
        "half a command": Trial(
            bench.altered(long_clips, lambda speech, _: speech[: len(speech) // 2]), bench.command_file(long_phrases)
        ),
        "run-on": Trial(long_clips, openings),
        "other languages": Trial(bench.clips("other-languages")[::3], whole),
    }
    right = {"0.3 s after other talk": after_talk, "over talk 10 dB quieter": over_talk}
    figures = [Figure(f"accepted: {name}", [trial], {}, None, is_accepted) for name, trial in wrong.items()]
    figures += [
        Figure(f"right: {name}", [Trial(bench.altered(clips, change), whole)], threshold=None)
        for name, change in right.items()
    ]
    yield next(measure(bench, "Near misses and other talk", figures, NOTE))
