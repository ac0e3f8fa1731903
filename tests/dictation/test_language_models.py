"""Estimating n-grams, the file that holds them, and `phayang-tools language`."""

import gzip
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang import Dictation, PhayangError, container, load_model
from phayang.dictation.language import WORDS_FILE, Language
from phayang.dictation.search import DictationSearch
from phayang.dictation.settings import default_settings
from phayang.dictation.tree import KIND, SOUNDLESS, VERSION
from phayang_tools.language import sentences
from phayang_tools.language.build import build_from_sentences, numbered
from phayang_tools.language.files import pack_language, unpack_ngrams, unpack_words
from phayang_tools.language.fitting import Trial, fit_confidence, fit_weights
from phayang_tools.language.ngrams import WORD_BITS, kneser_ney, mixed, ngrams_of, pruned
from phayang_tools.language.vocabulary import pronounced
from support.programs import phayang_tools
from support.rows import rows_saying, sounds

SMALL = [line.split() for line in ["ฉัน กิน ข้าว", "เขา กิน ข้าว ผัด", "ฉัน ฟัง ข่าว", "เขา ชอบ น้ำ", "ฉัน ชอบ กิน ข้าว"]]
SMALL_WORDS = sorted({word for sentence in SMALL for word in sentence})
WORDS = 12
texts = st.lists(st.lists(st.integers(1, WORDS - 1), min_size=1, max_size=8), min_size=1, max_size=30).map(
    lambda lines: np.array([0, *(word for line in lines for word in (*line, 0))])
)


@pytest.fixture(scope="module")
def model():
    return load_model("compact")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("language")
    build_from_sentences({"small": SMALL}, dict.fromkeys(SMALL_WORDS, 0.1), folder)
    return folder


def hear(model, language, said):
    search = DictationSearch(model, Dictation(language=language), 0, default_settings(model))
    return "".join(utterance.text for utterance in search.replay(said))


@settings(max_examples=30)
@given(texts, texts)
def test_every_history_shares_out_all_of_the_probability(first, second):
    one, other = (kneser_ney(text, np.ones(WORDS), 0.3) for text in (first, second))
    mixture = mixed([(0.7, one), (0.3, other)])
    earlier, later, last = np.indices((WORDS,) * 3).reshape(3, -1)
    every_trigram = (earlier << WORD_BITS | later) << WORD_BITS | last
    for ngrams in (one, mixture, pruned(mixture, {2: 10, 3: 5})):
        assert ngrams.probabilities(every_trigram, 3).reshape(-1, WORDS).sum(1) == pytest.approx(1, abs=1e-4)


def test_a_word_seen_after_many_words_is_likelier_in_a_new_place_than_one_seen_often_after_one():
    text = np.array([0, *[2, 3, 0] * 9, 5, 4, 0, 6, 4, 0, 7, 4, 0])
    often, varied = kneser_ney(text, np.ones(9), 0.1).probabilities(8 << WORD_BITS | np.array([3, 4]), 2)
    assert varied > 2 * often


@settings(max_examples=20)
@given(st.lists(st.sampled_from(SMALL_WORDS), min_size=1, max_size=6))
def test_the_core_and_the_reader_find_in_a_file_what_was_estimated(sentence):
    words = [*SOUNDLESS, *pronounced(SMALL_WORDS)]
    estimated = kneser_ney(numbered(SMALL, words), np.ones(len(words)), 0.3)
    language = Language(pack_language(words, estimated), "small")
    assert unpack_words(language) == words

    text = numbered([sentence], words)
    bigrams, trigrams = ngrams_of(text)
    entries = [0]
    for word in (words[number] for number in text[1:-1]):
        entries += [e for e in language.sounding_like(word.readings[0]) if language.reading(e) == word.readings[0]]
    for ngrams in (estimated, unpack_ngrams(language, len(words))):
        cost = -np.log([*ngrams.probabilities(bigrams[:1], 2), *ngrams.probabilities(trigrams, 3)]).sum()
        assert language.cost([*entries, 0]) == pytest.approx(cost, abs=0.15 * len(text))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("เด็กๆ 21 คน", "เด็ก เด็ก ยี่สิบ เอ็ด คน"),
        ("ปีพ.ศ. 10 กทม.", "ปี พ.ศ. สิบ <unk>"),
        ("๑,๐๐๐.๕%", "หนึ่ง พัน จุด ห้า เปอร์เซ็นต์"),
        ("คน 02 Big Mac คน https://example.com/เด็ก #คน 5555", "คน ศูนย์ สอง <unk> คน"),
    ],
)
def test_text_is_read_as_it_is_said(line, said):
    assert list(sentences.Reader(dict.fromkeys(said.split(), 0.01)).sentences([line, "only Latin"])) == [said.split()]


