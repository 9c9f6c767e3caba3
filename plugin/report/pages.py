"""Text and tables, flowed over A4 sheets. All of it is painted as plain text, so no markup or expression can act."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont, QFontMetricsF

from ..drawings import LIGHT, PlanDrawing
from ..drawings.canvas import Canvas, plain_font
from ..drawings.symbols import draw_badge
from ..writing.handover.safe_text import printable
from ..writing.handover.wording import vocabulary

MM = 4  # units of the page
DPI = 200  # of a raster background
PIXELS = DPI / 25.4 / MM  # to a unit of the page
SHORT, LONG = 210 * MM, 297 * MM
MARGIN, TOP, FOOT = 14 * MM, 14 * MM, 16 * MM
WIDTH = SHORT - 2 * MARGIN
LETTERS, LINE = 11, 14
SHADE = "#eef1f4"
_PADDING = 4
_MOST_LINES = 50  # of a row, so that it fits a sheet


@dataclass
class Sheet:
    """One page of the report, as the strokes that paint it."""

    topic: str  # for the footer
    strokes: list[Callable[[Canvas], None]] = field(default_factory=list)
    size: tuple[float, float] = (SHORT, LONG)
    has_footer: bool = True  # a sheet of the plan has its title block instead
    plan: PlanDrawing | None = None  # under which the background goes


class Cell(NamedTuple):
    """One cell of a table in the report."""

    text: str
    bold: bool = False
    colour: str = ""
    badge: str | None = None  # a verdict


def verdict_cell(verdict: str | None) -> Cell:
    return Cell(vocabulary()["verdict"][verdict], bold=True, badge=verdict)


def font(size: int = LETTERS, bold: bool = False) -> QFont:
    return plain_font(size, bold)


def lettered(canvas: Canvas, size: int) -> Canvas:
    """The same canvas with lettering of another size."""
    canvas.painter.setFont(font(size))
    return Canvas(canvas.painter, canvas.rect, canvas.palette)


def wrapped(text: str, width: float, size: int = LETTERS, bold: bool = False) -> list[str]:
    measure = QFontMetricsF(font(size, bold)).horizontalAdvance
    lines = []
    for paragraph in printable(text).split("\n"):
        line = ""
        for word in paragraph.split():
            if line and measure(f"{line} {word}") <= width:
                line = f"{line} {word}"
                continue
            lines += [line] if line else []
            line = ""
            for letter in word:  # a path may be longer than the line
                if line and measure(line + letter) > width:
                    lines, line = [*lines, line], ""
                line += letter
        lines.append(line)
    return lines


class PageFlow:
    """Sets text and tables one below another, and starts a new sheet when one is full."""

    def __init__(self, topic: str) -> None:
        self.sheets, self.y = [Sheet(topic)], float(TOP)

    def ensure_space(self, height: float) -> bool:
        """Go on to a new sheet unless this one has so much left. Returns whether it did."""
        if self.y + height <= LONG - FOOT:
            return False
        self.sheets.append(Sheet(self.sheets[-1].topic))
        self.y = TOP
        return True

    def take(self, height: float) -> QRectF:
        self.ensure_space(height)
        self.y += height
        return QRectF(MARGIN, self.y - height, WIDTH, height)

    def draw(self, stroke: Callable[[Canvas], None]) -> None:
        self.sheets[-1].strokes.append(stroke)

    def text(self, text: str, size: int = LETTERS, bold: bool = False, colour: str = "", width: float = WIDTH) -> None:
        for line in wrapped(text, width, size, bold):
            self.draw(partial(_line, Cell(line, bold, colour), size, self.take(size * LINE / LETTERS)))
        self.y += _PADDING

    def heading(self, text: str) -> None:
        self.y += 0 if self.ensure_space(6 * LINE) else 0.7 * LINE
        self.text(text, 13, bold=True)

    def table(self, shares: Sequence[float], rows: Iterable[Sequence[Cell | str]], titles: Sequence[str] = ()) -> None:
        """The titles are repeated on each sheet."""
        widths = [WIDTH * share / sum(shares) for share in shares]
        header = [Cell(title, bold=True) for title in titles]
        needs_header = bool(header)
        for row in rows:
            cells = [Cell(cell) if isinstance(cell, str) else cell for cell in row]
            lines = _lines_of(cells, widths)
            for first in range(0, max(map(len, lines)), _MOST_LINES):
                part = [each[first : first + _MOST_LINES] for each in lines]
                turned = self.ensure_space(_height(part) + needs_header * 3 * LINE)
                if header and (turned or needs_header):
                    self._row(header, _lines_of(header, widths), widths, SHADE)
                    needs_header = False
                self._row(cells, part, widths, None)
        self.y += _PADDING

    def _row(self, cells: list[Cell], lines: list[list[str]], widths: list[float], fill: str | None) -> None:
        box = self.take(_height(lines))

        def paint(canvas: Canvas) -> None:
            canvas.box(box, fill)
            canvas.line([(box.left(), box.bottom()), (box.right(), box.bottom())], LIGHT.rule)
            x, top = box.left() + _PADDING, box.top() + (_PADDING + LINE) / 2
            for cell, own, width in zip(cells, lines, widths, strict=True):
                if cell.badge:
                    draw_badge(canvas, cell.badge, x + LINE / 2, top, LINE)
                for number, line in enumerate(own):
                    canvas.text(line, x + _indent(cell), top + number * LINE, cell.colour, 0, cell.bold)
                x += width

        self.draw(paint)


def _indent(cell: Cell) -> float:
    return LINE + 3 if cell.badge else 0


def _lines_of(cells: list[Cell], widths: list[float]) -> list[list[str]]:
    pairs = zip(cells, widths, strict=True)
    return [wrapped(cell.text, width - 2 * _PADDING - _indent(cell), bold=cell.bold) for cell, width in pairs]


def _height(lines: list[list[str]]) -> float:
    return max(map(len, lines)) * LINE + _PADDING


def _line(cell: Cell, size: int, box: QRectF, canvas: Canvas) -> None:
    lettered(canvas, size).text(cell.text, box.left(), box.center().y(), cell.colour, 0, cell.bold)
