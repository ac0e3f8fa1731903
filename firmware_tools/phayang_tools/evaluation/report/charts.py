"""Line charts, as SVG inside the page. The style sheet colours them."""

from collections.abc import Sequence
from typing import NamedTuple

from phayang_tools.evaluation.report.markup import Html, tag

_WIDTH, _HEIGHT = 360, 270  # about a phone's width, so that the letters keep their size there
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 342, 12, 226
_TICKS = 5

Spot = tuple[float, float]


class Axis(NamedTuple):
    title: str
    end: float
    unit: str = "%"

    @classmethod
    def of_percent(cls, title: str, highest: float) -> "Axis":
        return cls(title, next((end for end in (5, 10, 25, 50) if highest <= end), 100))


class Series(NamedTuple):
    name: str
    style: str  # a class of the style sheet
    spots: Sequence[Spot]  # a single one is drawn as a mark


def chart(title: str, across: Axis, up: Axis, series: Sequence[Series]) -> Html:
    def place(x: float, y: float) -> Spot:
        left, top = _LEFT + (_RIGHT - _LEFT) * x / across.end, _BOTTOM - (_BOTTOM - _TOP) * y / up.end
        return round(left, 1), round(top, 1)

    grid = []
    for tick in range(_TICKS + 1):
        x, y = across.end * tick / _TICKS, up.end * tick / _TICKS
        left, top = place(x, y)
        grid += [
            tag("path", d=f"M{left} {_TOP}V{_BOTTOM}M{_LEFT} {top}H{_RIGHT}", class_="grid"),
            tag("text", f"{x:g}{across.unit}", x=left, y=_BOTTOM + 17, text_anchor="middle"),
            tag("text", f"{y:g}{up.unit}", x=_LEFT - 6, y=top + 4, text_anchor="end"),
        ]
    grid += [
        tag("text", across.title, x=(_LEFT + _RIGHT) // 2, y=_HEIGHT - 6, text_anchor="middle"),
        tag("text", up.title, transform=f"translate(11 {(_TOP + _BOTTOM) // 2}) rotate(-90)", text_anchor="middle"),
    ]
    shapes = [_shape(each.style, [place(*spot) for spot in each.spots]) for each in series]
    legend = [
        tag("span", tag("svg", _shape(each.style, _sample(each)), viewBox="0 0 24 16", aria_hidden="true"), each.name)
        for each in series
    ]
    picture = tag("svg", grid, shapes, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=title)
    return tag("figure", tag("figcaption", title), picture, tag("p", legend, class_="legend"))


def _sample(series: Series) -> list[Spot]:
    return [(12, 8)] if len(series.spots) == 1 else [(0, 8), (24, 8)]


def _shape(style: str, spots: Sequence[Spot]) -> Html:
    if len(spots) == 1:
        return tag("circle", cx=spots[0][0], cy=spots[0][1], r=5, class_=style)
    return tag("polyline", points=" ".join(f"{x},{y}" for x, y in spots), class_=style)