def test_own_text_brings_new_words_and_keeps_ours(model, tmp_path):
    (tmp_path / "notes.txt.gz").write_bytes(
        gzip.compress("แพทย์สั่งยาวอร์ฟารินให้ผู้ป่วย\r\nผู้ป่วยแพ้ยาวอร์ฟาริน\r\n".encode("tis-620"))
    )
    done = phayang_tools("language", tmp_path / "notes.txt.gz", "--out", tmp_path / "mine")
    assert done.returncode == 0, done.stderr
    said = rows_saying(model, "ผู้ป่วยแพ้ยาวอฟาริน")
    assert hear(model, tmp_path / "mine", said) == "ผู้ป่วยแพ้ยาวอร์ฟาริน" != hear(model, None, said)
    assert hear(model, tmp_path / "mine", rows_saying(model, "วันนี้อากาศดีมาก")) == "วันนี้อากาศดีมาก"
    assert "CC BY-SA" in (tmp_path / "mine" / "CREDITS.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "no Thai"), (b"English only", "no Thai"), (gzip.compress(bytes(999))[:15], "cannot be read")],
    ids=["empty", "english", "cut-gzip"],
)
def test_a_file_without_text_is_named(tmp_path, content, cause):
    (tmp_path / "text").write_bytes(content)
    with pytest.raises(PhayangError, match=f"text: .*{cause}"):
        sentences.read_texts([tmp_path / "text"])


def test_a_small_gzip_cannot_fill_the_memory(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b" " * (1 << 20)) * 4000)
    with pytest.raises(PhayangError, match="Use a part"):
        sentences.read_texts([tmp_path / "bomb.gz"])


@pytest.mark.parametrize("arguments", [[], ["a.txt", "--weight", "1"], ["a.txt", "--corpus", "."]])
def test_a_wrong_call_exits_with_2(tmp_path, arguments):
    assert phayang_tools("language", *arguments, "--out", tmp_path).returncode == 2


def test_a_missing_or_cut_file_is_named(model, small, tmp_path):
    with pytest.raises(PhayangError, match=r"words\.phy: no language model"):
        DictationSearch(model, Dictation(language=tmp_path))
    (tmp_path / WORDS_FILE).write_bytes((small / WORDS_FILE).read_bytes()[:-8])
    with pytest.raises(PhayangError, match=r"words\.phy: .*bytes where it should have"):
        DictationSearch(model, Dictation(language=tmp_path))


def test_a_changed_file_under_a_true_checksum_is_refused_or_harmless(model, small, tmp_path):
    shutil.copytree(small, tmp_path, dirs_exist_ok=True)
    sections = container.unpack((small / WORDS_FILE).read_bytes(), KIND, VERSION)
    said = rows_saying(model, "ฉันกินข้าว", 0.1, "เขาชอบน้ำ")
    assert hear(model, small, said) == "ฉันกินข้าวเขาชอบน้ำ"
    random = np.random.default_rng(0)
    refused = 0
    for tag in [tag for tag in sections for _ in range(25)]:
        changed = bytearray(sections[tag])
        changed[random.integers(len(changed))] ^= 1 << random.integers(8)
        container.write_file(tmp_path / WORDS_FILE, container.pack(KIND, VERSION, {**sections, tag: changed}))
        try:
            hear(model, tmp_path, said)
        except PhayangError as error:
            refused += "damaged" in str(error)
    assert 50 < refused < 200


def test_fitting_stops_trusting_misleading_tones_and_tells_speech_from_noise(model, small):
    options = Dictation(language=small)
    rows = rows_saying(model, "ฉันกินข่าว")
    rows[:, model.state_count :] //= 2
    speech = Trial(rows, "ฉันกินข้าว", [str(syllable) for syllable in sounds("ฉันกินข้าว")])
    assert hear(model, small, rows) != speech.text
    fitted = fit_weights(model, options, [speech])
    assert [u.text for u in DictationSearch(model, options, 0, fitted).replay(rows)] == [speech.text]

    noise = Trial(rows // 3)
    search = DictationSearch(model, options, 0, fit_confidence(model, options, fitted, [speech, noise] * 3))
    (sure,), (unsure,) = search.replay(speech.rows), search.replay(noise.rows)
    assert unsure.confidence < 0.1 < 0.9 < sure.confidence
