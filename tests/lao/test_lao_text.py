import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang import PhayangError
from phayang.lao.spelling import spell
from phayang.lao.syllable import INITIALS, LaoSyllable
from phayang.textfile import decode_text
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.syllable import QUALITIES, Syllable
from phayang.thai.text import normalize
from phayang_tools.bench.lao import agreement
from phayang_tools.lexicon.lao import is_held_back, read_lao_words

PRONOUNCER = Pronouncer()
LAO_CHARACTERS = [chr(code) for code in range(0x0E81, 0x0EE0)]


def readings(text, pronouncer=PRONOUNCER):
    choices = itertools.product(*(word.readings for word in pronouncer.phrase(text)))
    return [" ".join(map(str, itertools.chain(*choice))) for choice in choices]


@pytest.mark.parametrize(
    ("words", "tones"),
    [
        ("ຂາ ຂ່າ ຂ້າ ຂາດ ຂັດ ຂະ", "401133"),
        ("ກາ ກ່າ ກ້າ ກາດ ກັດ ກະ", "402133"),
        ("ຄາ ຄ່າ ຄ້າ ຄາດ ຄັດ ຄະ", "302200"),
        ("ໜາ ຫງາຍ ຫຍ້າ ຫຼັກ ຫວານ ໂຕ໊ະ ເຕົ໋າ", "4413434"),
        ("ໄປ ໃນ ເອົາ ຄຳ", "4343"),
    ],
)
def test_the_tone_chart(words, tones):
    assert "".join(sound[-1] for sound in readings(words)[0].split()) == tones


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ຍາຢາ", ["ny-aa-z-3 j-aa-z-4"]),
        ("ເປີດໄຟຫ້ອງນອນ", ["p-qq-t-1 f-a-j-3 h-@@-ng-1 n-@@-n-3"]),
        ("ຄວາຍ", ["kh-uua-j-3", "khw-aa-j-3"]),
        ("ຣົຖ", ["l-o-t-0", "r-o-t-0"]),
        ("ພຣະ", ["ph-a-z-0", "phr-a-z-0"]),
        ("ໄຟລ໌", ["f-a-j-3"]),
        ("ທຸກວັນ", ["th-u-k-0 w-a-n-3"]),
        ("ຄິດວ່າ", ["kh-i-t-0 w-aa-z-0"]),
        ("ມາກວ່າ", ["m-aa-z-3 k-uua-z-0", "m-aa-k-2 w-aa-z-0", "m-aa-z-3 kw-aa-z-0"]),
        ("ມາກ ວ່າ", ["m-aa-k-2 w-aa-z-0"]),
        ("ໂຫນ", ["n-oo-z-4", "h-oo-n-4"]),
        ("ເຫວ", ["h-ee-w-4", "w-ee-z-4"]),
        ("ເຫວັດ", ["w-e-t-3"]),
        ("ມືອ້ວນ", ["m-vv-z-3 z-uua-n-2"]),
        ("ໄວໆ", ["w-a-j-3 w-a-j-3"]),
        ("ສະບາຍ ໆ", ["s-a-z-3 b-aa-j-4 b-aa-j-4", "s-a-z-3 b-aa-j-4 s-a-z-3 b-aa-j-4"]),
        ("ສປປ ລາວ", ["s-@@-z-4 p-@@-z-4 p-@@-z-4 l-aa-w-3"]),
        ("ຕຶກ ກ.", ["t-v-k-3 k-@@-z-4"]),
        ("ເປີດ ไฟ", ["p-qq-t-1 f-a-j-0"]),
    ],
)
def test_readings(text, expected):
    assert readings(text) == expected


@pytest.mark.parametrize(
    ("clean", "typings"),
    [
        ("ໜຶ່ງ", ["ຫນຶ່ງ", "ໜ່ຶງ", "ຫນ່ຶງ", "ໜຶ່່ງ", "ຫ\u200bນຶ່ງ"]),
        ("ໝາກ", ["ຫມາກ", "ໝາາກ"]),
        ("ເຫຼົ້າ", ["ເຫລົ້າ", "ເຫົຼ້າ", "ເຫົ້ຼາ", "ເຫຼ້ົາ"]),
        ("ນ້ຳ", ["ນໍ້າ", "ນ້ໍາ", "ນຳ້", "ນໍາ້", "ນ\u0e49\u0e33"]),
        ("ແມ່", ["ເເມ່", "ແ່ມ", "ແແມ່"]),
        ("ປ່ຽນເຄື່ອງນັ້ນ", ["ປຽ່ນເຄືອ່ງນັນ້", "\ufeffປ່ຽນ\u200bເຄື່ອງ\u200bນັ້ນ\u200b"]),
        ("ໄວໆ", ["ໄວๆ"]),
    ],
)
def test_text_that_looks_the_same_is_the_same(clean, typings):
    assert {normalize(typed) for typed in [clean, *typings]} == {clean}


