"""Real recordings, and ways to cut and join them."""

from functools import cache

import numpy as np

from phayang import Commands, Recognizer, load_model
from phayang_tools.corpus import load_pcm, read_manifest
from phayang_tools.evaluation.degrade import speech_power

RATE = 16000


@cache
def model(name="compact"):
    return load_model(name)


def hear(recognizer, *parts):
    return recognizer.feed(np.concatenate(parts)) + recognizer.finish()


def intents(utterances):
    return [utterance.intent for utterance in utterances if utterance.intent]


def hiss(seconds, level=20, seed=0):
    return np.rint(np.random.default_rng(seed).normal(0, level, round(seconds * RATE))).astype(np.int16)


def cut(pcm, start, end):
    return pcm[round(start * RATE) : round(end * RATE)]


def at_level(pcm, level=2000):
    return np.clip(pcm * (level / np.sqrt(speech_power(pcm.astype(float)))), -32768, 32767).astype(np.int16)


class Player:
    """The `player` set: its phrases as a list, and each one's first recording."""

    def __init__(self, corpus):
        self.clips = {clip.text: clip for clip in reversed(read_manifest(corpus / "dev" / "player"))}
        self.commands = Commands.from_phrases(self.clips)

    def pcm(self, text):
        return load_pcm(self.clips[text].audio)

    def aligned(self, text):
        (utterance,) = hear(Recognizer(model(), Commands.from_phrases([text]), threshold=0), self.pcm(text))
        return utterance

    def tight(self, text):
        """Without the silence around it, at a known level."""
        utterance = self.aligned(text)
        return at_level(cut(self.pcm(text), utterance.start, utterance.end))

    def some(self, count):
        """Phrases of three words or more."""
        texts = sorted(text for text in self.clips if text.count(" ") >= 2)
        return texts[:: len(texts) // count][:count]
