"""The figures of `phayang-tools evaluate` as one HTML page, which has no script and loads nothing."""

from collections.abc import Mapping, Sequence
from importlib import resources

from phayang.tones.drawing import font_face
from phayang_tools.corpus import Dropped
from phayang_tools.evaluation.report.markup import Html, tag, thai
from phayang_tools.evaluation.report.parts import dropped_section

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; font-src data:; media-src data:"


def page(facts: Mapping[str, str], sections: Sequence[Html], dropped: Dropped) -> bytes:
    """`facts` say what was measured."""
    style = font_face() + (resources.files(__name__) / "style.css").read_text("utf-8")
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", "phayang evaluation"),
        tag("style", Html(style)),
    )
    listed = tag("dl", ([tag("dt", name), tag("dd", thai(fact))] for name, fact in facts.items()))
    body = tag(
        "body", tag("header", tag("h1", "phayang evaluation"), listed), tag("main", sections, dropped_section(dropped))
    )
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n".encode("utf-8", "backslashreplace")
