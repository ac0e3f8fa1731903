"""Draws the network's training set: sentences, scraps of them, and words on their own, in many voices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phayang.tones.classifier import TONES, rule_prior, softmax
from phayang.tones.features import KINDS, features, kind, with_neighbours
from phayang.tones.pitch import Floats, Pcm, analyse
from phayang.tones.voice import Voice, semitones
from phayang_tools.tones import variation
from phayang_tools.tones.examples import Example, Recording
from phayang_tools.tones.variation import Random

_PAUSE = 10  # frames
_CLARITY = (2.0, 3.5)  # deviations by which a true tone stands out: it is then guessed right 75 to 97 times in 100


class Lessons(NamedTuple):
    inputs: NDArray[np.float32]
    tones: NDArray[np.int64]
    priors: Floats  # the log odds with which each tone could have been drawn
    lengths: NDArray[np.int64]  # the syllables of each utterance


class _Speaker:
    def __init__(self, recordings: Sequence[Recording], noises: Sequence[Pcm], random: Random) -> None:
        self.clean = [recording.example for recording in recordings]
        self.examples = self.clean + [
            Example(
                analyse(variation.with_noise(each.pcm, noises, random)),
                each.example.spans,
            )
            for each in recordings
            if noises and random.random() < 0.4
        ]
        self.level = float(semitones(np.concatenate([e.pitch.f0[e.pitch.f0 > 0] for e in self.clean])).mean())
        self.weight = len(recordings) ** 0.6  # many voices teach more than much of one


def habits(recordings: Sequence[Recording]) -> Floats:
    """[kinds, tones]: log shares. A sentence counts once, however many people read it."""
    counts = np.zeros((KINDS, TONES))
    for recording in {recording.clip.text: recording for recording in recordings}.values():
        for span in recording.example.spans:
            counts[kind(span.syllable), span.syllable.tone] += 1
    counts += 1 + 0.01 * counts.sum(axis=1, keepdims=True)
    shares: Floats = np.log(counts / counts.sum(axis=1, keepdims=True))
    return shares


def by_speaker(recordings: Sequence[Recording]) -> list[list[Recording]]:
    speakers = defaultdict(list)
    for recording in recordings:
        speakers[recording.clip.speaker].append(recording)
    return list(speakers.values())


def draw(recordings: Sequence[Recording], noises: Sequence[Pcm], rounds: int, random: Random) -> Lessons:
    speakers = [_Speaker(own, noises, random) for own in by_speaker(recordings)]
    weights = np.array([speaker.weight for speaker in speakers])
    usual = habits(recordings)
    inputs, tones, priors = [], [], []
    for index in random.choice(len(speakers), rounds, p=weights / weights.sum()):
        for example, voice, is_cited in _round(speakers[index], random):
            spans = example.spans
            inputs.append(features(example.pitch, spans, _having_heard(voice, example)).astype(np.float32))
            tones += [span.syllable.tone for span in spans]
            priors.append(2 * rule_prior(spans) if is_cited else usual[[kind(span.syllable) for span in spans]])
    return Lessons(np.vstack(inputs), np.array(tones), np.vstack(priors), np.array([len(each) for each in inputs]))


def in_context(drawn: Lessons, random: Random) -> Lessons:
    """The utterances of several syllables, each told its neighbours' tones as unsurely as a first look finds them."""
    clarity = random.uniform(*_CLARITY, (len(drawn.tones), 1))
    beliefs = softmax(clarity * random.normal(clarity * np.eye(TONES)[drawn.tones]))
    cuts, kept = np.cumsum(drawn.lengths)[:-1], np.repeat(drawn.lengths > 1, drawn.lengths)
    told = map(with_neighbours, np.split(drawn.inputs.astype(np.float64), cuts), np.split(beliefs, cuts))
    inputs = np.vstack([each.astype(np.float32) for each in told])
    return Lessons(inputs[kept], drawn.tones[kept], drawn.priors[kept], drawn.lengths[drawn.lengths > 1])


def _having_heard(voice: Voice, example: Example) -> Voice:
    return voice.having_heard(example.pitch, example.spans)


def _round(speaker: _Speaker, random: Random) -> Iterator[tuple[Example, Voice, bool]]:
    """Examples in one new voice, each with what was known of that voice before, and whether it is synthetic."""
    level = random.normal(-3.5, 2.5) if random.random() < 0.5 else random.normal(6, 2.5)  # a man or a woman
    reach = float(np.exp(random.normal(0, 0.22)))

    def sentence() -> Example:
        example = speaker.examples[random.integers(len(speaker.examples))]
        return Example(variation.revoiced(example.pitch, speaker.level, level, reach), example.spans)

    def paced(example: Example) -> Example:
        return variation.stretched(example, float(np.exp(random.normal(0, 0.2))), random)

    def word() -> Example:
        """From before a pause, where a syllable is at its fullest."""
        example = sentence()
        starts = [span.start for span in example.spans[1:]] + [np.inf]
        last = [index for index, span in enumerate(example.spans) if starts[index] - span.end >= _PAUSE]
        syllable = variation.cut(example, int(random.choice(last)), 1)
        return variation.cited(syllable, level, reach, random)

    known = Voice()
    for _ in range(random.choice([1, 2, 6])):
        known = _having_heard(known, sentence())
    known = Voice(known.frames, known.level + random.normal(0, 0.5), known.variance)

    def perhaps_known(chance: float) -> Voice:
        return known if random.random() < chance else Voice()

    yield paced(sentence()), perhaps_known(0.4), False
    whole = sentence()
    count = min(int(random.integers(1, 4)), len(whole.spans))
    first = len(whole.spans) - count if random.random() < 0.7 else random.integers(len(whole.spans) - count + 1)
    yield paced(variation.cut(whole, int(first), count)), perhaps_known(0.4), False
    alone = word()
    yield alone, perhaps_known(0.25), True
    if random.random() < 0.3:
        words = [word() for _ in range(random.integers(1, 5))]
        earlier = _having_heard(Voice(), alone) if random.random() < 0.5 else Voice()
        yield variation.joined(words, int(random.choice([5, 60])), random), earlier, True
