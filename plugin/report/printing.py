"""Each sheet as a QGIS layout, printed one after another into one PDF."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsLayout,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemPage,
    QgsLayoutItemRegistry,
    QgsLayoutItemRenderContext,
    QgsLayoutRenderContext,
    QgsLayoutSize,
    QgsMapLayer,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QPainter, QPdfWriter

from .. import VERSION
from ..documents import CheckedDesign
from ..drawings import LIGHT
from ..drawings.canvas import Canvas
from ..drawings.station_plan import page_layout, require_whole_pdf
from ..i18n import tr
from ..progress import Progress
from .background import add_map, veil
from .pages import FOOT, MARGIN, MM, Sheet, font, in_mm, lettered

_DPI = 200  # of a raster background


class _Painted(QgsLayoutItem):
    """An item as large as its page."""

    def __init__(self, layout: QgsLayout, page: QRectF, strokes: list[Callable[[Canvas], None]]) -> None:
        super().__init__(layout)
        self.page, self._strokes = page, strokes
        self.error: Exception | None = None
        self.setBackgroundEnabled(False)

    def type(self) -> int:
        return QgsLayoutItemRegistry.ItemType.PluginItem + 1

    def draw(self, context: QgsLayoutItemRenderContext) -> None:
        painter, scale = context.renderContext().painter(), context.renderContext().scaleFactor() / MM
        painter.save()
        painter.scale(scale, scale)
        try:
            for stroke in self._strokes:
                painter.setFont(font())
                stroke(Canvas(painter, self.page, LIGHT))
        except Exception as error:  # it cannot pass through Qt, and half a page must not pass for a whole one
            self.error = error
        painter.restore()


def print_sheets(
    sheets: list[Sheet],
    path: Path,
    title: str,
    design: CheckedDesign,
    background: Sequence[QgsMapLayer],
    project: QgsProject,
    progress: Progress,
) -> None:
    writer, painter = QPdfWriter(str(path)), QPainter()
    writer.setTitle(title)
    writer.setCreator(f"Signal Siting {VERSION}")
    writer.setResolution(_DPI)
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
            layout = QgsLayout(project)
            try:
                strokes = list(sheet.strokes)
                if sheet.has_footer:
                    strokes.append(partial(_footer, title, sheet.topic, stamp, count))
                page = _add_page(layout, *sheet.size)
                if sheet.plan and background:
                    add_map(layout, sheet.plan, design.study.plane, background)
                    strokes.insert(0, partial(veil, sheet.plan.rect))
                _render(layout, _Painted(layout, page, strokes), painter)
            finally:
                sip.delete(layout)  # left to the collector, it might go in another thread, or after its project
    finally:
        if painter.isActive():
            painter.end()
    del writer  # closes the file
    require_whole_pdf(path)


def _add_page(layout: QgsLayout, width: float, height: float) -> QRectF:
    paper = QgsLayoutItemPage(layout)
    paper.setPageSize(QgsLayoutSize(width / MM, height / MM))
    layout.pageCollection().addPage(paper)
    return QRectF(0, 0, width, height)


def _render(layout: QgsLayout, item: _Painted, painter: QPainter) -> None:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(in_mm(item.page))
    layout.renderContext().setDpi(_DPI)
    layout.renderContext().setFlag(QgsLayoutRenderContext.Flag.FlagUseAdvancedEffects, False)
    QgsLayoutExporter(layout).renderPage(painter, 0)
    if item.error:
        raise item.error


def _footer(title: str, topic: str, stamp: str, count: str, canvas: Canvas) -> None:
    canvas, right, y = lettered(canvas, 9), canvas.rect.right() - MARGIN, canvas.rect.bottom() - FOOT + 3 * MM
    canvas.line([(MARGIN, y), (right, y)], LIGHT.faint, 0.7)
    stamp = f"{canvas.shortened(stamp, 0.5 * (right - MARGIN))} · {count}"
    room = right - MARGIN - canvas.width(stamp) - 4 * MM
    topic = canvas.shortened(topic, room / 2)
    title = canvas.shortened(title, room - canvas.width(f" · {topic}"))
    canvas.text(f"{title} · {topic}", MARGIN, y + 2.5 * MM, LIGHT.faint, align=0)
    canvas.text(stamp, right, y + 2.5 * MM, LIGHT.faint, align=1)
