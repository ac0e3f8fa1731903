"""The tone HMMs and the three frameworks, trained on a little real speech."""

import json
from itertools import combinations, product

import numpy as np
import pytest
import soundfile

from phayang import container
from phayang.audio.files import read_pcm
from phayang.dictation import Dictation
from phayang.dictation.search import DictationSearch
from phayang.errors import PhayangError
from phayang.grammar import Commands
from phayang.model import load_model
from phayang.thai.syllable import Syllable
from phayang.tones.align import Span
from phayang.tones.classifier import Classifier
from phayang.tones.pitch import Pitch
from phayang_tools.cli import main
from phayang_tools.corpus import read_manifest
from phayang_tools.tone_systems import file
from phayang_tools.tone_systems.chart import chart_tones
from phayang_tools.tone_systems.contexts import PAUSE, best_by_tone, in_context, joins
from phayang_tools.tone_systems.design import CONTEXTS, FRAMEWORKS, PITCH_FORMS, Design
from phayang_tools.tone_systems.frameworks import Base, Gated, framework
from phayang_tools.tone_systems.hmm import _through_chains, train_hmms
from phayang_tools.tone_systems.observations import observations
from phayang_tools.tone_systems.places import whole_rows
from phayang_tools.tone_systems.training import Trainer
from phayang_tools.tones.examples import Example
from phayang_tools.workfolder import WorkFolder

KA = Syllable("k", "aa", "z", 0)
NORMALISED = Design("context-independent", "normalised", 5)


def write_manifest(folder, clips, column=""):
    folder.mkdir(parents=True)
    lines = [f"{clip.audio.resolve()}\t{clip.speaker}\t{clip.text}\t{clip.columns.get(column, '')}" for clip in clips]
    (folder / "manifest.tsv").write_text("\n".join([f"audio\tspeaker\ttext\t{column or 'notes'}", *lines]), "utf-8")


