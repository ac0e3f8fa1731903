"""HTML in which every string is escaped unless it was made here."""

from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """Markup, as opposed to text."""


Content = str | int | Iterable["Content"]

_VOID = {"meta", "br"}


def markup(*content: Content) -> Html:
    return Html("".join(map(_written, content)))


def _written(content: Content) -> str:
    if isinstance(content, Html):
        return content
    if isinstance(content, int):
        return f"{content:,}"
    return escape(content) if isinstance(content, str) else markup(*content)


def tag(name: str, /, *content: Content, **attributes: object) -> Html:
    """In an attribute's name, `_` stands for `-`, and is left off at the end: `class_`, `aria_label`."""
    pairs = "".join(f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items())
    return Html(f"<{name}{pairs}>" + ("" if name in _VOID else f"{markup(*content)}</{name}>"))


def thai(*content: Content) -> Html:
    """A user's text. The language lets a browser break its lines, and `bdi` keeps its direction from spreading."""
    return tag("bdi", *content, lang="th")


def note(*content: Content) -> Html:
    return tag("p", *content, class_="note")


def section(key: str, title: str, *content: Content) -> Html:
    return Html(tag("section", tag("h2", title), *content, id=key) + "\n")


def table(header: Sequence[str], rows: Sequence[Sequence[Content]], texts: int = 1, total: int = 0) -> Html:
    """The first `texts` columns are words and the rest are figures. `total` is how many rows there could have been."""

    def row(name: str, cells: Sequence[Content]) -> Html:
        return tag("tr", (tag(name, cell, class_="words" if at < texts else "figure") for at, cell in enumerate(cells)))

    if not rows:
        return tag("p", "None.")
    whole = tag("table", tag("thead", row("th", header)), tag("tbody", (row("td", cells) for cells in rows)))
    rest = note("The first ", len(rows), " of ", total, ".") if total > len(rows) else ""
    return markup(tag("div", whole, class_="wide"), rest)
