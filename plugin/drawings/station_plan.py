"""A sheet of the schematic plan, on any QPainter."""

from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from ..writing.handover.plan.figure import CAPITALS, Box, Figure, PlanLine, PlanText
from ..writing.handover.plan.files import DASHES
from .canvas import polygon

FAMILIES = ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"]
_FONT_PIXELS = 40  # Qt sizes a font in whole pixels, so one size is scaled to all the others


def paint_figure(painter: QPainter, figure: Figure, within: Box | None = None) -> None:
    """The painter's unit is the millimetre. Text outside `within` is passed over."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for line in figure.lines:
        _paint_line(painter, line)
    fonts = {bold: _font(bold) for bold in (False, True)}
    for text in figure.texts:
        if within is None or (within.top - text.size < text.y < within.bottom + text.size and text.x < within.right):
            _paint_text(painter, text, fonts[text.bold])
    painter.restore()


def _font(bold: bool) -> QFont:
    font = QFont()
    font.setFamilies(FAMILIES)
    font.setPixelSize(_FONT_PIXELS)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _paint_line(painter: QPainter, line: PlanLine) -> None:
    if line.fill:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(line.colour))
        painter.drawPolygon(polygon(line.points))
        return
    pen = QPen(QColor(line.colour), line.width)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if line.dashed:
        pen.setDashPattern([length / line.width for length in DASHES])
    painter.setPen(pen)
    painter.drawPolyline(polygon(line.points))


def _paint_text(painter: QPainter, text: PlanText, font: QFont) -> None:
    """A font that is wider than the one that the plan was laid out for is narrowed, so that no labels meet."""
    scale, width = text.size / _FONT_PIXELS, QFontMetricsF(font).horizontalAdvance(text.text)
    painter.save()
    painter.translate(text.x, text.y + CAPITALS * text.size / 2)
    painter.scale(min(scale, 1.03 * (text.box.right - text.x) / max(width, 1)), scale)
    painter.setFont(font)
    painter.setPen(QColor(text.colour))
    painter.drawText(QPointF(0, 0), text.text)
    painter.restore()
