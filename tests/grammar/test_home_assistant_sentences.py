import random
import sys

import hassil
import pytest
from graph_walks import hear, leaving, load
from home_assistant_intents import get_intents

from phayang.errors import PhayangError

HOME = {
    "areas": ["ห้องนอน", "ห้องน้ำ 2"],
    "floors": ["ชั้นบน"],
    "devices": {"light": ["โคมไฟ", "Hue Go"], "fan": ["พัดลมเพดาน"], "climate": ["แอร์"], "media_player": ["ทีวี"]},
}


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    content = {"home_assistant": HOME, "pronunciations": {"Hue Go": "ฮิ้ว โก"}}
    return load(tmp_path_factory.mktemp("home"), content, digits=True)


@pytest.mark.parametrize(
    ("speech", "text", "intent", "slots"),
    [
        ("เปิดไฟในห้องนอนครับ", "เปิดไฟในห้องนอน", "HassTurnOn", {"area": "ห้องนอน", "domain": "light"}),
        ("ปิดไฟในห้องน้ำสอง", "ปิดไฟในห้องน้ำ 2", "HassTurnOff", {"area": "ห้องน้ำ 2", "domain": "light"}),
        ("จับเวลายี่สิบห้านาที", "จับเวลา25นาที", "HassStartTimer", {"minutes": 25}),
        ("เปิด ฮิ้ว โก", "เปิดHue Go", "HassTurnOn", {"name": "Hue Go"}),
    ],
)
def test_sentences_are_heard_in_the_form_that_home_assistant_reads(commands, speech, text, intent, slots):
    meaning = hear(commands, speech)
    assert (meaning.text, meaning.intent, meaning.slots) == (text, intent, slots)


def test_a_device_fits_only_the_sentences_of_its_domain(commands):
    assert hear(commands, "ตั้งแอร์เป็นยี่สิบห้าจุดห้าองศา").slots == {"name": "แอร์", "temperature": 25.5}
    assert hear(commands, "ตั้งทีวีเป็นยี่สิบห้าจุดห้าองศา") is None


def test_what_is_skipped_is_named(commands):
    warnings = "\n".join(commands.warnings)
    assert "HassBroadcast with the wildcard {message}" in warnings
    assert '"vacuum"' in warnings
    assert "HassBroadcast" not in commands.intents


def test_hassil_gives_random_sentences_the_same_meaning(commands):
    intents = hassil.Intents.from_dict(get_intents("th"))
    devices = [(name, name, {"domain": domain}) for domain, names in HOME["devices"].items() for name in names]
    lists = {
        "area": hassil.TextSlotList.from_strings(HOME["areas"]),
        "floor": hassil.TextSlotList.from_strings(HOME["floors"]),
        "name": hassil.TextSlotList.from_tuples(devices),
    }
    rng, arcs, seen = random.Random(0), leaving(commands.graph), set()
    for _ in range(300):
        node, labels = 0, []
        while arcs[node]:
            arc = rng.choice(arcs[node])
            node = arc.target
            labels.append(arc.label)
        meaning = commands.interpret(labels)
        results = hassil.recognize_all(meaning.text, intents, slot_lists=lists, intent_context={"area": "here"})
        understood = [
            (result.intent.name, {name: slot.value for name, slot in result.entities.items() if slot.value != "here"})
            for result in results
        ]
        assert (meaning.intent, meaning.slots) in understood, meaning
        seen.add(meaning.intent)
    assert len(seen) > 20


def test_intents_can_be_chosen_and_joined_by_ones_own(tmp_path):
    own = {"Feed": {"data": [{"sentences": ["ให้อาหารแมว<area>"]}]}}
    commands = load(tmp_path, {"home_assistant": {"areas": ["ครัว"], "intents": ["HassTurnOn"]}, "intents": own})
    assert list(commands.intents) == ["Feed", "HassTurnOn"]
    assert hear(commands, "ให้อาหารแมวในครัว").slots == {"area": "ครัว"}


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("  intents: [HassTurnOnn]", ":2: .*Did you mean 'HassTurnOn'"),
        ("  devices: [โคมไฟ]", ":2: .*under their domains"),
        ("  area: [ครัว]", ":2: .*Did you mean 'areas'"),
        ("  areas:\n    - ครัว\n    - Garage", ":4: .*'Garage'"),
    ],
)
def test_mistakes_are_named_with_their_line(tmp_path, section, message):
    with pytest.raises(PhayangError, match=message):
        load(tmp_path, f"home_assistant:\n{section}\n")


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "home_assistant_intents", None)
    with pytest.raises(PhayangError, match="pip install home-assistant-intents"):
        load(tmp_path, "home_assistant:\n")
