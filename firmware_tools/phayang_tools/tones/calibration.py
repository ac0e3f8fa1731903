"""How far to trust pitch, a scorer's tone head and habit, learnt on speech that neither expert has met."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from phayang.model import Model
from phayang.scores import score
from phayang.tones.align import align
from phayang.tones.classifier import habit_prior, head_opinion, rule_prior, softmax
from phayang.tones.features import features
from phayang.tones.network import Network
from phayang.tones.pitch import Floats, Pcm, analyse
from phayang.tones.voice import Voice
from phayang_tools.tones.examples import Recording
from phayang_tools.tones.variation import Random, with_noise

PITCH, HEAD, HABIT = range(3)
_USUAL_WEIGHTS, _PULL = np.array([0.6, 0.5, 0.5]), 10.0  # they decide when there is little speech


def likeliest_weights(terms: Floats, offsets: Floats, tones: NDArray[np.int64], usual: Floats) -> Floats:
    """For the experts of [syllables, tones, experts], by Newton's method. `offsets` are added with no weight."""
    truth, weights = terms[np.arange(len(terms)), tones], np.zeros(len(usual))
    for _ in range(20):
        shares = softmax(terms @ weights + offsets)
        means = np.einsum("st,ste->se", shares, terms)
        curvature = np.einsum("st,ste,stf->ef", shares, terms, terms) - means.T @ means
        slope = (truth - means).sum(axis=0) - _PULL * (weights - usual)
        weights += np.linalg.solve(curvature + _PULL * np.eye(len(usual)), slope)
    return weights


class Opinions:
    """What each expert says of each held-out syllable, quiet and in noise, as a stranger's first utterance."""

    def __init__(
        self,
        recordings: Sequence[Recording],
        noises: Sequence[Pcm],
        model: Model,
        network: Network,
        random: Random,
    ) -> None:
        habits = np.array(network.description["habits"])
        terms, rules, tones = [], [], []
        for recording in recordings:
            noisy = [with_noise(recording.pcm, noises, random)] if noises else []
            for pcm in [recording.pcm, *noisy]:
                rows, pitch = score(model, pcm), analyse(pcm)
                if alignment := align(model.units, rows, recording.words):
                    spans = [word[0].scaled(model.frame_step) for word in alignment.words]
                    logits = network(features(pitch, spans, Voice().having_heard(pitch, spans)))
                    terms.append(np.dstack([logits, head_opinion(model, rows, spans), habit_prior(habits, spans)]))
                    rules.append(rule_prior(spans))
                    tones += [span.syllable.tone for span in spans]
        self._terms, self._rules = np.vstack(terms), np.vstack(rules)
        self._tones: NDArray[np.int64] = np.array(tones)

    def fit(self, experts: Sequence[int]) -> Floats:
        """Zero for the experts left out."""
        terms, usual = self._terms[:, :, experts], _USUAL_WEIGHTS[list(experts)]
        fitted = np.zeros(len(_USUAL_WEIGHTS))
        fitted[list(experts)] = likeliest_weights(terms, self._rules, self._tones, usual)
        return fitted

    def accuracy(self, weights: Floats) -> float:
        return float(((self._terms @ weights + self._rules).argmax(axis=1) == self._tones).mean())
