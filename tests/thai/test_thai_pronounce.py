import random
from itertools import chain, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang.errors import PhayangError
from phayang.thai.lexicon import bundled_lexicon
from phayang.thai.numbers import DIGIT_WORDS, PLACE_WORDS, number_words
from phayang.thai.pronounce import Pronouncer, UnknownWordError
from phayang.thai.syllable import Syllable
from phayang.thai.text import normalize
from phayang_tools.corpus import read_manifest


def best(text, own=None):
    return " ".join(str(syllable) for word in Pronouncer(own or {}).phrase(text) for syllable in word.readings[0])


def accepted(text, own=None):
    choices = product(*(word.readings for word in Pronouncer(own or {}).phrase(text)))
    return {" ".join(map(str, chain(*choice))) for choice in choices}


def texts(text, own=None):
    return [word.text for word in Pronouncer(own or {}).phrase(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("เปิดไฟ", "p-qq-t-1 f-a-j-0"),
        ("อากาศ", "z-aa-z-0 k-aa-t-1"),
        ("ผลไม้", "ph-o-n-4 l-a-z-3 m-aa-j-3"),
        ("คุณแม่", "kh-u-n-0 m-xx-z-2"),
        ("วาดรูป", "w-aa-t-2 r-uu-p-2"),
        ("หงษ์", "h-o-ng-4"),
        ("โกวาจีเล่นเพลง", "k-oo-z-0 w-aa-z-0 c-ii-z-0 l-e-n-2 phl-ee-ng-0"),
        ("ตึก ก", "t-v-k-1 k-@@-z-0"),
    ],
)
def test_best_readings(text, expected):
    assert best(text) == expected


def test_real_alternatives_are_kept_and_broken_ones_dropped():
    assert accepted("น้ำ") == {"n-aa-m-3", "n-a-m-3"}
    assert accepted("เปิด") == {"p-qq-t-1"}
    assert accepted("ทาน") == {"th-aa-n-0"}


@pytest.mark.parametrize("spaced", ["เปิด ไฟ ห้อง นอน", "ผล ไม้", "ราช การ", "น้ำ แข็ง", "ชั้น 3", "ช้า ๆ หน่อย", "ไป รพ."])
def test_spaces_do_not_change_the_sound_and_words_stay_as_typed(spaced):
    assert accepted(spaced) == accepted(spaced.replace(" ", ""))
    assert texts(spaced) == spaced.split()


def test_spaces_between_any_common_words_hardly_ever_change_the_sound():
    common = [word for word, entry in bundled_lexicon() if entry.cost < 42]
    shuffled = random.Random(1)
    phrases = [shuffled.sample(common, 3) for _ in range(300)]
    assert sum(best(" ".join(words)) not in accepted("".join(words)) for words in phrases) <= 3


@pytest.mark.parametrize(("one", "other"), [("ตา กลม", "ตาก ลม"), ("มา กว่า", "มาก ว่า"), ("ขนม อบ", "ขน มอบ")])
def test_a_space_settles_an_ambiguous_cut_and_without_it_both_are_accepted(one, other):
    assert not accepted(one) & accepted(other)
    assert {best(one), best(other)} <= accepted(one.replace(" ", ""))


def test_an_unknown_name_is_a_guess_and_leaves_its_neighbours_whole():
    words = Pronouncer().phrase("เปิดเพลงบลึ๊งซึ่ยหน่อย")
    assert [(word.text, word.source) for word in words[-2:]] == [("บลึ๊งซึ่ย", "rules"), ("หน่อย", "lexicon")]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("11", "สิบเอ็ด"),
        ("๒๑", "ยี่สิบเอ็ด"),
        ("101", "หนึ่งร้อยเอ็ด"),
        ("0.25", "ศูนย์จุดสองห้า"),
        ("1,250", "หนึ่งพันสองร้อยห้าสิบ"),
        ("21000000", "ยี่สิบเอ็ดล้าน"),
        ("-5°C", "ลบห้าองศาเซลเซียส"),
        ("007", "ศูนย์ศูนย์เจ็ด"),
        ("02-123-4567", "ศูนย์สองหนึ่งสองสามสี่ห้าหกเจ็ด"),
        ("1,2,3", "หนึ่งสองสาม"),
        ("2-3", "สองถึงสาม"),
        ("50%", "ห้าสิบเปอร์เซ็นต์"),
        ("฿20", "ยี่สิบบาท"),
        ("10:30 น.", "สิบนาฬิกาสามสิบนาที"),
        ("5 กม.", "ห้ากิโลเมตร"),
        ("ไปรพ.", "ไปโรงพยาบาล"),
        ("เรียกรปภ.", "เรียก รอ ปอ พอ"),
        ("กลับบ้าน.", "กลับบ้าน"),
        ("“กินนม...” (นะ)!", "กินนมนะ"),
        ("กรุงเทพฯ", "กรุงเทพ"),
        ("เร็วๆ", "เร็วเร็ว"),
        ("ใจเย็นๆ", "ใจเย็นเย็น"),
        ("สบาย ๆ", "สบายสบาย"),
        ("น\u0e4d\u0e49า\u200bเเข็ง", "น้ำแข็ง"),
    ],
)
def test_typed_forms_are_read_as_people_say_them(typed, said):
    assert best(typed) == best(said)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("101", "ร้อยเอ็ด"),
        ("101", "หนึ่งร้อยหนึ่ง"),
        ("100", "ร้อยนึง"),
        ("1500", "พันห้า"),
        ("305", "สามศูนย์ห้า"),
        ("10:30", "สิบโมงครึ่ง"),
        ("20.00 น.", "สองทุ่ม"),
        ("โควิด-19", "โควิดสิบเก้า"),
    ],
)
def test_everyday_ways_to_say_a_number_are_accepted(typed, said):
    assert best(said) in accepted(typed)


