"""A command graph in one model's states, as the bytes that the C core searches. docs/api.md gives the layout."""

import hashlib
import json
import struct
from array import array
from collections.abc import Sequence
from typing import Any

from phayang import container
from phayang.errors import PhayangError
from phayang.grammar.graph import NO_LABEL, Graph, Label
from phayang.grammar.meaning import slot_step
from phayang.graph_contexts import Sound, in_context
from phayang.model import Model
from phayang.thai.syllable import Syllable

KIND = "GRPH"
VERSION = 1
MAX_PATH_ARCS = 1024

_ARC = struct.Struct("<IiIHH")
_SOUND = struct.Struct("<IIBBBx")
_LABEL = struct.Struct("<IIIIq")
_TIMELESS = 0xFFFF
_UNSCORED_TONE = 5
# phy_label_kind, and what the label's number is multiplied by.
_LABEL_KINDS = {"word": (0, 0), "intent": (1, 0), "text": (2, 0), "set": (3, 1e3), "add": (4, 1e3), "total": (5, 1e6)}


class _Texts(dict[str, int]):
    """Where each string starts in `content`."""

    def __init__(self) -> None:
        self.content = bytearray()

    def __missing__(self, text: str) -> int:
        self[text] = len(self.content)
        self.content += text.encode(errors="replace") + b"\0"
        return self[text]


def graph_bytes(graph: Graph, model: Model, *, tone_rivals: bool = True) -> bytes:
    """Without `tone_rivals`, a command that differs in tone alone does not lower the confidence."""
    return packed(*in_context(graph, model.units), model, tone_rivals=tone_rivals)


def packed(graph: Graph, arc_sounds: Sequence[Sound | None], model: Model, *, tone_rivals: bool) -> bytes:
    """Takes what `in_context` gives."""
    longest_path = _longest_path(graph)
    if longest_path > MAX_PATH_ARCS:
        raise PhayangError(f"a command has more than {MAX_PATH_ARCS} syllables and slots. Make it shorter.")
    texts = _Texts()
    sounds: dict[Sound, int] = {}
    written: dict[Syllable | None, int] = {None: texts[""]}
    arcs = bytearray()
    for arc, said in zip(graph.arcs, arc_sounds, strict=True):
        sound = _TIMELESS if said is None else sounds.setdefault(said, len(sounds))
        if len(sounds) > _TIMELESS:
            raise PhayangError(f"the commands have more than {_TIMELESS:,} different sounds. Use fewer commands.")
        if arc.written not in written:
            written[arc.written] = texts[str(arc.written)]
        arcs += _ARC.pack(arc.target, arc.label, written[arc.written], sound, min(round(arc.cost * 256), 0xFFFF))
    labels = b"".join(_label_bytes(index, label, texts) for index, label in enumerate(graph.labels))
    sections = {
        "HEAD": struct.pack("<II", model.state_table_id, longest_path),
        "NODE": _node_bytes(graph),
        "ARCS": bytes(arcs),
        **_sound_sections(list(sounds), model, tone_rivals and model.tone_count > 0),
        "LABL": labels,
        "TEXT": bytes(texts.content),
    }
    return container.pack(KIND, VERSION, sections)


def label_meaning(index: int, label: Label) -> int:
    """A path's meaning is the sum of these, modulo 2**32."""
    return 0 if label.kind == "word" else _hash(index)


def _hash(value: object) -> int:
    """Unlike a CRC it is not linear, so sums of different sets do not meet."""
    return int.from_bytes(hashlib.blake2s(repr(value).encode(), digest_size=4).digest(), "little")


def _longest_path(graph: Graph) -> int:
    lengths = [0] * graph.node_count
    for arc in graph.arcs:
        lengths[arc.target] = max(lengths[arc.target], lengths[arc.source] + 1)
    return lengths[-1]


def _node_bytes(graph: Graph) -> bytes:
    """Each node's first arc, and whether only particles can be said from it."""
    nodes = array("I", [len(graph.arcs), 1]) * (graph.node_count + 1)
    words_follow = [False] * graph.node_count
    for index in reversed(range(len(graph.arcs))):
        arc = graph.arcs[index]
        nodes[2 * arc.source] = index
        label = None if arc.label == NO_LABEL else graph.labels[arc.label]
        if words_follow[arc.target] or (label and label.kind == "word" and label.text):
            words_follow[arc.source] = True
            nodes[2 * arc.source + 1] &= arc.said is None
    return nodes.tobytes()


def _sound_sections(said: list[Sound], model: Model, tones_differ: bool) -> dict[str, bytes]:
    sounds, states = bytearray(), array("H")
    for syllable, chain in said:
        identity = _hash(syllable[: 4 if tones_differ else 3])
        tone = syllable.tone if syllable.language == model.units.language else _UNSCORED_TONE
        sounds += _SOUND.pack(len(states), identity, len(chain), len(model.units.onset(syllable)), tone)
        states.extend(chain)
    return {"SOUN": bytes(sounds), "STAT": states.tobytes()}


def _label_bytes(index: int, label: Label, texts: _Texts) -> bytes:
    step: str
    value: Any
    step, value = slot_step(label) if label.kind == "slot" else (label.kind, None)
    if step == "set" and not isinstance(value, float):
        step, value = "text", value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    kind, unit = _LABEL_KINDS[step]
    text = value if step == "text" else ""
    number = round(max(-9e18, min(value * unit, 9e18))) if unit else 0
    return _LABEL.pack(kind, label_meaning(index, label), texts[label.text], texts[text], number)
