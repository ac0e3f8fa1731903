"""Typed Thai to syllables: how right, and how fast."""

import csv
import time
from collections.abc import Iterator

import jiwer

from phayang.paths import models_folder
from phayang.textfile import read_text
from phayang.thai.lexicon import FILE_NAME, load_lexicon
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang_tools.bench.context import Bench
from phayang_tools.evaluation.tables import Table

NOTE = (
    "The best reading of each distinct `lotus` sentence, typed without spaces, against NECTEC's syllables. "
    "Other accepted readings are not counted. Times are CPU times, with empty caches at the start."
)


def run(bench: Bench) -> Iterator[Table]:
    lines = read_text(bench.dev / "lotus" / "manifest.tsv").splitlines()
    sentences = {row["text"]: row["syllables"] for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)}
    path = models_folder() / "thai" / FILE_NAME
    started = time.process_time()
    pronouncer = Pronouncer(lexicon=load_lexicon(path))
    opened = time.process_time()
    read = {text: sounds for text in sentences if (sounds := _sounds(pronouncer, text.replace(" ", "")))}
    seconds = time.process_time() - opened
    truth, ours = [sentences[text] for text in read], list(read.values())
    alike = sum(sounds == _sounds(pronouncer, text) for text, sounds in read.items())
    rows = [
        ["sentences that can be pronounced", f"{len(read)} of {len(sentences)}"],
        ["syllable accuracy, with tone", f"{1 - jiwer.wer(truth, ours):.1%}"],
        ["syllable accuracy, without tone", f"{1 - jiwer.wer(_toneless(truth), _toneless(ours)):.1%}"],
        ["sentences read alike with and without spaces", f"{alike} of {len(read)}"],
        ["characters a second", f"{sum(map(len, sentences)) / seconds:,.0f}"],
        ["opening the lexicon", f"{1000 * (opened - started):.0f} ms"],
        ["lexicon file", f"{path.stat().st_size / 1000:.0f} kB"],
    ]
    yield Table("Thai text", ["figure", "measured"], rows, NOTE)


def _sounds(pronouncer: Pronouncer, text: str) -> str:
    try:
        return " ".join(str(syllable) for word in pronouncer.phrase(text) for syllable in word.readings[0])
    except UnknownWordError:
        return ""


def _toneless(sentences: list[str]) -> list[str]:
    return [" ".join(sound.rpartition("-")[0] for sound in sentence.split()) for sentence in sentences]
