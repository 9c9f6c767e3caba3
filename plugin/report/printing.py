"""The sheets, printed one after another into one PDF."""

from functools import partial
from pathlib import Path

from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QPainter, QPdfWriter

from .. import VERSION
from ..documents import CheckedDesign
from ..drawings import LIGHT
from ..drawings.canvas import Canvas
from ..drawings.station_plan import page_layout, require_whole_pdf
from ..i18n import tr
from ..progress import Progress
from .background import paint_map
from .background_layers import BackgroundLayers
from .pages import DPI, FOOT, MARGIN, MM, PIXELS, Sheet, font, lettered


def print_sheets(
    sheets: list[Sheet],
    path: Path,
    title: str,
    design: CheckedDesign,
    background: BackgroundLayers | None,
    progress: Progress,
) -> None:
    writer, painter = QPdfWriter(str(path)), QPainter()
    writer.setTitle(title)
    writer.setCreator(f"Signal Siting {VERSION}")
    writer.setResolution(DPI)
    control = design.control
    revision = control.revision and tr("revision {revision}", revision=control.revision)
    parts = f"Signal Siting {VERSION}", control.rulebook, control.drawing, revision, control.date
    stamp = " · ".join(filter(None, parts))
    try:
        for number, sheet in enumerate(progress.each(sheets), 1):
            writer.setPageLayout(page_layout(*(side / MM for side in sheet.size)))
            if not (writer.newPage() if painter.isActive() else painter.begin(writer)):
                raise OSError(tr("the PDF could not be started"))
            count = tr("Page {number} of {count}", number=number, count=len(sheets))
            strokes = list(sheet.strokes)
            if sheet.has_footer:
                strokes.append(partial(_footer, title, sheet.topic, stamp, count))
            if sheet.plan and background and background.layers:
                strokes.insert(0, partial(paint_map, sheet.plan, design.study.plane, background))
            for stroke in strokes:
                painter.save()
                painter.scale(PIXELS, PIXELS)
                painter.setFont(font())
                stroke(Canvas(painter, QRectF(0, 0, *sheet.size), LIGHT))
                painter.restore()
    finally:
        if painter.isActive():
            painter.end()
    del writer  # closes the file
    require_whole_pdf(path)


def _footer(title: str, topic: str, stamp: str, count: str, canvas: Canvas) -> None:
    canvas, right, y = lettered(canvas, 9), canvas.rect.right() - MARGIN, canvas.rect.bottom() - FOOT + 3 * MM
    canvas.line([(MARGIN, y), (right, y)], LIGHT.faint, 0.7)
    stamp = f"{canvas.shortened(stamp, 0.5 * (right - MARGIN))} · {count}"
    room = right - MARGIN - canvas.width(stamp) - 4 * MM
    topic = canvas.shortened(topic, room / 2)
    title = canvas.shortened(title, room - canvas.width(f" · {topic}"))
    canvas.text(f"{title} · {topic}", MARGIN, y + 2.5 * MM, LIGHT.faint, align=0)
    canvas.text(stamp, right, y + 2.5 * MM, LIGHT.faint, align=1)