@given(st.integers(0, 10**13))
def test_number_words_add_up_to_the_number(number):
    digits = {word: value for value, word in enumerate(DIGIT_WORDS)} | {"เอ็ด": 1, "ยี่": 2}
    total = digit = 0
    for word in number_words(number):
        if word in digits:
            digit = digits[word]
        elif word == "ล้าน":
            total, digit = (total + digit) * 10**6, 0
        else:
            total, digit = total + (digit or 1) * 10 ** PLACE_WORDS.index(word), 0
    assert total + digit == number


@pytest.mark.parametrize("said", ["ไวไฟ", "ไว-ไฟ", "w-a-j-0 f-a-j-0", "ไว f-a-j-0"])
@pytest.mark.parametrize("text", ["เปิดwifiหน่อย", "เปิด WiFi หน่อย", "เปิด WI FI หน่อย"])
def test_own_pronunciation_of_a_latin_word(text, said):
    assert best(text, {"Wifi": said}) == best("เปิดไวไฟหน่อย")
    assert texts(text, {"Wifi": said})[1] in text


def test_own_pronunciation_comes_before_the_lexicon_but_breaks_no_other_word():
    own = {"เพลา": "เพ-ลา", "น้ำ": "n-aa-m-0", "มา": "หมา", "7-11": "เซเว่น", "11": "หนึ่งหนึ่ง"}
    assert accepted("ซ่อมเพลารถ", own) == {best("ซ่อม เพ ลา รถ")}
    assert best("น้ำแข็ง", own) == "n-aa-m-0 kh-x-ng-4"
    assert best("ไป7-11", own) == best("ไปเซเว่น")
    for text in ("มาก", "สมาชิก", "110", "2.11"):
        assert best(text, own) == best(text)


def test_own_alternatives():
    assert accepted("tv", {"TV": "ทีวี | โทรทัศน์"}) == {best("ทีวี"), best("โทรทัศน์")}


@pytest.mark.parametrize("said", ["", "wai fai", "w-a-j", "w-a-j-9", "เ", "ไว|"])
def test_an_unreadable_own_pronunciation_is_refused(said):
    with pytest.raises(PhayangError, match=r"'wifi'.*Respell"):
        Pronouncer({"wifi": said})


@pytest.mark.parametrize(
    ("text", "word"),
    [("เปิดTVหน่อย", "TV"), ("ไป café", "café"), ("ไฟ💡", "💡"), ("ๆ ไฟ", "ๆ"), ("กด #", "#"), ("ไฟ กั", "กั")],
)
def test_what_cannot_be_pronounced_is_named_with_a_remedy(text, word):
    with pytest.raises(UnknownWordError, match=r"pronunciation\.|before it") as error:
        Pronouncer().phrase(text)
    assert error.value.word == word


@settings(max_examples=500)
@given(st.text("กนมรอหยวสฤเแไะาำ\u0e31\u0e34\u0e47\u0e48\u0e4c ๆฯ.,:-/%฿019๑a", max_size=12))
def test_any_text_is_read_whole_or_refused(text):
    try:
        words = Pronouncer({"a": "เอ", "นม": "นอมอ"}).phrase(text)
    except UnknownWordError as error:
        assert error.word in normalize(text).replace(" ", "")
        return

    def letters(typed):
        return [letter for letter in typed if letter not in " ฯ.,:-/"]

    assert letters("".join(word.text for word in words)) == letters(normalize(text))
    for word in words:
        assert word.readings
        for reading in word.readings:
            assert reading and tuple(Syllable.parse(str(syllable)) for syllable in reading) == reading


def test_very_long_text_is_read():
    assert len(best("เปิดไฟ" * 3000).split()) == 6000
    assert len(best("7" * 5000).split()) == 5000


def test_real_transcripts_are_read_almost_wholly_from_the_lexicon(corpus):
    sentences = {clip.text for clip in read_manifest(corpus / "train" / "common-voice")}
    sources = []
    for sentence in sentences:
        try:
            sources += [word.source for word in Pronouncer().phrase(sentence)]
        except UnknownWordError:
            sources.append("refused")
    assert sources.count("refused") <= 2
    assert sources.count("lexicon") > 0.97 * len(sources)
