import pytest
from hypothesis import given
from hypothesis import strategies as st

from phayang import TimedWord
from phayang.dictation.text import join, text_of, written
from phayang.thai.numbers import DIGIT_WORDS, PLACE_WORDS, digit_words, number_words


def write(said, **options):
    """Words are spaced, and / is a pause."""
    words, time = [], 0.0
    for word in said.split():
        if word != "/":
            words.append(TimedWord(word, time, time + 0.25))
        time += 0.6 if word == "/" else 0.25
    return text_of(written(words, **options))


@pytest.mark.parametrize(
    ("said", "text"),
    [
        ("ฉัน กิน ข้าว / แล้ว", "ฉันกินข้าว แล้ว"),
        ("เด็ก เด็ก วิ่ง เร็ว เร็ว", "เด็กๆวิ่งเร็วๆ"),
        ("ช่วยด้วย / ช่วยด้วย", "ช่วยด้วย ช่วยด้วย"),
        ("ที่ ที่ คน คน นี้ อยู่", "ที่ที่คนคนนี้อยู่"),
        ("เก้า เก้า เก้า", "เก้าเก้าเก้า"),
        ("ใช้ WiFi WiFi ได้", "ใช้ WiFi WiFi ได้"),
        ("หนึ่ง / ขึ้นบรรทัดใหม่ / สอง", "หนึ่ง\nสอง"),
        ("หนึ่ง ขึ้น บรรทัด ใหม่ สอง ขึ้นย่อหน้าใหม่", "หนึ่ง\nสอง\n\n"),
        ("มาก เว้น วรรค มาก", "มาก มาก"),
        ("ยกเว้น วรรค แรก", "ยกเว้นวรรคแรก"),
        ("", ""),
    ],
)
def test_text_is_written_as_thais_write_it(said, text):
    assert write(said) == text


def test_editing_can_be_turned_off():
    assert write("ต้อง เว้นวรรค", editing=False) == "ต้องเว้นวรรค"


def test_utterances_join_with_one_space_at_most():
    assert join(["ก", "", "ข", "\n", "ค", " ", "ง"]) == "ก ข\nค ง"


@pytest.mark.parametrize(
    ("said", "text"),
    [
        ("อายุ ยี่สิบ เอ็ด ปี", "อายุ 21 ปี"),
        ("สิบเอ็ด", "11"),
        ("ร้อย เอ็ด บาท", "101 บาท"),
        ("หนึ่ง ร้อย หนึ่ง", "101"),
        ("สาม จุด หนึ่ง สี่", "3.14"),
        ("ศูนย์ จุด ศูนย์ ห้า", "0.05"),
        ("สอง จุด ยี่สิบ ห้า", "2.25"),
        ("สอง จุด ห้า ล้าน คน", "2.5 ล้านคน"),
        ("หนึ่ง จุด ห้า พัน ล้านบาท", "1.5 พันล้านบาท"),
        ("สาม จุด สอง ห้า แสน คน", "3.25 แสนคน"),
        ("ล้าน ห้า", "1,500,000"),
        ("หนึ่ง ล้าน ห้า บาท", "1,000,005 บาท"),
        ("นับ สิบ เอ็ด", "นับ 11"),
        ("ปี สอง พัน ห้า ร้อย หกสิบ เจ็ด", "ปี 2567"),
        ("สอง พัน ห้า ร้อย บาท", "2,500 บาท"),
        ("พัน ห้า บาท", "1,500 บาท"),
        ("หนึ่ง พัน ห้า บาท", "1,005 บาท"),
        ("สาม ล้านบาท", "3,000,000 บาท"),
        ("โทร ศูนย์ แปด หนึ่ง สอง สอง เก้า", "โทร 081229"),
        ("ติด ลบ ห้า", "ติด -5"),
        ("ลบ สิบ องศา", "-10 องศา"),
        ("ลบ สอง รายการ", "ลบ 2 รายการ"),
        ("ครั้ง ที่สอง", "ครั้งที่ 2"),
        ("ข้อ หนึ่ง", "ข้อ 1"),
        ("ศูนย์ องศา", "0 องศา"),
        ("ยี่สิบ / ห้า", "20 5"),
        ("มี สาม จุด", "มี 3 จุด"),
        ("มี สิบ ศูนย์ ประชุม", "มี 10 ศูนย์ประชุม"),
    ],
)
def test_numbers_become_digits_on_request(said, text):
    assert write(said, digits=True) == text
    assert not any(map(str.isdigit, write(said)))


@pytest.mark.parametrize(
    "said",
    [
        "ที่ ศูนย์ ประชุม",
        "ศูนย์ประชุม",
        "สามารถ นั่ง เก้าอี้ ห้าม สามี",
        "ชาย คน หนึ่ง",
        "สอง สาม วัน",
        "สี่ ห้า ร้อย",
        "หลาย พัน ล้านบาท",
        "กี่ ร้อย บาท",
        "นับ สิบ ปี",
        "แสน ดี",
        "พัน แผล",
        "หัว ล้าน",
        "จังหวัด ร้อยเอ็ด",
        "เอ็ด ลูก",
        "ยี่ เป็ง",
        "จุด ไฟ",
        "ร้อยละ",
        "น้ำ หก",
        "ทำ น้ำ หก ใส่",
    ],
)
def test_other_words_stay_words(said):
    assert write(said, digits=True) == said.replace(" ", "")


@given(st.integers(2, 10**13), st.text("0123456789", max_size=4))
def test_every_number_survives_being_said(number, decimals):
    said = [*number_words(number), *(["จุด", *digit_words(decimals)] if decimals else [])]
    assert write(" ".join([*said, "บาท"]), digits=True) == f"{number:,}{'.' * bool(decimals)}{decimals} บาท"


@given(st.lists(st.sampled_from([*DIGIT_WORDS, *PLACE_WORDS[1:], "ล้าน", "ยี่", "เอ็ด", "จุด", "ลบ", "องศา", "ที่สอง"])))
def test_any_numerals_keep_their_order_and_their_time(said):
    words = written([TimedWord(word, at, at + 1) for at, word in enumerate(said)], digits=True)
    times = [time for word in words for time in (word.start, word.end)]
    assert [0, *times[1::2]] == [*times[0::2], len(said)]
    assert all(word.text and word.start < word.end for word in words)
