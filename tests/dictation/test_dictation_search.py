"""The C search with the language model that ships, on synthetic rows."""

import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from phayang import Dictation, PhayangError, load_model
from phayang._core import lib
from phayang.dictation.language import WORDS_FILE, Language, bundled_folder
from phayang.dictation.search import DictationSearch, Heard
from phayang.dictation.settings import FILE_NAME, default_settings, settings_for
from support.rows import rows_saying, sounds

SENTENCE = "วันนี้อากาศดีมากเราจะไปเที่ยวทะเลกับครอบครัว"
UNKNOWN_NAME = "d-uua-k-1 f-iia-m-3 ng-uu-p-2"


@pytest.fixture(scope="module")
def model():
    return load_model("accurate")


def hear(model, *parts, **options):
    return list(
        DictationSearch(model, Dictation(**options), 0, default_settings(model)).replay(rows_saying(model, *parts))
    )


def texts(utterances):
    return [utterance.text for utterance in utterances]


def test_the_vocabulary_has_thirty_thousand_words():
    assert Language.load(bundled_folder() / WORDS_FILE).word_count > 30_000


@pytest.mark.parametrize("name", ["accurate", "compact"])
def test_a_sentence_is_written_with_its_times(name):
    (heard,) = hear(load_model(name), 0.2, SENTENCE, 0.2)
    assert (heard.text, heard.intent) == (SENTENCE, None)
    assert "".join(word.text for word in heard.words) == SENTENCE
    assert [syllable.sound for syllable in heard.syllables] == list(map(str, sounds(SENTENCE)))
    assert [s.start for s in heard.syllables] == pytest.approx(0.2 + 0.18 * np.arange(len(heard.syllables)), abs=0.021)
    assert (heard.start, heard.end) == (heard.words[0].start, heard.syllables[-1].end)


@pytest.mark.parametrize("text", ["เขาถูกฆ่าตาย", "จ่ายค่าเช่าบ้าน", "การเดินทาง", "เหตุการณ์นี้"])
def test_context_chooses_between_words_that_sound_alike(model, text):
    assert texts(hear(model, text)) == [text]


def test_casual_speech_is_written_in_its_dictionary_form(model):
    (heard,) = hear(model, "ผมไป", "l-oo-ng-0 l-iia-n-0", "kh-a-p-3")
    assert heard.text == "ผมไปโรงเรียนครับ"
    assert heard.syllables[-1].sound == "khr-a-p-3"


def test_an_unknown_word_is_spelled_from_its_syllables(model):
    (heard,) = hear(model, "เขาชื่อ", UNKNOWN_NAME, "และเป็นเพื่อนของผม")
    name = heard.text.removeprefix("เขาชื่อ").removesuffix("และเป็นเพื่อนของผม")
    assert [syllable[:3] for syllable in sounds(name)] == [syllable[:3] for syllable in sounds(UNKNOWN_NAME)]


def test_a_short_pause_is_a_space_and_a_long_one_ends_the_utterance(model):
    assert texts(hear(model, "สวัสดีครับ", 0.1, "ผม", 0.5, "มาแล้ว", 1.5, "ขอบคุณ")) == ["สวัสดีครับผม มาแล้ว", "ขอบคุณ"]


def test_silence_and_no_rows_give_nothing(model):
    assert hear(model, 3.0) == hear(model) == []


def test_options_reach_the_text(model):
    said = "ราคายี่สิบเอ็ดบาทขึ้นบรรทัดใหม่เด็กเด็กชอบมาก"
    assert texts(hear(model, said)) == ["ราคายี่สิบเอ็ดบาท\nเด็กๆชอบมาก"]
    assert texts(hear(model, said, digits=True, editing=False)) == ["ราคา 21 บาทขึ้นบรรทัดใหม่เด็กๆชอบมาก"]


@pytest.mark.parametrize("pause", [0.0, 0.2])
def test_speech_without_an_end_is_given_in_parts_and_none_is_lost(model, pause):
    heard = hear(model, *[SENTENCE, pause] * 40)
    assert "".join(texts(heard)) == SENTENCE * 40
    assert len(heard) > 4
    assert all(earlier.end <= later.start < later.end for earlier, later in pairwise(heard))
    assert not pause or all(text.startswith("วันนี้") for text in texts(heard))


