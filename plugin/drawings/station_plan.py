"""The schematic plan on any QPainter, and as a PDF."""

from collections.abc import Sequence
from pathlib import Path

from qgis.PyQt.QtCore import QMarginsF, QPointF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from .. import VERSION
from ..i18n import tr
from ..writing.handover.plan.figure import CAPITALS, Box, Figure, PlanLine, PlanText
from ..writing.handover.plan.files import DASHES
from ..writing.handover.plan.sheets import PlanSheet
from .canvas import plain_font, polygon

_FONT_PIXELS = 40  # Qt sizes a font in whole pixels, so one size is scaled to all the others
_LONGEST_PAGE = 5080.0  # mm, the most that a PDF allows
_DPI = 1200


def paint_figure(painter: QPainter, figure: Figure, within: Box | None = None) -> None:
    """The painter's unit is the millimetre. Text outside `within` is passed over."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for line in figure.lines:
        _paint_line(painter, line)
    fonts = {bold: plain_font(_FONT_PIXELS, bold) for bold in (False, True)}
    for text in figure.texts:
        if within is None or (within.top - text.size < text.y < within.bottom + text.size and text.x < within.right):
            _paint_text(painter, text, fonts[text.bold])
    painter.restore()


def write_pdf(sheets: Sequence[PlanSheet], path: Path) -> None:
    writer, painter = QPdfWriter(str(path)), QPainter()
    writer.setTitle(tr("Schematic plan"))
    writer.setCreator(f"Signal Siting {VERSION}")
    writer.setResolution(_DPI)
    try:
        for sheet in sheets:
            share = fitted(sheet)
            writer.setPageLayout(page_layout(sheet.width * share, sheet.height * share))
            if not (writer.newPage() if painter.isActive() else painter.begin(writer)):
                raise OSError(tr("the PDF could not be started"))
            painter.resetTransform()
            painter.scale(share * _DPI / 25.4, share * _DPI / 25.4)
            paint_figure(painter, sheet.figure)
    finally:
        if painter.isActive():
            painter.end()
    del writer  # closes the file
    require_whole_pdf(path)


def fitted(sheet: PlanSheet) -> float:
    """The share of its size at which a sheet is printed: 1, unless it is too long for a PDF."""
    return min(_LONGEST_PAGE / max(sheet.width, sheet.height), 1.0)


def page_layout(width: float, height: float) -> QPageLayout:
    """In millimetres."""
    size = QPageSize(QSizeF(*sorted((width, height))), QPageSize.Unit.Millimeter)
    way = QPageLayout.Orientation.Landscape if width > height else QPageLayout.Orientation.Portrait
    return QPageLayout(size, way, QMarginsF())


def require_whole_pdf(path: Path) -> None:
    """Qt does not tell when the disk is full."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 16, 0))
        if b"%%EOF" not in file.read():
            raise OSError(tr("the disk is full or failing"))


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
