"""A drawing as plain shapes, in millimetres from its top left corner, for any format to write."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...styles.strokes import INK
from ..safe_text import printable

XY = tuple[float, float]

LETTERS = 2.1  # mm: the usual size of the font
CAPITALS = 0.72  # their height, as a share of the font's size
# Of Helvetica, which Arial and Liberation Sans match, from the space to the tilde, in thousandths of the font's size.
_WIDTHS = (
    *(278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, *[556] * 10, 278, 278, 584, 584),
    *(584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667),
    *(611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222),
    *(222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584),
)
_OTHER_WIDTHS = {"·": 333, "–": 556, "−": 584, "’": 222, "ß": 611, "°": 400}
_BOLDER = 1.1


class Box(NamedTuple):
    """A rectangle on a sheet."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def corners(self) -> list[XY]:
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def moved(self, x: float, y: float) -> "Box":
        return Box(self.left + x, self.top + y, self.right + x, self.bottom + y)


class PlanLine(NamedTuple):
    """A line through some points; with a `fill`, a convex area."""

    layer: str
    points: Sequence[XY]
    colour: str = INK
    width: float = 0.18
    dashed: bool = False
    fill: bool = False


class PlanText(NamedTuple):
    """One line of plain text. Its place is the middle of its left end."""

    layer: str
    text: str
    x: float
    y: float
    size: float = LETTERS
    colour: str = INK
    bold: bool = False

    @property
    def box(self) -> Box:
        return Box(
            self.x, self.y - self.size / 2, self.x + text_width(self.text, self.size, self.bold), self.y + self.size / 2
        )


class PlanSpot(NamedTuple):
    """Where a signal is drawn, so that a window can tell which one was clicked."""

    signal: str
    box: Box


@dataclass
class Figure:
    """Lines and texts in the order in which they are drawn, and what they stand for."""

    lines: list[PlanLine] = field(default_factory=list)
    texts: list[PlanText] = field(default_factory=list)
    spots: list[PlanSpot] = field(default_factory=list)

    def line(
        self, layer: str, points: Iterable[XY], colour: str = INK, width: float = 0.18, dashed: bool = False
    ) -> None:
        self.lines.append(PlanLine(layer, list(points), colour, width, dashed))

    def area(self, layer: str, points: Iterable[XY], colour: str = INK) -> None:
        self.lines.append(PlanLine(layer, list(points), colour, 0, fill=True))

    def frame(self, layer: str, box: Box, colour: str = INK, width: float = 0.18) -> None:
        self.line(layer, [*box.corners, box.corners[0]], colour, width)

    def text(
        self,
        layer: str,
        text: str,
        at: XY,
        size: float = LETTERS,
        colour: str = INK,
        bold: bool = False,
        align: float = 0,
    ) -> None:
        """`align` is the share of it that lies left of its place."""
        if text := one_line(text):
            self.texts.append(
                PlanText(layer, text, at[0] - align * text_width(text, size, bold), at[1], size, colour, bold)
            )

    def add(self, other: "Figure", x: float = 0, y: float = 0) -> None:
        def moved(points: Sequence[XY]) -> list[XY]:
            return [(a + x, b + y) for a, b in points]

        self.lines += [line._replace(points=moved(line.points)) for line in other.lines]
        self.texts += [text._replace(x=text.x + x, y=text.y + y) for text in other.texts]
        self.spots += [spot._replace(box=spot.box.moved(x, y)) for spot in other.spots]

    def enlarged(self, factor: float) -> "Figure":
        def scaled(points: Sequence[XY]) -> list[XY]:
            return [(x * factor, y * factor) for x, y in points]

        return Figure(
            [line._replace(points=scaled(line.points), width=line.width * factor) for line in self.lines],
            [text._replace(x=text.x * factor, y=text.y * factor, size=text.size * factor) for text in self.texts],
            [spot._replace(box=Box(*(value * factor for value in spot.box))) for spot in self.spots],
        )

    def bounds(self) -> Box:
        points = [point for line in self.lines for point in line.points]
        xs, ys = zip(*points + [point for text in self.texts for point in text.box.corners] or [(0, 0)], strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))


def circle(x: float, y: float, radius: float) -> list[XY]:
    return [(x + radius * math.cos(n * math.pi / 8), y + radius * math.sin(n * math.pi / 8)) for n in range(17)]


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def text_width(text: str, size: float = LETTERS, bold: bool = False) -> float:
    codes = (ord(letter) for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    total = sum(_WIDTHS[code - 32] if 32 <= code < 127 else _OTHER_WIDTHS.get(chr(code), 1000) for code in codes)
    return total / 1000 * size * (_BOLDER if bold else 1)


def shortened(text: str, width: float, size: float = LETTERS, bold: bool = False, from_left: bool = False) -> str:
    """With an ellipsis, if it is too wide."""
    text, way = one_line(text), -1 if from_left else 1
    if text_width(text, size, bold) <= width:
        return text
    kept = text[::way][: int(width / size * 5)]
    while kept and text_width(kept + "…", size, bold) > width:
        kept = kept[:-1]
    return (kept + "…")[::way]


def broken(text: str, width: float, size: float = LETTERS) -> list[str]:
    """Into lines, between words."""
    lines: list[str] = []
    for word in one_line(text).split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, width, size))
    return lines
