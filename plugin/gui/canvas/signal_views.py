"""The dock with the selected signal's long section and driver's view."""

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap
from qgis.PyQt.QtWidgets import QApplication, QHBoxLayout, QLabel, QSlider, QSplitter, QVBoxLayout, QWidget

from ...drawings import DriversView, Palette, SectionDrawing
from ...i18n import tr
from ...problems import InputError
from ...project.signal_selection import SignalSelection
from ...project.state import ProjectState
from ...sight.long_section import LongSection
from ..panel.widgets import smaller
from ..wording import heading
from .overlay import Overlay

_SETTLE = 200  # ms that a moving signal must rest before it is drawn again
_NEAR = 25  # pixels from the approach, within which the map's cursor shows in the section


class _Picture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.drawing: SectionDrawing | DriversView | None = None
        self.options: dict[str, float | None] = {}
        self.notice = ""
        self._drawn: QPixmap | None = None
        self._is_old = False
        self.setFont(smaller(self.font(), 2))
        self.setMinimumSize(120, 10 * self.fontMetrics().height())

    def redraw(self) -> None:
        self._drawn, self._is_old = None, False
        self.update()

    def fade(self) -> None:
        """It shows the signal where it no longer is."""
        if not self._is_old:
            self._is_old = True
            self.update()

    def resizeEvent(self, _: QEvent) -> None:
        self._drawn = None

    def paintEvent(self, _: QPaintEvent) -> None:
        if self._drawn is None:
            self._drawn = self._picture()
        with QPainter(self) as painter:
            painter.setOpacity(0.35 if self._is_old else 1)
            painter.drawPixmap(0, 0, self._drawn)

    def _picture(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(Qt.GlobalColor.transparent)
        palette = Palette.of(QApplication.palette())  # a theme's style sheet leaves the widget's own transparent
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            try:
                if self.drawing:
                    self.drawing.paint(painter, QRectF(self.rect()), palette, **self.options)
            except InputError as error:  # the terrain is read as it is needed
                self.drawing, self.notice = None, str(error)
            if self.drawing is None:
                painter.setPen(QColor(palette.faint))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.notice)
        return picture


class _Section(_Picture):
    pointed = pyqtSignal(object)  # a distance before the signal, or None
    picked = pyqtSignal(int)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if isinstance(self.drawing, SectionDrawing):
            distance = self.drawing.distance_at(event.pos().x())
            if event.buttons() & Qt.MouseButton.LeftButton:
                self.picked.emit(round(distance))
            self.pointed.emit(distance)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def leaveEvent(self, _: QEvent) -> None:
        self.pointed.emit(None)


class SignalViews(QgsDockWidget):
    """The dock with the selected signal's long section and driver's view."""

    def __init__(
        self, parent: QWidget, canvas: QgsMapCanvas, state: ProjectState, selection: SignalSelection, overlay: Overlay
    ) -> None:
        super().__init__(parent)
        self.setObjectName("SignalSitingViews")
        self._canvas, self._state, self._selection, self._overlay = canvas, state, selection, overlay
        self.section: LongSection | None = None
        self._approach = np.empty((0, 2))  # a point for each metre
        self.profile, self.cab = _Section(), _Picture()
        self.profile.setMouseTracking(True)
        self.slider = QSlider(Qt.Orientation.Horizontal, invertedAppearance=True, invertedControls=True, pageStep=10)
        self.slider.setToolTip(tr("The driver's distance from the signal"))
        self._distance = QLabel(alignment=Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._distance.setMinimumWidth(self.fontMetrics().horizontalAdvance("0000 m"))

        right, row = QWidget(), QHBoxLayout()
        row.addWidget(self.slider)
        row.addWidget(self._distance)
        column = QVBoxLayout(right)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.cab, 1)
        column.addLayout(row)
        splitter = QSplitter()
        splitter.addWidget(self.profile)
        splitter.addWidget(right)
        splitter.setSizes([1300, 700])
        self.setWidget(splitter)

        self._settle = QTimer(self, singleShot=True, interval=_SETTLE, timeout=self._draw)
        self.slider.valueChanged.connect(self._look)
        self.profile.picked.connect(self.slider.setValue)
        self.profile.pointed.connect(self._point)
        self.visibilityChanged.connect(self._follow)
        canvas.xyCoordinates.connect(self._follow_cursor)
        selection.changed.connect(self._follow)
        self._update_title()
        self._draw()

    def _follow(self) -> None:
        preview = self._selection.preview
        view = preview.sighting.views[0] if preview and preview.sighting and self.isVisible() else None
        if view is None or self.section is None or view is not self.section.view:
            self._overlay.sight = None
            self.profile.fade()
            self.cab.fade()
            self._settle.start()
        self._update_title()

    def _update_title(self) -> None:
        title, preview = tr("Long section and driver's view"), self._selection.preview
        name = heading(preview.signal.title, preview) if preview else title
        self.setWindowTitle(name.replace("&", "&&"))
        self.toggleViewAction().setText(title)

    def _draw(self) -> None:
        preview, open_study, old = self._selection.preview, self._state.open_study, self.section
        self.section = None
        self.profile.notice = tr("Click a finding, or a signal with the signal tool.")
        if preview and open_study:
            self.profile.notice = tr("The rulebook asks for no sighting distance of this signal.")
            if (sighting := preview.sighting) and self.isVisible():
                study = open_study.study
                self.section = LongSection(study.survey.scene, sighting.views[0], sighting.required, study.layout)
        section = self.section
        self.profile.drawing = SectionDrawing(section) if section else None
        if not self._state.is_dragging:  # it takes long enough to slow the drag
            self.cab.drawing = DriversView(section) if section else None
        self.slider.setEnabled(section is not None)
        if section:
            self._approach = section.view.approach.points(np.arange(0, section.length + 0.01))
            is_same = old and old.view.signal.id == section.view.signal.id
            is_set = old and is_same and self.slider.value() != round(old.usual_eye)
            eye = self.slider.value() if is_set else round(section.usual_eye)
            self.slider.setRange(1, max(round(section.length), 1))
            self.slider.setValue(eye)
        self._look()

    def _look(self) -> None:
        eye = self.slider.value()
        self._distance.setText(f"{eye} m" if self.section else "")
        self.cab.options, self.profile.options = {"eye": eye}, {"eye": eye}
        if not self._state.is_dragging:
            self.cab.redraw()
        self._point(None)

    def _point(self, distance: float | None) -> None:
        """The map shows the line of sight from there, or else from the slider's eye."""
        self.profile.options["cursor"] = distance
        self.profile.redraw()
        eye = self.slider.value() if distance is None else distance
        is_drawn = not self._settle.isActive()
        self._overlay.sight = self.section.sight(eye) if self.section and is_drawn else None
        self._overlay.update()

    def _follow_cursor(self, point: QgsPointXY) -> None:
        projection = self._overlay.projection
        if self.section is None or projection is None or self._settle.isActive():
            return
        pixel: QPointF = self._canvas.mapSettings().mapToPixel().transform(point).toQPointF()
        gaps = np.hypot(*(self._approach - projection.from_pixels(np.array([(pixel.x(), pixel.y())]))[0]).T)
        distance = float(gaps.argmin()) if gaps.min() <= _NEAR * projection.view()[1] else None
        if distance != self.profile.options.get("cursor"):
            self.profile.options["cursor"] = distance
            self.profile.redraw()
