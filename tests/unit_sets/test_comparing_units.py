import re

import numpy as np
import pytest

from phayang.dictation.language import bundled_folder
from phayang.errors import PhayangError
from phayang_tools.corpus import Clip, read_manifest
from phayang_tools.evaluation.intervals import share_interval
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.unit_sets.comparison import compare
from phayang_tools.unit_sets.comparison.results import ACOUSTIC, WITH_LANGUAGE, Result, tables
from phayang_tools.unit_sets.comparison.tuning import least_at
from support.programs import json_lines, phayang, phayang_tools

SETS = ["corm", "cd-initial-final", "inter-triphone"]
LEARNT, HELD_OUT = ("gw07", "gw08", "gw09", "gw13", "gw14"), "gw12"


@pytest.fixture(scope="module")
def compared(corpus, tmp_path_factory):
    """The command on a small corpus, its work folder, and what it printed."""
    small, work = tmp_path_factory.mktemp("corpus"), tmp_path_factory.mktemp("work")
    clips = read_manifest(corpus / "train/gowajee")
    kept = [clip for clip in clips if clip.speaker in LEARNT][::2] + [c for c in clips if c.speaker == HELD_OUT][:4]
    (small / "train").mkdir()
    rows = [f"{clip.audio}\t{clip.speaker}\t{clip.text}" for clip in kept]
    (small / "train/manifest.tsv").write_text("\n".join(["audio\tspeaker\ttext", *rows]), "utf-8")
    for name in ("text", "dev"):
        (small / name).symlink_to(corpus / name)
    (work / "held-out-language").symlink_to(bundled_folder())  # building one takes minutes
    command = [
        "compare-units",
        "--corpus",
        small,
        "--work",
        work,
        "--quick",
        "--every",
        105,
        "--jobs",
        1,
        "--units",
        *SETS,
    ]
    done = phayang_tools(*command)
    assert done.returncode == 0, done.stderr
    return command, dict(re.findall(r"^(\S+): the model is in (.+)$", done.stderr, re.M)), done.stdout


def rows_of(printed, title):
    lines = printed.partition(title)[2].split("\n\n")[1].splitlines()
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def test_the_language_model_helps_every_set(compared):
    alone, both = (rows_of(compared[2], title) for title in (ACOUSTIC, WITH_LANGUAGE))
    assert list(alone) == SETS
    assert sum(float(both[s]["onset"].split()[0]) for s in SETS) > 3 * 25
    assert sum(float(both[s]["syllable"].split()[0]) - float(alone[s]["syllable"].split()[0]) for s in SETS) > 0


def test_corm_keeps_the_way_into_the_vowel_through_training(compared):
    onset_ms = {name: int(row["mean onset"].split()[0]) for name, row in rows_of(compared[2], "size, speed").items()}
    assert onset_ms["corm"] >= onset_ms["cd-initial-final"] + 5


def test_a_second_run_does_nothing_again(compared):
    again = phayang_tools(*compared[0])
    assert again.stdout == compared[2]
    assert not re.search("tuning|recognising", again.stderr)


def test_a_triphone_model_hears_a_strangers_commands_and_tones(compared, corpus, tmp_path):
    model = ["--model", compared[1]["inter-triphone"], "--format", "json"]
    clips = [clip for clip in read_manifest(corpus / "train/gowajee") if clip.speaker == "gw15"][::8]
    (tmp_path / "list.txt").write_text("\n".join(clip.text for clip in clips), "utf-8")
    options = [*model, "--commands", tmp_path / "list.txt", "--threshold", 0]
    heard = json_lines(phayang("transcribe", *(clip.audio for clip in clips), *options).stdout)
    right = [clip.text in [u["intent"] for u in line["utterances"]] for clip, line in zip(clips, heard, strict=True)]
    assert sum(right) >= 0.7 * len(clips) > 7

    [tones] = json_lines(phayang("tones", clips[0].audio, "--text", clips[0].text, *model).stdout)
    assert tones["text"].replace(" ", "") == clips[0].text.replace(" ", "")


def test_a_folder_that_is_no_corpus_is_refused(tmp_path):
    with pytest.raises(PhayangError, match="there is no train/"):
        list(compare(tmp_path, tmp_path / "work", [MixtureOptions()]))


def test_onsets_and_rhymes_are_scored_apart(tmp_path):
    clips = [Clip(audio=tmp_path, speaker="a", sex="", text="", columns={"syllables": "k-aa-n-0 m-i-t-3"})]

    def result(name, heard):
        weights = {"syllable_cost": 0, "language_weight": 1}
        each = ({ACOUSTIC: value, WITH_LANGUAGE: value} for value in (weights, [heard.split()]))
        return Result(MixtureOptions(name), 1, 1, 1, *each, {"scoring": 1, WITH_LANGUAGE: 1})

    table = next(tables(clips, [result("porm", "t-aa-n-0 n-i-t-3"), result("corm", "k-aa-n-2 m-i-p-3")]))
    assert [row[:5] for row in table.rows] == [
        ["porm", "0.0", "-50.0", "0.0", "100.0"],
        ["corm", "50.0", "", "100.0", "50.0"],
    ]


@pytest.mark.parametrize(("lowest", "found"), [(7.3, 7.3), (-21.0, -21.0), (0.4, 0.4), (99, 30), (-99, -30)])
def test_tuning_finds_the_bottom_of_a_bowl_within_its_limits(lowest, found):
    assert least_at(lambda x: (x - lowest) ** 2, 0, 5, -30, 30) == pytest.approx(found)


def test_intervals_cover_the_truth_with_twelve_speakers():
    rng, speakers, covered = np.random.default_rng(0), np.repeat(np.arange(12), 30).astype(str), 0
    for _ in range(300):
        right = rng.binomial(15, np.repeat(rng.beta(12, 8, 12), 30))
        low, high = share_interval(right, np.full(len(right), 15), speakers)
        covered += low <= 0.6 <= high
    assert 0.92 <= covered / 300 <= 0.98
