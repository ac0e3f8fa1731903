import random
from decimal import Decimal

import pytest
from graph_walks import every_meaning, hear, load, one_intent

from phayang.grammar import Meaning
from phayang.thai.numbers import number_words


def load_range(folder, digits=False, **fields):
    bounds = {"from": fields.pop("first"), **fields}
    return load(folder, one_intent("{n}", lists={"n": {"range": bounds}}), digits=digits)


@pytest.mark.parametrize("seed", range(40))
def test_a_range_holds_exactly_its_numbers_each_with_its_standard_reading(tmp_path, seed):
    rng = random.Random(seed)
    step = rng.choice([1, 1, 2, 5, 7, 10, 25, 100, 999, 100_000])
    first = rng.choice([0, -100, 90, 990, 99_900, 999_950, 10**7, 10**9, -(10**6)]) + rng.randint(-30, 30)
    last = first + rng.randrange(150 * step)
    meanings = list(every_meaning(load_range(tmp_path, first=first, to=last, step=step)))
    values = {meaning.text: meaning.slots["n"] for meaning in meanings}
    assert all(values[meaning.text] == meaning.slots["n"] for meaning in meanings)  # no reading has two values
    assert set(values.values()) == set(range(first, last + 1, step))
    assert all(values["".join(number_words(number))] == number for number in range(first, last + 1, step))


@pytest.mark.parametrize(("first", "last", "step"), [(-3, 2, 1), (-5, -2, 1), (0, 0, 1), (16, 23, 2), (-1, 0, 1)])
@pytest.mark.parametrize(("fractions", "tenths"), [("halves", [0, 5]), ("tenths", range(10))])
def test_fractions_are_added_and_stay_in_bounds(tmp_path, first, last, step, fractions, tenths):
    commands = load_range(tmp_path, digits=True, first=first, to=last, step=step, fractions=fractions)
    expected = {number + Decimal(tenth) / 10 for number in range(first, last + 1, step) for tenth in tenths}
    assert {(meaning.text, meaning.slots["n"]) for meaning in every_meaning(commands)} == {
        (str(number), float(number)) for number in expected if number <= last
    }


def test_a_range_to_a_million_is_small_and_knows_everyday_forms(tmp_path):
    commands = load_range(tmp_path, first=-5, to=999_999, fractions="halves")
    assert len(commands.graph.arcs) < 1000
    spoken = {
        "ศูนย์": 0, "สิบเอ็ด": 11, "ยี่สิบเอ็ด": 21, "ร้อย": 100, "ร้อยนึง": 100, "ร้อยหนึ่ง": 100, "ร้อยเอ็ด": 101,
        "หนึ่งร้อยหนึ่ง": 101, "ร้อยห้าสิบ": 150, "พันสองร้อย": 1200, "แสนเอ็ด": 100_001, "999999": 999_999,
        "ติดลบห้า": -5, "ลบศูนย์จุดห้า": -0.5, "สองครึ่ง": 2.5,
    }  # fmt: skip
    assert {speech: hear(commands, speech).slots["n"] for speech in spoken} == spoken
    assert not any(hear(commands, speech) for speech in ["หนึ่งล้าน", "ลบหก", "เอ็ด", "สองสิบ", "ลบศูนย์"])


@pytest.mark.parametrize(("multiplier", "value"), [(-1, -30), (0.01, 0.3), (60, 1800), (0.1, 3)])
def test_a_multiplier_changes_the_slot_but_not_the_text(tmp_path, multiplier, value):
    meaning = hear(load_range(tmp_path, digits=True, first=0, to=100, multiplier=multiplier), "สามสิบ")
    assert (meaning.text, repr(meaning.slots["n"])) == ("30", repr(value))


def test_inline_ranges_side_by_side(tmp_path):
    content = one_intent("ปลุก {0..23:hour} นาฬิกา {0..55,5:minute} นาที")
    speech, slots = "ปลุกยี่สิบเอ็ดนาฬิกาสิบห้านาที", {"hour": 21, "minute": 15}
    assert hear(load(tmp_path, content), speech) == Meaning(speech, "Do", slots)
    assert hear(load(tmp_path, content, digits=True), speech) == Meaning("ปลุก21นาฬิกา15นาที", "Do", slots)
    assert hear(load(tmp_path, content), "ปลุกสองนาฬิกาสิบหกนาที") is None