@pytest.fixture(scope="module")
def small(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    write_manifest(folder / "train", read_manifest(corpus / "train" / "gowajee")[::9])
    write_manifest(folder / "dev" / "lotus", read_manifest(corpus / "dev" / "lotus")[::105], "syllables")
    write_manifest(folder / "dev" / "words", read_manifest(corpus / "dev" / "words")[:4])
    write_manifest(folder / "dev" / "tones", read_manifest(corpus / "dev" / "tones")[:5], "choices")
    return folder


@pytest.fixture(scope="module")
def model():
    return load_model("compact")


@pytest.fixture(scope="module")
def trainer(small, model):
    return Trainer(WorkFolder([small / "train"], small / "work"), model)


def track(semitones):
    return Pitch(150 * 2 ** (np.asarray(semitones) / 12), np.ones(len(semitones)), np.zeros(len(semitones)))


def test_quantised_pitch_is_the_direction_of_each_step_in_any_voice():
    steps = np.array([0, 0.5, 0.05, -0.05, -0.5])
    for level in (-6, 9):
        assert (observations(track(level + steps.cumsum()), "quantised", 0.1)[:, 0] // 2 - 1).tolist() == [
            0,
            1,
            0,
            0,
            -1,
        ]


@pytest.mark.parametrize(
    ("sound", "tones"),
    [
        ("k-aa-n", "012"),
        ("pl-aa-z", "012"),
        ("kh-aa-z", "01234"),
        ("l-aa-z", "01234"),
        ("k-a-t", "1"),
        ("kh-a-t", "13"),
        ("khr-aa-t", "12"),
    ],
)
def test_the_chart(sound, tones):
    assert chart_tones(*sound.split("-")) == set(map(int, tones))


def test_a_chain_scores_its_best_division_into_states():
    random = np.random.default_rng(0)
    scores, costs = random.normal(size=(7, 6)).astype(np.float32), random.uniform(size=6).astype(np.float32)
    for first, total in zip((0, 3), _through_chains(scores, costs, 3)[1], strict=True):
        paths = [first + np.searchsorted(cuts, range(7), "right") for cuts in combinations(range(1, 7), 2)]
        best = max(scores[range(7), path].sum() for path in paths)
        assert total == pytest.approx(best - costs[first : first + 3].sum(), abs=1e-4)


@pytest.mark.parametrize("starts", [[0], [0, 20, 40, 60], [0, 20, 90, 110], [0, 90, 180]])
def test_each_tone_is_scored_by_the_best_string_that_holds_it(starts):
    random, count = np.random.default_rng(len(starts)), len(starts)
    spans = [Span(KA, start, start + 5, start + 20) for start in starts]
    allowed, joined = random.random((count, 5)) < 0.7, joins(spans)
    scores = np.where(in_context(spans, allowed), random.normal(size=(count, 6, 5, 6)), -np.inf)
    expected = np.full((count, 5), -np.inf)
    for tones in product(*map(np.flatnonzero, allowed)):
        total = sum(
            scores[at, tones[at - 1] if joined[at] else PAUSE, tone, tones[at + 1] if joined[at + 1] else PAUSE]
            for at, tone in enumerate(tones)
        )
        np.maximum.at(expected, (range(count), tones), total)
    assert np.isfinite(expected).any()
    assert np.allclose(best_by_tone(scores), expected - expected.max())


@pytest.mark.parametrize(("context", "form"), list(zip(CONTEXTS, PITCH_FORMS[::-1], strict=True)))
def test_each_kind_of_model_learns_synthetic_contours(context, form):
    knots = [(0, 0, 0), (-1, -3, -5), (1, 4, 0), (1, 3, 5), (0, -4, 1)]
    random = np.random.default_rng(0)

    def sentence():
        tones = random.integers(5, size=6).tolist()
        contour = np.concatenate([np.interp(range(20), [4, 12, 19], knots[tone]) for tone in tones])
        spans = [Span(KA._replace(tone=tone), 20 * at, 20 * at + 4, 20 * at + 20) for at, tone in enumerate(tones)]
        return Example(track(contour + random.normal(0, 0.02, len(contour))), spans)

    hmms = train_hmms([sentence() for _ in range(150)], Design(context, form, 4), 0.1)
    marks = [
        best_by_tone(hmms.in_contexts(each.pitch, each.spans)).argmax(1) == [span.syllable.tone for span in each.spans]
        for each in (sentence() for _ in range(10))
    ]
    assert np.mean(marks) > 0.8


def test_real_tones_of_held_out_speakers_beat_always_guessing_the_commonest(trainer):
    tones = [span.syllable.tone for each in trainer.held_out for span in each.example.spans]
    assert trainer.system(NORMALISED).held_out_accuracy > np.bincount(tones).max() / len(tones) + 0.1


def test_every_framework_uses_pitch_to_tell_commands_apart(trainer, model, corpus):
    clips, right = read_manifest(corpus / "dev" / "tones"), dict.fromkeys(FRAMEWORKS, 0)
    for name, clip in product(FRAMEWORKS, clips):
        commands, pcm = Commands.from_phrases(clip.columns["choices"].split(), False), read_pcm(clip.audio)
        heard = framework(name, model, commands, trainer.system(NORMALISED)).hear(pcm, whole_rows(model, pcm))
        right[name] += [each.intent for each in heard] == [clip.text]
    base = right.pop("base")
    assert base <= len(clips) / 5 + 1 and min(right.values()) >= base + 3, right


def test_the_gate_stays_shut_where_tone_cannot_matter(trainer, model, corpus):
    clip = read_manifest(corpus / "dev" / "tones")[0]
    pcm = read_pcm(clip.audio)
    for phrases, judged in (([clip.text, "ข้าว", "ข่าว"], 0), (clip.columns["choices"].split(), 1)):
        gated = framework("gated", model, Commands.from_phrases(phrases, False), trainer.system(NORMALISED))
        assert len(gated.hear(pcm, whole_rows(model, pcm))) == 1 and gated.judged == judged


def test_a_decoder_given_rows_hears_each_recording_afresh(model, corpus):
    base, shipped = Base(model, None, head=True), Gated(model, None, Classifier(model), head=True)
    sounds = [read_pcm(clip.audio) for clip in read_manifest(corpus / "dev" / "lotus")[:3]]
    rows = [whole_rows(model, pcm) for pcm in sounds]
    expected = [list(DictationSearch(model, Dictation(editing=False), 0).replay(own)) for own in rows]
    assert all(expected) and list(map(base.hear, sounds, rows)) == expected
    assert list(map(shipped.hear, sounds, rows))[::-1] == list(map(shipped.hear, sounds[::-1], rows[::-1]))
    assert shipped.judged


def test_a_file_with_any_part_changed_is_refused_or_still_runs(trainer, tmp_path):
    trainer.system(NORMALISED)
    sections = container.unpack(trainer.path(NORMALISED).read_bytes(), file.KIND, file.VERSION)
    example, refused = trainer.held_out[0], 0
    for tag, value in product(sections, (None, np.nan, -1, 0, 1e5)):
        changed = {name: bytes(content) for name, content in sections.items()}
        changed[tag] = changed[tag][4:] if value is None else changed[tag][:-4] + np.float32(value).tobytes()
        (tmp_path / "changed.phy").write_bytes(container.pack(file.KIND, file.VERSION, changed))
        try:
            system = file.load_system(tmp_path / "changed.phy")
        except PhayangError as error:
            refused += "changed.phy" in str(error)
        else:
            assert np.isfinite(system.likelihoods(example.example.pitch, example.example.spans)).all()
            assert np.isfinite(system.frame_scores(example.example.pitch, example.places)).all()
    assert refused >= 2 * len(sections)


def test_one_command_compares_and_another_hears_with_what_it_trained(trainer, small, corpus, tmp_path, capsys):
    common = ["--work", str(small / "work"), "--model", "compact", "--context", "half-tone", "--pitch", "quantised"]
    assert main(["tone-systems", "compare", "--corpus", str(small), *common]) == 0
    rows = [
        [cell.strip() for cell in line.split("|")[1:-1]] for line in capsys.readouterr().out.splitlines() if "|" in line
    ]
    stages = {row[0]: row for row in rows if len(row) == 5}
    assert stages[str(Design())][-1] == "85.7%"
    assert float(stages["shipped"][1].partition("%")[0]) > float(stages[str(Design())][1].partition("%")[0]) > 20
    scored = {row[0]: row[4] for row in rows if len(row) > 5}
    assert set(FRAMEWORKS) < set(scored) and (scored["base"], scored["sequential"]) == ("0.0%", "100.0%")

    assert main(["tone-systems", "train", "--corpus", str(small / "train"), *common]) == 0
    system = capsys.readouterr().out.partition("\t")[0]
    soundfile.write(tmp_path / "click.wav", np.zeros(1), 16000)
    soundfile.write(tmp_path / "silent.wav", np.zeros(8001), 16000)
    files = [corpus / "dev/lotus/lo01/002.opus", *(tmp_path / f"{name}.wav" for name in ("click", "missing", "silent"))]
    for name in FRAMEWORKS:
        options = ["--system", system, "--model", "compact", "--framework", name, "--format", "json"]
        assert main(["tone-systems", "hear", *map(str, files), *options]) == 1
        printed = capsys.readouterr()
        spoken, click, silent = (json.loads(line)["utterances"] for line in printed.out.splitlines())
        assert "missing.wav" in printed.err and click == silent == []
        assert "ch-ii-z" in [each["sound"][:-2] for each in spoken[0]["syllables"]]


def test_a_corpus_without_held_out_speakers_is_refused(corpus, model, tmp_path):
    write_manifest(tmp_path / "one", read_manifest(corpus / "train" / "gowajee")[:3])
    with pytest.raises(PhayangError, match="too few speakers"):
        Trainer(WorkFolder([tmp_path / "one"], tmp_path / "work"), model)
