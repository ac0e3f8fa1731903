import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phayang.thai.text import cluster_ends, normalize, phrase_key


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("น\u0e4d\u0e49า", "น้ำ"),
        ("น\u0e49\u0e4dา", "น้ำ"),
        ("นำ\u0e49", "น้ำ"),
        ("เเอร์", "แอร์"),
        ("เปิด\u200bไฟ\ufeff", "เปิดไฟ"),
        ("ไม\u0e48\u0e48", "ไม่"),
        ("เด\u0e35\u0e4b\u0e35\u0e4bยว", "เดี๋ยว"),
        ("ท\u0e48\u0e35", "ที่"),
        ("ย\u0e48\u0e38ง", "ยุ่ง"),
        ("สิทธ\u0e4c\u0e34", "สิทธิ์"),
        ("หา\u0e49", "ห้า"),
        ("ไ\u0e49ด", "ได้"),
        ("ชัน\u0e49", "ชั้น"),
        ("เพือ\u0e48น", "เพื่อน"),
        ("ป\uf701ด", "ปิด"),
        ("ป\uf719", "ปู"),
        ("ฤาษี", "ฤๅษี"),
        (" ชั้น\u00a0\t２ ", "ชั้น 2"),
    ],
)
def test_slips_that_cannot_be_seen_are_repaired(typed, clean):
    assert normalize(typed) == clean
    assert normalize(clean) == clean


@settings(max_examples=400)
@given(st.text("กนอฤเแไะาำๅ\u0e31\u0e34\u0e37\u0e38\u0e47\u0e48\u0e49\u0e4c\u0e4d\u200b a", max_size=10))
def test_normalising_twice_changes_nothing(text):
    assert normalize(normalize(text)) == normalize(text)


def test_key_ignores_spaces_and_case():
    assert phrase_key("เปิด WiFi") == phrase_key("เปิดwifi") != phrase_key("ปิดwifi")


def test_a_cluster_keeps_its_vowels_and_silenced_letters():
    assert cluster_ends("เก้าอี้แอร์") == [4, 7, 11]
