"""Home Assistant's own Thai sentences, with the areas, floors and devices that a command file names."""

from typing import Any

from phayang.grammar.yaml_tree import Node, from_data, suggest

_PLACES = {"area": "areas", "floor": "floors"}


def borrow_sentences(section: Node) -> dict[str, dict[str, Node]]:
    """The `intents`, `lists` and `expansion_rules` that the `home_assistant` section stands for."""
    fields = section.fields("home_assistant", ("areas", "floors", "devices", "intents"))
    data = _thai_sentences(section)
    borrowed = {
        key: from_data(data.get(key, {}), section.line, section.file).entries(key)
        for key in ("intents", "lists", "expansion_rules")
    }
    if "intents" in fields:
        known = borrowed["intents"]
        borrowed["intents"] = {}
        for item in fields["intents"].items("'intents'"):
            if (name := item.text("an intent")) not in known:
                hint = suggest(name, known) or f" It has {', '.join(known)}."
                raise item.error(f"Home Assistant has no Thai sentences for {name!r}.{hint}")
            borrowed["intents"][name] = known[name]

    names = {slot: fields[key].items(repr(key)) if key in fields else [] for slot, key in _PLACES.items()}
    names["name"] = [
        _in_domain(device, domain)
        for domain, devices in (_domains(fields["devices"]) if "devices" in fields else {}).items()
        for device in devices.items(f"the domain {domain!r}")
    ]
    for slot, values in names.items():
        borrowed["lists"][slot] = Node({"values": Node(values, section.line, section.file)}, section.line, section.file)
    return borrowed


def _thai_sentences(section: Node) -> dict[str, Any]:
    try:
        from home_assistant_intents import get_intents
    except ImportError:
        remedy = "Run: pip install home-assistant-intents"
        raise section.error(f"Home Assistant's sentences are not installed. {remedy}") from None
    data = get_intents("th")
    if not data:
        raise section.error("this version of home-assistant-intents has no Thai. Upgrade it.")
    return data


def _domains(devices: Node) -> dict[str, Node]:
    if isinstance(devices.value, list):
        raise devices.error("'devices' go under their domains, as in 'light: [โคมไฟ]' and 'fan: [พัดลม]'.")
    return devices.entries("'devices'")


def _in_domain(device: Node, domain: str) -> Node:
    fields = device.value if isinstance(device.value, dict) else {"in": device}
    return Node(fields | {"context": from_data({"domain": domain}, device.line, device.file)}, device.line, device.file)