def test_a_small_arena_still_hears_clear_speech(model):
    search = DictationSearch(model, Dictation(), 0, default_settings(model), max_active=50)
    assert texts(search.replay(rows_saying(model, SENTENCE))) == [SENTENCE]


@pytest.mark.parametrize("spread", [1, 300, 32768])
def test_rows_that_fill_the_arena_narrow_the_beam_and_leave_no_harm(model, spread):
    clear = rows_saying(model, 2.0, SENTENCE)
    confusion = -np.random.default_rng(spread).integers(spread, size=(1100, clear.shape[1])).astype(np.int16)
    heard = list(
        DictationSearch(model, Dictation(), 0, default_settings(model)).replay(np.concatenate([confusion, clear]))
    )
    assert heard[-1].text == SENTENCE


def test_confidence_falls_with_the_evidence_and_the_threshold_rejects(model):
    clear = rows_saying(model, SENTENCE)
    garbled = clear[np.random.default_rng(0).permutation(len(clear))]
    search = DictationSearch(model, Dictation(), 0.5, default_settings(model))
    (sure,) = search.replay(clear)
    unsure = max(search.replay(garbled), key=lambda utterance: utterance.end - utterance.start)
    assert unsure.confidence < 0.5 < sure.confidence
    assert (sure.text, unsure.text, unsure.words) == (SENTENCE, "", ())


def test_rivals_differ_in_tone_alone_and_cost_what_their_context_says(model):
    language = Language.load(bundled_folder() / WORDS_FILE)

    def word(text):
        reading = tuple(sounds(text))
        entry = next(entry for entry in language.sounding_like(reading) if language.text(entry) == text)
        return Heard(lib.PHY_WORDS, entry, text, reading, ((0, 1),))

    search = DictationSearch(model, Dictation())
    for before, likeliest in [("กิน", "ข้าว"), ("ฟัง", "ข่าว"), ("สี", "ขาว")]:
        costs = {rival.text: cost for rival, cost in search.rivals([word(before), word("คาว")], 1)}
        assert {"ข้าว", "ข่าว", "ขาว", "คาว"} <= costs.keys()
        assert min(costs, key=costs.get) == likeliest


def test_own_words_join_the_vocabulary(model, tmp_path):
    words = tmp_path / "words.txt"
    words.write_text("# names\nณัฏฐ์ธิดา = นัด-ทิ-ดา\n\nKubernetes\tคู-เบอ-เน-เตส\nบ้านหนองกระโดน  # a village\n", "utf-16")
    said = ("คุณนัดทิดาใช้คูเบอเนเตสอยู่ที่บ้านหนองกระโดน",)
    expected = "คุณณัฏฐ์ธิดาใช้ Kubernetes อยู่ที่บ้านหนองกระโดน"
    assert texts(hear(model, *said, words=words)) == [expected] != texts(hear(model, *said))
    assert texts(hear(model, SENTENCE, words=words)) == [SENTENCE]


def test_a_list_without_words_changes_nothing(model, tmp_path):
    (tmp_path / "words.txt").write_text("# none yet\n")
    assert texts(hear(model, SENTENCE, words=tmp_path / "words.txt")) == [SENTENCE]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("Kubernetes", "pronunciation"), ("ก = x-y", "cannot be read"), ("กา" * 33, "syllables"), ("กา" * 999, "500")],
    ids=["latin", "bad-sound", "long-word", "long-line"],
)
def test_a_bad_own_word_is_named_with_its_line(model, tmp_path, line, cause):
    (tmp_path / "words.txt").write_text(f"สมชาย\n{line}\n", "utf-8")
    with pytest.raises(PhayangError, match=f"words.txt:2: .*{cause}"):
        DictationSearch(model, Dictation(words=tmp_path / "words.txt"))


def test_a_model_folder_may_hold_its_own_settings(tmp_path):
    shutil.copy(load_model("compact").path, tmp_path)
    model = load_model(tmp_path)
    assert settings_for(model) == default_settings(model)
    fitted = replace(default_settings(model), language_weight=5, word_cost=-1)
    (tmp_path / FILE_NAME).write_text(fitted.to_json())
    assert settings_for(model) == fitted
    for bad in ("[]", "{", replace(fitted, tone_weight=-1).to_json(), replace(fitted, bias=float("nan")).to_json()):
        (tmp_path / FILE_NAME).write_text(bad)
        with pytest.raises(PhayangError, match=f"{FILE_NAME}: is damaged"):
            settings_for(model)