@pytest.mark.parametrize(
    ("typed", "best", "others"),
    [
        ("໒໑", "ຊາວເອັດ", []),
        ("101", "ໜຶ່ງຮ້ອຍເອັດ", ["ຮ້ອຍເອັດ", "ໜຶ່ງສູນໜຶ່ງ"]),
        ("25.000", "ຊາວຫ້າພັນ", ["ສອງໝື່ນຫ້າພັນ"]),
        ("₭250,000", "ສອງແສນຫ້າສິບພັນກີບ", ["ສອງຮ້ອຍຫ້າສິບພັນກີບ"]),
        ("2000000000", "ສອງຕື້", ["ສອງພັນລ້ານ"]),
        ("2,5", "ສອງຈຸດຫ້າ", []),
        ("1.500,25", "ໜຶ່ງພັນຫ້າຮ້ອຍຈຸດສອງຫ້າ", []),
        ("-5°C", "ລົບຫ້າອົງສາ", ["ຕິດລົບຫ້າອົງສາ"]),
        ("໑໔:໓໐", "ສິບສີ່ໂມງສາມສິບ", ["ສອງໂມງເຄິ່ງ"]),
        ("020", "ສູນສອງສູນ", []),
        ("50%", "ຫ້າສິບເປີເຊັນ", []),
    ],
)
def test_numbers_and_signs(typed, best, others):
    said = readings(typed, Pronouncer(language="lo"))
    assert said[0] == readings(best)[0]
    assert {readings(other)[0] for other in others} <= set(said)


def test_digits_follow_the_letters_of_their_phrase():
    assert readings("ຊັ້ນ 20") == ["s-a-n-2 s-aa-w-3"]
    assert readings("ชั้น 20", Pronouncer(language="lo")) == readings("ชั้นยี่สิบ")


def test_an_own_word_applies_in_unspaced_text_but_not_inside_a_syllable():
    own = Pronouncer({"ມາ": "m-a-z-0", "ວຽງ ຈັນ": "ວຽງ-ຈານ", "WiFi": "ໄວ-ໄຟ", "ກ": "ກີ"})
    assert readings("ມາມາກ", own) == ["m-a-z-0 m-aa-k-2"]
    assert readings("ໄປວຽງຈັນ", own) == readings("ໄປ ວຽງ ຈັນ", own) == readings("ໄປວຽງຈານ")
    assert readings("ເປີດwifi", own) == readings("ເປີດໄວໄຟ")
    assert {syllable.language for word in own.phrase("ມາ") for syllable in word.readings[0]} == {"lo"}


@pytest.mark.parametrize(("text", "word"), [("ເປີດ ກັ", "ກັ"), ("ເປີດໄຟກ", "ເປີດໄຟກ"), ("ເປີດWiFi", "WiFi"), ("ໆ", "ໆ")])
def test_what_cannot_be_read_is_named(text, word):
    with pytest.raises(UnknownWordError) as caught:
        PRONOUNCER.phrase(text)
    assert caught.value.word == word
    assert "Thai" not in str(caught.value)


def test_damaged_lao_is_not_taken_for_an_old_thai_encoding():
    with pytest.raises(PhayangError, match="UTF-8"):
        decode_text("ຮາ".encode() + b"\xa1", "list.txt")


def test_a_lao_syllable_is_not_its_thai_twin():
    lao, thai = LaoSyllable("m", "aa", "z", 3), Syllable("m", "aa", "z", 3)
    assert len({lao, thai, lao._replace(tone=3)}) == 2
    assert thai != lao


@settings(max_examples=300)
@given(st.text(st.sampled_from([*LAO_CHARACTERS, *"ກນວອາເ" * 8, *" 1.,-\u200bก่"]), max_size=12))
def test_any_text_is_read_or_refused_and_normalising_settles(text):
    assert normalize(normalize(text)) == normalize(text)
    try:
        words = PRONOUNCER.phrase(text)
    except UnknownWordError:
        return
    assert all(word.readings and all(word.readings) for word in words)
    assert all(Syllable.parse(str(syllable)) for word in words for reading in word.readings for syllable in reading)


@settings(max_examples=200)
@given(
    st.sampled_from([initial for initial in INITIALS if initial not in ("kw", "khw")]),
    st.sampled_from([*QUALITIES, *(quality * 2 for quality in QUALITIES), "iia", "vva", "uua"]),
    st.sampled_from(["z", "p", "t", "k", "m", "n", "ng"]),
    st.sampled_from([0, 2, 3, 4]),
)
def test_a_spelt_syllable_reads_back(initial, vowel, final, tone):
    syllable = LaoSyllable(initial, vowel, final, tone)
    assert str(syllable) in readings(spell(syllable))


def test_the_rules_agree_with_the_words_of_wiktionary_that_were_held_back(corpus):
    figures = agreement({word: said for word, said in read_lao_words(corpus).items() if is_held_back(word)})
    for name in ("words with every sound right", "syllables with the right tone"):
        right, total = figures[name]
        assert right > 0.98 * total > 1000
