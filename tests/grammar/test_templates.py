import random
from pathlib import Path

import hassil
import pytest
from graph_walks import every_meaning, hear, load, matches, one_intent, sounds

from phayang.errors import PhayangError
from phayang.grammar import Meaning, load_commands

EXAMPLES = Path(__file__).parents[2] / "examples"
WORDS = ["แดง", "เขียว", "ขาว", "ดำ", "ฟ้า", "ม่วง", "ส้ม", "เทา", "ชมพู", "เหลือง"]


def random_template(rng, depth, references):
    def part():
        kind = rng.randrange(7) if depth else 0
        if kind < 2:
            return rng.choice(WORDS[:4] + references)
        inner = [random_template(rng, depth - 1, references) for _ in range(rng.randint(1, 2))]
        return f"[{'|'.join(inner)}]" if kind < 4 else f"({('|' if kind < 6 else ';').join(inner)})"

    return rng.choice(["", " "]).join(part() for _ in range(rng.randint(1, 2)))


@pytest.mark.parametrize("seed", range(60))
def test_the_graph_holds_exactly_what_hassil_expands(tmp_path, seed):
    rng = random.Random(seed)
    sentences = ["ไป", *(random_template(rng, 2, ["<rule>", "{pet}"]) for _ in range(2))]
    content = one_intent(
        *sentences,
        language="th",
        expansion_rules={"rule": random_template(rng, 1, [])},
        lists={"pet": {"values": ["หมา", {"in": "[ลูก]แมว", "out": "cat"}]}},
    )
    expanded = {text.replace(" ", "") for _, text in hassil.sample_intents(hassil.Intents.from_dict(content))}
    assert {meaning.text for meaning in every_meaning(load(tmp_path, content))} == expanded - {""}


@pytest.mark.parametrize(
    ("template", "speech", "arcs"),
    [
        (f"({'|'.join(WORDS)})" * 8, WORDS[:8], 150),
        (f"[{'|'.join(WORDS)}]" * 20, WORDS, 400),
        (f"({';'.join(WORDS[:8])})", WORDS[7::-1], 1500),
        ("[แดง|ดำ]" * 25 + "ฟ้า" + "(ฟ้า|ดำ)" * 25, ["ฟ้า"] * 26, 300),
        ("[แดง|ดำ]" * 25 + "แดง" + "(แดง|ดำ)" * 25, ["แดง"] * 26, 300),
        ("<r0>", ["ไป"] + ["แดง", "ดำ"] * 11, 100),
    ],
    ids=["alternatives", "optionals", "permutation", "mixed", "not-deterministic", "rules"],
)
def test_huge_templates_make_small_graphs(tmp_path, template, speech, arcs):
    rules = {f"r{level}": f"(<r{level + 1}>แดง|<r{level + 1}>ดำ)" for level in range(22)} | {"r22": "ไป"}
    commands = load(tmp_path, one_intent(template, expansion_rules=rules))
    assert len(commands.graph.arcs) < arcs
    assert hear(commands, " ".join(speech)).text == "".join(speech)


@pytest.mark.parametrize(
    ("template", "texts"),
    [
        ("[เ]ปิดไฟ", ["เปิดไฟ", "ปิดไฟ"]),
        ("ล็อ(ก|ค)ประตู", ["ล็อกประตู", "ล็อคประตู"]),
        ("เปอร์เซ็น[ต์]", ["เปอร์เซ็นต์", "เปอร์เซ็น"]),
        ("ม(า|ี)", ["มา", "มี"]),
        ("ผล[ไม้]", ["ผล", "ผลไม้"]),
        ("อุณห(ภูมิ)", ["อุณหภูมิ"]),
        ("เดิน(เร็ว|ช้า)[ๆ]", ["เดินเร็ว", "เดินช้า", "เดินเร็วๆ", "เดินช้าๆ"]),
        ("เดิน (เร็ว|ช้า) ๆ", ["เดินเร็วๆ", "เดินช้าๆ"]),
        ("เดิน{speed}ๆ", ["เดินเร็วๆ", "เดินช้าๆ"]),
        ("ชั้น 1(0|5)", ["ชั้น10", "ชั้น15"]),
        ("เสียง 1[.5]", ["เสียง1", "เสียง1.5"]),
    ],
)
def test_a_group_may_cut_through_a_word(tmp_path, template, texts):
    commands = load(tmp_path, one_intent(template, lists={"speed": {"values": ["เร็ว", "ช้า"]}}))
    assert {meaning.text for meaning in every_meaning(commands)} == set(texts)
    assert all(matches(commands, text)[0][0] == 0 for text in texts)


