from dataclasses import replace

import numpy as np
import pytest

from phayang.audio.files import read_pcm
from phayang.errors import PhayangError
from phayang.model import load_model
from phayang.scores import score
from phayang.thai.pronounce import Pronouncer
from phayang.tones.align import align
from phayang.tones.classifier import Classifier
from phayang.tones.pitch import analyse
from phayang.tones.voice import Voice
from phayang_tools.corpus import is_held_out, read_manifest
from phayang_tools.tones.examples import Example, Recording
from phayang_tools.tones.training import train
from support.programs import phayang_tools


@pytest.fixture(scope="module")
def model():
    return load_model("compact")


@pytest.fixture(scope="module")
def recordings(corpus, model):
    made, pronouncer = [], Pronouncer()
    for clip in read_manifest(corpus / "train" / "gowajee")[::13]:
        pcm = read_pcm(clip.audio)
        alignment = align(model.units, score(model, pcm), [word.readings for word in pronouncer.phrase(clip.text)])
        spans = [span.scaled(model.frame_step) for word in alignment.words for span in word]
        made.append(Recording(clip, pcm, Example(analyse(pcm), spans)))
    return made


def test_a_quick_network_hears_the_tones_of_held_out_speakers(recordings, model, tmp_path):
    hiss = np.random.default_rng(0).normal(0, 1000, 16000).astype(np.int16)
    train(recordings, [hiss], [model], tmp_path, quick=True)
    classifier, marks = Classifier(model, tmp_path), []
    assert classifier.network.description["weights"]["no head"][0] > 0.3
    for recording in (each for each in recordings if is_held_out(each.clip)):
        pitch, spans = recording.example.pitch, recording.example.spans
        no_head = np.zeros_like(score(model, recording.pcm))
        heard = classifier.evidence(pitch, no_head, spans, Voice().having_heard(pitch, spans)).probabilities.argmax(1)
        marks += [span.syllable.tone == tone for span, tone in zip(spans, heard, strict=True)]
    assert np.mean(marks) > 0.6


def test_one_speaker_is_too_few(recordings, model, tmp_path):
    alone = [replace(each, clip=replace(each.clip, speaker="one")) for each in recordings]
    with pytest.raises(PhayangError, match="Add more speakers"):
        train(alone, [], [model], tmp_path, quick=True)


def test_the_verb_asks_for_alignments_first(corpus, tmp_path):
    done = phayang_tools("tones", "--corpus", corpus / "train", "--work", tmp_path, "--out", tmp_path / "out")
    assert done.returncode == 1 and "phayang-tools train" in done.stderr


def test_the_shipped_context_network_makes_held_out_tones_likelier(recordings, model):
    likelihoods = []
    for classifier in (Classifier(model, context=False), Classifier(model)):
        shares = []
        for recording in (each for each in recordings if is_held_out(each.clip)):
            pitch, spans = recording.example.pitch, recording.example.spans
            evidence = classifier.evidence(
                pitch, score(model, recording.pcm), spans, Voice().having_heard(pitch, spans)
            )
            shares += [own[span.syllable.tone] for span, own in zip(spans, evidence.probabilities, strict=True)]
        likelihoods.append(np.log(shares).mean())
    assert likelihoods[1] > likelihoods[0]
