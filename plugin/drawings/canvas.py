"""A few strokes on a QPainter, measured in the height of its lettering."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from .palette import Palette

Points = Iterable[Any]  # pairs of x and y

_FAMILIES = ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"]


def plain_font(pixels: int, bold: bool) -> QFont:
    """Without hinting, so that its widths scale with the page."""
    font = QFont()
    font.setFamilies(_FAMILIES)
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def round_step(least: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    power = 10 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


class Canvas:
    """A rectangle of a QPainter to draw on, measured in the height of its lettering."""

    def __init__(self, painter: QPainter, rect: QRectF, palette: Palette) -> None:
        self.painter, self.rect, self.palette = painter, rect, palette
        self._fonts = {False: QFont(painter.font()), True: QFont(painter.font())}
        self._fonts[True].setBold(True)
        self._metrics = {bold: QFontMetricsF(font, painter.device()) for bold, font in self._fonts.items()}
        self.em = self._metrics[False].height()
        self.stroke = self.em / 15  # the width of a line whose weight is 1
        self._taken: list[QRectF] = []

    @contextmanager
    def clipped(self, rect: QRectF) -> Iterator[None]:
        self.painter.save()
        try:
            self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
            yield
        finally:
            self.painter.restore()

    def line(self, points: Points, colour: str, weight: float = 1, dashed: bool = False) -> None:
        self.painter.setPen(self._pen(colour, weight, dashed))
        self.painter.drawPolyline(polygon(points))

    def area(self, points: Points, fill: str | None, edge: str | None = None, weight: float = 1) -> None:
        self._prepare(fill, edge, weight)
        self.painter.drawPolygon(polygon(points))

    def box(self, rect: QRectF, fill: str | None, edge: str | None = None, weight: float = 1) -> None:
        self._prepare(fill, edge, weight)
        self.painter.drawRect(rect)

    def disc(self, x: float, y: float, radius: float, fill: str | None, edge: str | None, weight: float = 1) -> None:
        self._prepare(fill, edge, weight)
        self.painter.drawEllipse(QPointF(x, y), radius, radius)

    def cross(self, x: float, y: float, radius: float, colour: str, weight: float = 2) -> None:
        for slope in (-radius, radius):
            self.line([(x - radius, y - slope), (x + radius, y + slope)], colour, weight)

    def hatch(self, points: Points, colour: str, gap: float = 0.5) -> None:
        """Drawn line by line, since Qt's patterns become coarse bitmaps in a PDF."""
        path = QPainterPath()
        path.addPolygon(polygon(points))
        bounds, step = path.boundingRect().intersected(self.rect), gap * self.em
        self.painter.save()
        self.painter.setClipPath(path, Qt.ClipOperation.IntersectClip)
        for number in range(math.ceil((bounds.width() + bounds.height()) / step)):
            x = bounds.left() + number * step
            self.line([(x, bounds.top()), (x - bounds.height(), bounds.bottom())], colour, 0.7)
        self.painter.restore()

    def width(self, text: str, bold: bool = False) -> float:
        return self._metrics[bold].horizontalAdvance(text)

    def shortened(self, text: str, width: float, bold: bool = False) -> str:
        return self._metrics[bold].elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)

    def text(self, text: str, x: float, y: float, colour: str = "", align: float = 0.5, bold: bool = False) -> None:
        """Plain text, its middle at y. `align` is the share of it that lies left of x."""
        metrics = self._metrics[bold]
        self.painter.setFont(self._fonts[bold])
        self.painter.setPen(QColor(colour or self.palette.ink))
        baseline = y + (metrics.ascent() - metrics.descent()) / 2
        self.painter.drawText(QPointF(x - align * self.width(text, bold), baseline), text)

    def label(self, text: str, places: Points, colour: str = "", bold: bool = False, backed: bool = False) -> None:
        """Centred on the first place where it covers no other label, and kept within the canvas; else left out."""
        margin = 0.2 * self.em
        text = self.shortened(text, self.rect.width() - 2 * margin, bold)
        width = self.width(text, bold) + 2 * margin
        for x, y in places:
            left = min(max(x - width / 2, self.rect.left()), self.rect.right() - width)
            top = min(max(y - self.em / 2, self.rect.top()), self.rect.bottom() - self.em)
            box = QRectF(left, top, width, self.em)
            if not any(box.intersects(other) for other in self._taken):
                self.reserve(box)
                if backed:
                    self.box(box, self.palette.paper)
                self.text(text, box.center().x(), box.center().y(), colour, bold=bold)
                return

    def reserve(self, box: QRectF) -> None:
        self._taken.append(box)

    def _pen(self, colour: str, weight: float, dashed: bool = False) -> QPen:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        return QPen(QColor(colour), weight * self.stroke, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)

    def _prepare(self, fill: str | None, edge: str | None, weight: float) -> None:
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self.painter.setPen(self._pen(edge, weight) if edge else Qt.PenStyle.NoPen)
