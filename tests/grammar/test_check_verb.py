import itertools
import json
import random

import pytest
import yaml
from graph_walks import one_intent, sounds

from phayang.cli import main
from phayang.grammar import Commands
from phayang.grammar.alike import Likeness, find_alike


@pytest.fixture
def check(tmp_path, capsys):
    def run(content, *flags):
        path = tmp_path / ("list.txt" if isinstance(content, str) else "commands.yaml")
        path.write_text(content if isinstance(content, str) else yaml.safe_dump(content), encoding="utf-8")
        return main(["check", str(path), *flags]), *capsys.readouterr()

    return run


def test_each_reading_is_shown_with_its_source(check):
    code, out, _ = check("ดู TV 2\nTV = ทีวี\n")
    assert code == 0
    assert out.splitlines()[:4] == [
        "1: ดู TV 2",
        "    ดู\td-uu-z-0\t(lexicon)",
        "    TV\tth-ii-z-0 w-ii-z-0\t(own)",
        "    2\ts-@@-ng-4\t(number)",
    ]
    assert "warning:" not in out


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        ("ค่า", "ฆ่า", "sounds the same as"),
        ("รักเรา", "ลักเลา", "sound the same in everyday speech"),
        ("ไปใกล้", "ไปไกล", "differ in tone only"),
        ("เปิดไฟ", "ปิดไฟ", "differ in one sound"),
    ],
)
def test_commands_that_sound_alike_are_named(check, first, second, warning):
    code, out, _ = check(f"{first}\nขอบคุณ\n{second}\nขอบคุณครับ\n")
    [line] = [line for line in out.splitlines() if line.startswith("warning:")]
    assert code == 0 and warning in line and first in line and second in line


def test_pairs_inside_a_huge_template_are_found_and_synonyms_are_not(check):
    lists = {"colour": {"values": [{"in": "ขาว", "out": "white"}, {"in": "ข้าว", "out": "rice"}]}}
    template = "(เปิด|ปิด)" + "[แดง|ดำ|ฟ้า|ม่วง|ส้ม]" * 12 + "{colour}{10..999990,10:n}"
    report = json.loads(check(one_intent(template, lists=lists), "--format", "json")[1])
    assert {pair["likeness"] for pair in report["alike"]} == {"tone"}
    assert {command["slots"]["colour"] for command in report["alike"][0]["commands"]} == {"white", "rice"}


def test_a_bad_file_fails_with_its_line(check):
    code, out, err = check("เปิดไฟ\nเปิด Netflix\n")
    assert (code, out) == (1, "") and "list.txt:2: " in err


def test_the_pairs_of_a_list_are_those_that_comparing_all_finds():
    words = ["มา", "ม้า", "หมา", "นา", "หนา", "มี", "หมี", "มาก", "ตา", "ตี"]
    phrases = random.Random(0).sample([" ".join(three) for three in itertools.product(words, repeat=3)], 120)
    said = {phrase: sounds(phrase) for phrase in phrases}
    expected = {}
    for first, second in itertools.combinations(phrases, 2):
        parts = [
            part for a, b in zip(said[first], said[second], strict=True) for part in range(4) if a[part] != b[part]
        ]
        if set(parts) == {3} or len(parts) == 1:
            expected[frozenset([first, second])] = Likeness.TONE if 3 in parts else Likeness.ONE_SOUND
    pairs = find_alike(Commands.from_phrases(phrases, particles=False).graph)
    assert len(expected) > 20
    assert {frozenset([pair.first.text, pair.second.text]): pair.likeness for pair in pairs} == expected
