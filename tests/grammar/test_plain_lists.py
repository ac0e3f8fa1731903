import subprocess
import sys

import pytest
from graph_walks import assert_well_formed, hear, load, matches

from phayang.errors import PhayangError
from phayang.grammar import Commands, Meaning, load_commands

LIST = "เปิดไฟ\nปิด ประตู\nชั้น 21\n"


def test_the_intent_and_the_text_are_the_line_as_typed(tmp_path):
    commands = load(tmp_path, LIST, "list.txt")
    assert hear(commands, "ปิดประตู") == Meaning("ปิด ประตู", "ปิด ประตู", {})
    assert hear(commands, "ชั้นยี่สิบเอ็ด").text == "ชั้น 21"
    assert hear(commands, "เปิดประตู") is None
    assert commands.examples() == list(commands.intents) == LIST.splitlines()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "tis-620"])
def test_encodings_line_ends_comments_and_repeats_load_alike(tmp_path, encoding):
    messy = "# ลิฟต์\r\n\r\n  เปิดไฟ\t\r\nปิด ประตู # the door\r\nเปิด ไฟ\r\nชั้น 21\r\nเปิดไฟ"
    (tmp_path / "messy.txt").write_bytes(messy.encode(encoding))
    commands = load_commands(tmp_path / "messy.txt")
    assert commands.graph == load(tmp_path, LIST, "list.txt").graph
    assert commands.warnings == ()


def test_ways_of_typing_one_phrase_are_one_command():
    commands = Commands.from_phrases(["น้ำแดง", "นํ้าเเดง", "น้ำ\u200bแดง", "น้ำ แดง"])
    assert list(commands.intents) == ["น้ำแดง"]


def test_of_two_lines_that_sound_the_same_the_first_wins_with_a_warning():
    commands = Commands.from_phrases(["ค่า", "ฆ่า"])
    assert list(commands.intents) == ["ค่า"]
    assert commands.warnings == ("phrase:2: ฆ่า sounds the same as ค่า (line 1), which wins",)


@pytest.mark.parametrize(("full", "casual"), [("ปลา", "ปา"), ("รัก", "ลัก"), ("ขอบคุณ", "ขอบคุณครับ")])
def test_everyday_speech_is_heard_but_a_listed_form_wins(full, casual):
    assert hear(Commands.from_phrases([full]), casual).text == full
    both = Commands.from_phrases([full, casual])
    (best, _), (second, _) = matches(both, casual)
    assert hear(both, casual).text == casual
    assert second - best >= 1.5


def test_a_casual_arc_reports_the_dictionary_form():
    arcs = Commands.from_phrases(["ปลา"], particles=False).graph.arcs
    assert {(str(arc.said), str(arc.written)) for arc in arcs if arc.cost} == {("p-aa-z-0", "pl-aa-z-0")}


@pytest.mark.parametrize("particles", ["ครับ", "ค่ะ", "นะ", "หน่อย", "หน่อย ครับ", "นะ คะ", "หน่อย นะ ครับ"])
def test_particles_may_follow_and_stay_out_of_the_text(particles):
    assert hear(Commands.from_phrases(["เปิดไฟ"]), f"เปิดไฟ {particles}").text == "เปิดไฟ"
    assert hear(Commands.from_phrases(["เปิดไฟ"]), particles) is None
    assert hear(Commands.from_phrases(["เปิดไฟ"], particles=False), f"เปิดไฟ {particles}") is None


def test_beginnings_are_shared():
    commands = Commands.from_phrases([f"เปิดเพลงที่ {number}" for number in range(300)], particles=False)
    assert_well_formed(commands.graph)
    assert sum(arc.source == 0 for arc in commands.graph.arcs) == 1
    assert hear(commands, "เปิดเพลงที่ 217").intent == "เปิดเพลงที่ 217"


def test_own_pronunciations(tmp_path):
    commands = load(tmp_path, "เปิด TV\nเพลา\nTV = ทีวี\nเพลา = ph-ee-z-0 l-aa-z-0\n", "list.txt")
    assert hear(commands, "เปิดทีวี").text == "เปิด TV"
    assert hear(commands, "ph-ee-z-0 l-aa-z-0").text == "เพลา"
    assert len(commands.intents) == 2


def test_numbered_lines_are_pointed_out(tmp_path):
    assert "numbered" in load(tmp_path, "1. เปิดไฟ\n2. ปิดไฟ\n", "list.txt").warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("เปิดไฟ\nเปิด Netflix\n\nปิด Zoom", r"(?s)list.txt:2: .*'Netflix = .*list.txt:4: .*'Zoom'"),
        ("เปิดไฟ\n-----\n", "list.txt:2: .*nothing to say"),
        ("เปิดไฟ\n(เปิด|ปิด)แอร์\n", "list.txt:2: .*no templates"),
        ("เปิด TV\nTV = teevee\n", "list.txt:2: .*'teevee'"),
        ("เปิด TV\nTV = ทีวี\nTV = โทรทัศน์", "list.txt:3: .*line 2"),
        ("เปิด TV\nTV =\n", "list.txt:2: "),
        ("ไป" * 501, "list.txt:1: .*1,000 characters"),
        ("ไป\n" * 20_001, "list.txt:20001: .*20,000 phrases"),
        ("# nothing\n\n", "list.txt: there are no commands"),
    ],
    ids=range(9),
)
def test_mistakes_are_named_with_their_line(tmp_path, content, message):
    with pytest.raises(PhayangError, match=message):
        load(tmp_path, content, "list.txt")


@pytest.mark.parametrize("required", [True, False])
def test_a_wake_phrase_goes_before_the_commands(required):
    commands = Commands.from_phrases(["เปิดไฟ"]).after("สวัสดีพยางค์", required)
    assert_well_formed(commands.graph)
    assert hear(commands, "สวัสดีพยางค์ เปิดไฟ ครับ") == Meaning("เปิดไฟ", "เปิดไฟ", {}, woke=True)
    assert hear(commands, "เปิดไฟ") == (None if required else Meaning("เปิดไฟ", "เปิดไฟ", {}, woke=False))
    assert hear(commands, "สวัสดีพยางค์") is None


def test_a_plain_list_does_not_load_the_yaml_libraries(tmp_path):
    (tmp_path / "list.txt").write_text(LIST, encoding="utf-8")
    code = "import sys, phayang.grammar as g; g.load_commands(sys.argv[1]); print({'hassil', 'yaml'} & {*sys.modules})"
    code = f"import sys; sys.path[:0] = {sys.path!r}; {code}"
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path / "list.txt"], text=True) == "set()\n"
