"""The marks that the overlay draws. Each has a white edge, to read over a photograph in any theme."""

import textwrap
from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainterPath, QPen

from ...drawings.canvas import Canvas
from ...rules.verdict import Verdict
from ...track.trackside import Signal
from ...writing.styles.strokes import INK, WHITE
from ..wording import verdict_icon

_LENGTH, _HEAD, _ASIDE = 24.0, 5.0, 5.0  # pixels, about as the schedule's style draws a signal
_RING = 19.0
_WIDEST_TAG = 26  # lines' heights


class ScreenSignal(NamedTuple):
    """A signal, with its place and direction on the screen."""

    signal: Signal
    pixel: np.ndarray
    ahead: np.ndarray  # a unit vector, the way its trains run

    @property
    def foot(self) -> np.ndarray:
        aside = {"left": -_ASIDE, "right": _ASIDE}.get(self.signal.side or "", 0.0)
        return self.pixel + aside * np.array((-self.ahead[1], self.ahead[0]))

    @property
    def head(self) -> np.ndarray:
        return self.foot + self.ahead * (_LENGTH - _HEAD)

    def distance_to(self, pixel: np.ndarray) -> float:
        """From its symbol, and the verdict's badge beyond that."""
        along = np.clip((pixel - self.foot) @ self.ahead, 0, _LENGTH + _HEAD)
        return float(np.hypot(*(pixel - self.foot - along * self.ahead)))


def cased(canvas: Canvas, points: np.ndarray, colour: str, weight: float, dashed: bool = False) -> None:
    canvas.line(points.tolist(), WHITE, weight + 2)
    canvas.line(points.tolist(), colour, weight, dashed)


def band(canvas: Canvas, points: np.ndarray, colour: str, weight: float, opacity: float) -> None:
    canvas.painter.setOpacity(opacity)
    canvas.line(points.tolist(), colour, weight)
    canvas.painter.setOpacity(1)


def signal_symbol(canvas: Canvas, mast: ScreenSignal, colour: str) -> None:
    ahead, across, kind = mast.ahead, np.array((-mast.ahead[1], mast.ahead[0])), mast.signal.kind
    cased(canvas, np.array((mast.foot - 4 * across, mast.foot + 4 * across, mast.foot, mast.head)), colour, 1.8)
    diamond = np.array((ahead, across, -ahead, -across)) * (_HEAD + 1)
    if kind == "combined":
        canvas.area((mast.head - 2 * _HEAD * ahead + 0.8 * diamond).tolist(), WHITE, colour, 1.6)
    if kind == "distant":
        canvas.area((mast.head + diamond).tolist(), WHITE, colour, 2)
    else:
        x, y = mast.head.tolist()
        canvas.disc(x, y, _HEAD + 1.5, WHITE, None)
        canvas.disc(x, y, _HEAD, colour if kind in ("main", "combined") else WHITE, colour, 1.8)


def ring(canvas: Canvas, mast: ScreenSignal, colour: str, weight: float) -> None:
    x, y = ((mast.foot + mast.head) / 2).tolist()
    canvas.disc(x, y, _RING, None, WHITE, weight + 2)
    canvas.disc(x, y, _RING, None, colour, weight)


def arrow(canvas: Canvas, start: ScreenSignal, end: ScreenSignal, colour: str) -> None:
    """From the ring around one signal to the ring around the other, if there is room between them."""
    tail, tip = ((mast.foot + mast.head) / 2 for mast in (start, end))
    if (length := float(np.hypot(*(tip - tail)))) < 2.6 * _RING:
        return
    way = (tip - tail) / length
    tail, tip, across = tail + _RING * way, tip - _RING * way, np.array((-way[1], way[0]))
    cased(canvas, np.array((tail, tip - 8 * way)), colour, 1.6, dashed=True)
    canvas.area(np.array((tip, tip - 11 * way + 5 * across, tip - 11 * way - 5 * across)).tolist(), colour, WHITE, 1)


def haloed(canvas: Canvas, text: str, middle: np.ndarray, colour: str, taken: list[QRectF]) -> None:
    """Left out if it would cover one of `taken`, which it joins."""
    width, painter = canvas.width(text), canvas.painter
    box = QRectF(middle[0] - width / 2, middle[1] - canvas.em / 2, width, canvas.em).adjusted(-3, 0, 3, 0)
    if any(box.intersects(other) for other in taken):
        return
    taken.append(box)
    path = QPainterPath()
    path.addText(QPointF(box.left() + 3, middle[1] + 0.3 * canvas.em), painter.font(), text)
    painter.strokePath(path, QPen(QColor(WHITE), 3, join=Qt.PenJoinStyle.RoundJoin))
    painter.fillPath(path, QColor(colour))


def beside(canvas: Canvas, text: str, pixel: np.ndarray, way: np.ndarray, gap: float) -> np.ndarray:
    """The middle of a text that stands clear of a point, in a direction."""
    return pixel + way * (gap + np.array((canvas.width(text), canvas.em)) / 2)


def tag(
    canvas: Canvas, title: str, lines: list[tuple[Verdict | None, str]], colour: str, clear_of: np.ndarray, gap: float
) -> None:
    """A note by the first of some points, in the corner that covers the fewest of them."""
    em, whole = canvas.em, canvas.rect
    letters = max(int(min(_WIDEST_TAG * em, whole.width() - 3 * em) / canvas.width("n")), 10)
    lines = [
        (None if number else verdict, part)
        for verdict, text in lines
        for number, part in enumerate(textwrap.wrap(text, letters, max_lines=2, placeholder=" …"))
    ]
    width = max([canvas.width(title, True), *(canvas.width(text) + 1.2 * em for _, text in lines)]) + em
    height = (len(lines) + 1) * 1.1 * em + 0.5 * em
    x, y = clear_of[0].tolist()
    boxes = [
        QRectF(
            max(min(left, whole.right() - width - 2), 2), max(min(top, whole.bottom() - height - 2), 2), width, height
        )
        for top in (y - gap - height, y + gap)
        for left in (x + gap, x - gap - width)
    ]
    points = [QPointF(*point) for point in clear_of.tolist()]
    box = min(boxes, key=lambda box: sum(map(box.adjusted(-10, -10, 10, 10).contains, points)))
    canvas.box(box, WHITE, colour, 1.5)
    canvas.text(title, box.left() + em / 2, box.top() + 0.8 * em, INK, align=0, bold=True)
    for row, (verdict, text) in enumerate(lines, 1):
        y = box.top() + (0.8 + 1.1 * row) * em
        if verdict:
            verdict_icon(verdict).paint(canvas.painter, QRectF(box.left() + em / 2, y - em / 2, em, em).toRect())
        canvas.text(text, box.left() + 1.7 * em, y, INK, align=0)
