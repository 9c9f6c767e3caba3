"""A schematic plan that can be zoomed, dragged and clicked."""

from collections.abc import Iterable, Sequence

from qgis.PyQt.QtCore import QPoint, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPen, QResizeEvent, QTransform, QWheelEvent
from qgis.PyQt.QtWidgets import QApplication, QGraphicsScene, QGraphicsView

from ..drawings.canvas import polygon
from ..drawings.station_plan import paint_figure
from ..track.paths import TrackPath
from ..writing.handover.plan.drawing import TrackDrawing
from ..writing.handover.plan.figure import XY, Box, Figure
from ..writing.styles.strokes import AMBER, SKY, WHITE

_BETWEEN, _MARGIN, _REACH = 12.0, 4.0, 3.0  # mm
_LEGIBLE, _CLOSEST = 4.5, 20.0  # pixels to a millimetre
_ZOOM_STEP = 1.25


class PlanView(QGraphicsView):
    """Shows some drawings one below another, with a signal and a route marked on them."""

    signal_clicked = pyqtSignal(str)
    track_clicked = pyqtSignal(object)  # a Position

    def __init__(self) -> None:
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.setDragMode(QGraphicsView.DragMode.ScrollHandDrag)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.AnchorUnderMouse)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheBackground)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.figure, self.signal_id = Figure(), ""
        self.route: list[list[XY]] = []
        self._drawings: list[tuple[TrackDrawing, float]] = []  # each with how far down it lies
        self._pressed = QPoint()
        self._is_fitted = True

    def show_drawings(self, drawings: Iterable[TrackDrawing], key: Figure) -> None:
        self.figure, self._drawings, self.route, bottom = Figure(), [], [], 0.0
        for drawing in drawings:
            box = drawing.figure.bounds()
            self._drawings.append((drawing, bottom - box.top))
            self.figure.add(drawing.figure, 0, bottom - box.top)
            bottom += box.height + _BETWEEN
        self.figure.add(key, 0, bottom)
        self.setSceneRect(_rect(self.figure.bounds(), _MARGIN))
        self.resetCachedContent()
        self.viewport().update()

    def fit(self) -> None:
        self._is_fitted = True
        self.fitInView(self.sceneRect(), Qt.AspectRatioMode.KeepAspectRatio)

    def box_of(self, signal_id: str) -> QRectF | None:
        return next((_rect(spot.box) for spot in self.figure.spots if spot.signal == signal_id), None)

    def mark_signal(self, signal_id: str) -> None:
        """It is brought into view, and close enough to read."""
        self.signal_id = signal_id
        if box := self.box_of(signal_id):
            if self.transform().m11() < _LEGIBLE / 2:
                self._zoom_to(_LEGIBLE)
                self.centerOn(box.center())
            self.ensureVisible(box)
        self.viewport().update()

    def mark_route(self, path: TrackPath | None) -> None:
        self.route = [
            [(x, y + down) for x, y in course]
            for drawing, down in self._drawings
            for course in (drawing.schematic.courses_of(path) if path else ())
        ]
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, QColor(WHITE))  # it is a sheet of paper in any theme
        paint_figure(painter, self.figure, Box(*rect.getCoords()))

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(0.45)
        _highlight(painter, self.route)
        if box := self.box_of(self.signal_id):
            painter.fillRect(box, QColor(AMBER))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._is_fitted:
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        whole = min(self.width() / self.sceneRect().width(), self.height() / self.sceneRect().height())
        wanted = self.transform().m11() * _ZOOM_STEP ** (event.angleDelta().y() / 120)
        if wanted <= whole:
            self.fit()
        else:
            self._zoom_to(min(wanted, _CLOSEST))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.pos()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        is_click = (event.pos() - self._pressed).manhattanLength() < QApplication.startDragDistance()
        if is_click and event.button() == Qt.MouseButton.LeftButton:
            self._click(self.mapToScene(event.pos()))

    def _zoom_to(self, scale: float) -> None:
        self._is_fitted = False
        self.setTransform(QTransform.fromScale(scale, scale))

    def _click(self, at: QPointF) -> None:
        if spot := next((spot for spot in self.figure.spots if _rect(spot.box).contains(at)), None):
            self.signal_clicked.emit(spot.signal)
            return
        for drawing, down in self._drawings:
            if position := drawing.schematic.position_near(at.x(), at.y() - down, _REACH):
                self.track_clicked.emit(position)


def _rect(box: Box, margin: float = 0.0) -> QRectF:
    return QRectF(box.left, box.top, box.width, box.height).adjusted(-margin, -margin, margin, margin)


def _highlight(painter: QPainter, courses: Sequence[Sequence[XY]]) -> None:
    pen = QPen(QColor(SKY), 3)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    painter.setPen(pen)
    for course in courses:
        painter.drawPolyline(polygon(course))