def test_a_sentence_of_optionals_does_not_match_silence_or_a_particle(tmp_path):
    lists = {"pet": {"values": [{"in": "[แมว]", "out": "cat"}]}}
    commands = load(tmp_path, one_intent("[เปิด]{pet}", lists=lists))
    assert {meaning.text for meaning in every_meaning(commands)} == {"เปิด", "แมว", "เปิดแมว"}
    assert sounds("") == [] and hear(commands, "") is None and hear(commands, "ครับ") is None


def test_slots_keep_their_types(tmp_path):
    outs = [7, -120, 0, 0.5, True, False, "7", "on", ["a", 1], {"r": 255}]
    values = [{"in": word, "out": out} for word, out in zip(WORDS, outs, strict=True)]
    commands = load(tmp_path, one_intent("สี{colour:value}", lists={"colour": {"values": values}}))
    assert [repr(hear(commands, f"สี {word}").slots["value"]) for word in WORDS] == list(map(repr, outs))


def test_a_value_without_out_is_what_was_said(tmp_path):
    commands = load(tmp_path, one_intent("ไป{room}", lists={"room": {"values": ["[ห้อง]ครัว", "ชั้น 2", 12]}}))
    assert {meaning.slots["room"] for meaning in every_meaning(commands)} == {"ห้องครัว", "ครัว", "ชั้น 2", 12}


def test_a_spoken_slot_overrides_a_fixed_one(tmp_path):
    commands = load(tmp_path, one_intent("ชา[{1..20:cups}แก้ว]", block={"slots": {"cups": 11, "drink": "tea"}}))
    assert hear(commands, "ชา").slots == {"cups": 11, "drink": "tea"}
    assert hear(commands, "ชาสองแก้ว") == Meaning("ชาสองแก้ว", "Do", {"cups": 2, "drink": "tea"})
    assert commands.intents == {"Do": {"cups", "drink"}}


def test_equal_meanings_have_equal_labels(tmp_path):
    blocks = [
        {"sentences": ["เสียง{0..200:level}", "เสียง{half:level}"]},
        {"sentences": ["กลาง"], "slots": {"level": 50}},
    ]
    lists = {"half": {"values": [{"in": "(ครึ่ง|พอดี)", "out": 50}]}}
    commands = load(tmp_path, {"intents": {"Do": {"data": blocks}}, "lists": lists})

    def meaning(speech):
        return frozenset(
            label for label in matches(commands, speech)[0][1] if commands.graph.labels[label].kind != "word"
        )

    assert len(set(map(meaning, ["เสียงห้าสิบ", "เสียงครึ่ง", "เสียงพอดี", "กลาง"]))) == 1
    assert len({meaning(f"เสียง {level}") for level in (0, 5, 15, 50, 51, 105, 150)}) == 7


def test_context_chooses_among_the_values_of_a_list(tmp_path):
    def block(sentence, **more):
        return {"data": [{"sentences": [sentence], **more}]}

    things = [{"in": "โคม", "context": {"domain": "light"}}, {"in": "ม่าน", "context": {"domain": "cover"}}, "แมว"]
    intents = {
        "Dim": block("หรี่{name}", requires_context={"domain": {"value": "light", "slot": True}}),
        "Open": block("เปิด{name}", excludes_context={"domain": ["light"]}),
        "Close": block("ปิด{name}", name_domains=["cover"], inferred_domain="cover"),
        "Next": block("ถัดไป", requires_context={"screen": "menu"}),
    }
    commands = load(tmp_path, {"intents": intents, "lists": {"name": {"values": things}}})
    assert {meaning.text for meaning in every_meaning(commands)} == {"หรี่โคม", "เปิดม่าน", "เปิดแมว", "ปิดม่าน", "ถัดไป"}
    assert hear(commands, "หรี่โคม").slots == {"name": "โคม", "domain": "light"}
    assert hear(commands, "ปิดม่าน").slots == {"name": "ม่าน", "domain": "cover"}
    assert len(commands.warnings) == 1 and "'screen'" in commands.warnings[0]


