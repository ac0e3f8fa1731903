"""A few kinds of shape, saved as SVG or PNG with a Thai font."""

import base64
import io
import re
from dataclasses import dataclass, field
from html import escape
from importlib import resources
from importlib.util import find_spec
from typing import NamedTuple

from phayang.errors import PhayangError

Point = tuple[float, float]

_FONT_PACKAGE, _FONT_FILE = "fontpkg_sarabun", "files/Sarabun-Regular.ttf"
_OVERSAMPLING = 2  # Pillow draws lines without smoothing
# Pillow shapes Thai only where the system has FriBiDi, so the marks above a letter are placed here.
_UPPER_VOWELS, _TALL_LETTERS = "\u0e31\u0e34\u0e35\u0e36\u0e37", "ปฝฟ"
_UPPER_MARK = re.compile(f"[{_UPPER_VOWELS}\u0e47-\u0e4c]")
_STOREY, _SIDESTEP = 0.26, 0.16  # of the font's size


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    colour: str


class Line(NamedTuple):
    points: list[Point]
    width: float
    colour: str


class Text(NamedTuple):
    baseline: Point
    text: str
    size: int
    colour: str
    anchor: str = "middle"  # or start, or end


@dataclass
class Drawing:
    width: int
    height: int
    shapes: list[Box | Line | Text] = field(default_factory=list)

    def svg(self) -> bytes:
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self.width}" height="{self.height}" xml:lang="th"'
            f' viewBox="0 0 {self.width} {self.height}" font-family="Sarabun, Noto Sans Thai, Tahoma, sans-serif">',
            f'<style>{font_face()}</style><rect width="100%" height="100%" fill="white"/>',
            *map(_svg_element, self.shapes),
            "</svg>\n",
        ]
        return "\n".join(lines).encode()

    def png(self) -> bytes:
        check_png()
        from PIL import Image, ImageDraw, ImageFont

        scale, font = _OVERSAMPLING, _font() or b""
        sizes = {shape.size for shape in self.shapes if isinstance(shape, Text)}
        fonts = {
            size: ImageFont.truetype(io.BytesIO(font), size * scale, layout_engine=ImageFont.Layout.BASIC)
            for size in sizes
        }
        image = Image.new("RGB", (self.width * scale, self.height * scale), "white")
        pen = ImageDraw.Draw(image)
        for shape in self.shapes:
            match shape:
                case Box(left, top, right, bottom, colour):
                    pen.rectangle((left * scale, top * scale, right * scale, bottom * scale), colour)
                case Line(points, width, colour):
                    pen.line([(x * scale, y * scale) for x, y in points], colour, round(width * scale), "curve")
                case Text((x, y), text, size, colour, anchor):
                    left = x * scale - fonts[size].getlength(text) * {"start": 0, "middle": 0.5, "end": 1}[anchor]
                    pen.text((left, y * scale), _UPPER_MARK.sub("", text), colour, fonts[size], "ls")
                    for mark in _UPPER_MARK.finditer(text):
                        back, up = (size * scale * share for share in _clearance(text, mark.start()))
                        place = left + fonts[size].getlength(text[: mark.start()]) - back, y * scale - up
                        pen.text(place, mark[0], colour, fonts[size], "ls")
        file = io.BytesIO()
        image.reduce(scale).save(file, "PNG")
        return file.getvalue()


def _clearance(text: str, at: int) -> Point:
    """How far left and up a mark must go to clear a tall letter, and a vowel beneath it."""
    before = text[:at]
    is_beside = before.rstrip(_UPPER_VOWELS + "\u0e38\u0e39").endswith(tuple(_TALL_LETTERS))
    is_above = before.endswith(tuple(_UPPER_VOWELS)) or text[at + 1 : at + 2] == "\u0e33"
    return _SIDESTEP * is_beside, _STOREY * is_above


def check_png() -> None:
    if not (find_spec("PIL") and _font()):
        raise PhayangError("A PNG plot needs `pip install pillow fontpkg-sarabun`. An .svg file needs nothing.")


def font_face() -> str:
    """CSS with the font Sarabun inside, since many machines have no Thai one."""
    font = base64.b64encode(_font() or b"").decode()
    return f"@font-face{{font-family:Sarabun;src:url(data:font/ttf;base64,{font})}}" if font else ""


def _font() -> bytes | None:
    try:
        return (resources.files(_FONT_PACKAGE) / _FONT_FILE).read_bytes()
    except (ImportError, OSError):
        return None


def _svg_element(shape: Box | Line | Text) -> str:
    match shape:
        case Box(left, top, right, bottom, colour):
            size = f'width="{right - left:.1f}" height="{bottom - top:.1f}"'
            return f'<rect x="{left:.1f}" y="{top:.1f}" {size} fill="{colour}"/>'
        case Line(points, width, colour):
            path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
            pen = f'stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"'
            return f'<polyline points="{path}" fill="none" {pen}/>'
        case Text((x, y), text, size, colour, anchor):
            safe = escape("".join(letter if letter.isprintable() else "?" for letter in text))
            style = f'font-size="{size}" fill="{colour}" text-anchor="{anchor}"'
            return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{safe}</text>'
