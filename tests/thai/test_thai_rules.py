import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang.thai.align import outline
from phayang.thai.borrowed import guess_readings
from phayang.thai.everyday import variants
from phayang.thai.lexicon import bundled_lexicon
from phayang.thai.rules import read_by_rule
from phayang.thai.spelling import allowed_tones, spell
from phayang.thai.syllable import FINALS, INITIALS, VOWELS, Syllable

REGULAR = """
กา k-aa-z-0; ข่า kh-aa-z-1; ค่า kh-aa-z-2; ค้า kh-aa-z-3; ขา kh-aa-z-4; จ๊ะ c-a-z-3; จ๋า c-aa-z-4
มาก m-aa-k-2; รัก r-a-k-3; ขาด kh-aa-t-1; หมา m-aa-z-4; อยาก j-aa-k-1; หวาน w-aa-n-4; ความ khw-aa-m-0
สวน s-uua-n-4; คน kh-o-n-0; พร ph-@@-n-0; เกาะ k-@-z-1; เพราะ phr-@-z-3; เลย l-qq-j-0; เครื่อง khr-vva-ng-2
เล่น l-e-n-2; ห้อง h-@-ng-2; ร้อง r-@@-ng-3; น้ำ n-a-m-3; เกี๊ยะ k-ia-z-3; ไทย th-a-j-0; ธรรม th-a-m-0
จันทร์ c-a-n-0; ฟาร์ม f-aa-m-0; ทราบ s-aa-p-2; จักร c-a-k-1; ชาติ ch-aa-t-2; สร้าง s-aa-ng-2
สนาม s-a-z-1 n-aa-m-4; เสมอ s-a-z-1 m-qq-z-4; แสดง s-a-z-1 d-xx-ng-0; ตลาด t-a-z-1 l-aa-t-1
ถนน th-a-z-1 n-o-n-4; บรรจุ b-a-n-0 c-u-z-1; ฤดู r-v-z-3 d-uu-z-0; อังกฤษ z-a-ng-0 kr-i-t-1
บริการ b-@@-z-0 r-i-z-3 k-aa-n-0; โกวาจี k-oo-z-0 w-aa-z-0 c-ii-z-0
"""

syllables = st.builds(Syllable, *map(st.sampled_from, (INITIALS, VOWELS, FINALS, range(5))))


def sounds(reading):
    return " ".join(map(str, reading))


@pytest.mark.parametrize("case", REGULAR.strip().replace("\n", "; ").split("; "))
def test_regular_spellings(case):
    word, expected = case.split(" ", 1)
    assert sounds(read_by_rule(word)) == expected


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("รัฐบาล", "r-a-t-3 th-a-z-1 b-aa-n-0"),
        ("เทศกาล", "th-ee-t-2 s-a-z-1 k-aa-n-0"),
        ("คอมเมนต์", "kh-@-m-0 m-e-n-3"),
        ("เบสบอล", "b-ee-s-3 b-@-l-2"),
    ],
)
def test_borrowed_words_get_their_likely_reading_and_the_regular_one(word, expected):
    readings = guess_readings(word)
    assert sounds(readings[0]) == expected
    assert read_by_rule(word) in readings[1:]


@pytest.mark.parametrize("word", ["", "เ", "กั", "\u0e48ก", "wifi"])
def test_what_is_not_spelt_like_thai_has_no_reading(word):
    assert read_by_rule(word) == guess_readings(word) == ()


def test_rules_alone_read_most_of_the_lexicon():
    sample = list(bundled_lexicon())[::25]
    agreeing = sum(bool(set(guess_readings(word)) & set(entry.readings)) for word, entry in sample)
    assert agreeing > 0.8 * len(sample)


@pytest.mark.parametrize(
    "word", ["ที่", "ห้า", "หมา", "เครื่อง", "เล่น", "เป็น", "น้ำ", "ไป", "เขา", "สวน", "ตัว", "โต๊ะ", "เลย"]
)
def test_spelling_is_the_ordinary_one(word):
    assert spell(*read_by_rule(word)) == word


@settings(max_examples=400)
@given(syllables)
def test_any_syllable_is_spelt_as_one_syllable_of_the_same_sounds(syllable):
    rounded, front = syllable.vowel[0] in "uo@v", syllable.vowel[0] in "iex"
    impossible = (syllable.final == "w" and rounded) or (syllable.final == "j" and (front or syllable.vowel == "o"))
    if impossible or (syllable.initial in ("kw", "khw") and rounded):
        assert spell(syllable)
    else:
        assert list(map(outline, read_by_rule(spell(syllable)))) == [outline(syllable)]


def test_real_syllables_read_back_with_their_tone():
    real = sorted({syllable for _, entry in bundled_lexicon() for syllable in entry.readings[0]})
    for syllable in real:
        if syllable.initial in ("kw", "khw") and syllable.vowel[0] in "uo@":
            continue  # not Thai
        # These clusters have no high-class spelling that reads as one syllable.
        if syllable.tone in allowed_tones(syllable) and syllable.initial not in ("fr", "fl", "thr", "phr"):
            (read,) = read_by_rule(spell(syllable))
            assert (outline(read), read.tone) == (outline(syllable), syllable.tone)
            if syllable.vowel[0] in "aiuov":  # a tone mark hides the length of the others
                assert read.vowel == syllable.vowel


def test_dead_syllables_have_three_tones():
    assert allowed_tones(Syllable.parse("m-aa-k-2")) == allowed_tones(Syllable.parse("n-a-z-3")) == (1, 2, 3)
    assert allowed_tones(Syllable.parse("m-aa-z-0")) == (0, 1, 2, 3, 4)


def test_everyday_forms():
    assert sounds(variants(Syllable.parse("khr-a-p-3"))) == "khl-a-p-3 kh-a-p-3"
    assert sounds(variants(Syllable.parse("r-@@-n-3"))) == "l-@@-n-3"
    assert variants(Syllable.parse("f-a-j-0")) == []


@given(syllables)
def test_everyday_forms_are_other_syllables_of_the_inventory(syllable):
    forms = variants(syllable)
    assert syllable not in forms
    assert [Syllable.parse(str(form)) for form in forms] == forms