def test_a_block_may_have_rules_and_lists_of_its_own(tmp_path):
    own = {"sentences": ["ปิด<it>"], "lists": {"thing": {"values": ["ม่าน"]}}}
    content = {
        "intents": {"Open": {"data": [{"sentences": ["เปิด<it>"]}]}, "Close": {"data": [own]}},
        "expansion_rules": {"it": "{thing}"},
        "lists": {"thing": {"values": ["แอร์"]}},
    }
    assert {meaning.text for meaning in every_meaning(load(tmp_path, content))} == {"เปิดแอร์", "ปิดม่าน"}


def test_skip_words_may_surround_a_command(tmp_path):
    commands = load(tmp_path, one_intent("เปิดไฟ", skip_words=["ช่วย", "รบกวน", "ให้ที"]))
    assert hear(commands, "รบกวน ช่วย เปิดไฟ ให้ที ครับ").text == "เปิดไฟ"
    assert hear(commands, "ช่วย") is None
    assert hear(load(tmp_path, one_intent("เปิดไฟ", particles=False)), "เปิดไฟครับ") is None


def test_the_first_of_two_intents_with_the_same_words_wins(tmp_path):
    intents = {"Stop": {"data": [{"sentences": ["หยุด[เพลง]"]}]}, "Pause": {"data": [{"sentences": ["(พัก|หยุด)เพลง"]}]}}
    commands = load(tmp_path, {"intents": intents})
    assert [commands.interpret(labels).intent for _, labels in matches(commands, "หยุดเพลง")] == ["Stop"]
    assert hear(commands, "พักเพลง").intent == "Pause"
    assert "Pause has words that also mean Stop" in commands.warnings[0]


def test_wildcards_are_skipped_by_name(tmp_path, caplog):
    lists = {"song": {"wildcard": True}, "artist": {"wildcard": True}}
    commands = load(tmp_path, one_intent("หา{song}", "เล่นเพลง[{artist}]", lists=lists))
    assert [meaning.text for meaning in every_meaning(commands)] == ["เล่นเพลง"]
    assert "wildcard {song}" in caplog.text and "wildcard {artist}" in caplog.text
    with pytest.raises(PhayangError, match=r"(?s)wildcard \{song\}.*no command"):
        load(tmp_path, one_intent("หา{song}", lists=lists))


@pytest.mark.parametrize(
    ("name", "speech", "intent", "slots"),
    [
        (
            "coffee.yaml",
            "ขอลาเต้เย็นสองแก้วหวานน้อยครับ",
            "Order",
            {"drink": "latte", "style": "iced", "quantity": 2, "sweetness": 50},
        ),
        ("lights.yaml", "ช่วยเปิดไฟห้องนอนให้หน่อย", "TurnOn", {"room": "bedroom"}),
        ("lights.yaml", "หรี่ไฟห้องนั่งเล่นเหลือสามสิบเปอร์เซ็นต์", "SetBrightness", {"room": "living_room", "brightness": 30}),
        ("lift.txt", "ชั้นสิบเอ็ดค่ะ", "ชั้น 11", {}),
    ],
)
def test_the_examples(name, speech, intent, slots):
    commands = load_commands(EXAMPLES / name)
    meaning = hear(commands, speech)
    assert (meaning.intent, meaning.slots, commands.warnings) == (intent, slots, ())
    assert len(commands.examples(len(commands.intents))) == len(commands.intents)
