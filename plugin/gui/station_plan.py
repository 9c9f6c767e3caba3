"""The dock with a station's schematic plan and its table of routes, linked to the map."""

from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer, QVariant
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..data.layer_names import stored_name
from ..data.schedule import Row
from ..i18n import tr
from ..project.layers.origins import open_layers
from ..project.signal_selection import SignalSelection
from ..project.state import ProjectState
from ..signalling.stations import Station
from ..study import Study
from ..track.network import Position
from ..writing.handover.plan.content import PlanContent, stated_jumps, station_title, with_paths
from ..writing.handover.plan.drawing import drawings_of
from ..writing.handover.plan.figure import Figure
from ..writing.handover.plan.route_table import route_cells, routes_of
from ..writing.handover.plan.scope import PlanScope, station_scope, strip_scope
from ..writing.handover.plan.signals import equipment_key
from ..writing.handover.wording import title_of
from .canvas.overlay import Overlay
from .station_plan_view import PlanView

_SETTLE = 300  # ms after the last change, before the plan is drawn again
_AROUND_A_CLICK, _AROUND_A_SIGNAL = 150.0, 3500.0  # m: of the map, and each way along the open line


class StationPlanDock(QgsDockWidget):
    """Shows one station at a time. It follows the selected signal, and a click on it moves the map."""

    def __init__(
        self, parent: QWidget, canvas: QgsMapCanvas, state: ProjectState, selection: SignalSelection, overlay: Overlay
    ) -> None:
        super().__init__(tr("Station plan"), parent)
        self.setObjectName("SignalSitingStationPlan")
        self._canvas, self._state, self._selection, self._overlay = canvas, state, selection, overlay
        self.stations, self.view, self.routes, self.notice = QComboBox(), PlanView(), QTreeWidget(), QLabel()
        self._shown: tuple[object, ...] = ()  # what the drawing was made from
        self._rows: list[Row] = []
        self._strip_at: str | None = None  # the signal whose open line is shown, if no station is
        self._later = QTimer(self, singleShot=True, interval=_SETTLE, timeout=self._redraw)
        self._arrange()
        self.stations.activated.connect(self._choose_station)
        self.routes.currentItemChanged.connect(self._show_route)
        self.view.signal_clicked.connect(self._go_to_signal)
        self.view.track_clicked.connect(self._go_to)
        selection.changed.connect(self._follow_selection)
        self.visibilityChanged.connect(self._open)
        for changed in (state.changed, state.signals_changed):
            changed.connect(self._follow_state)

    def _arrange(self) -> None:
        whole = QPushButton(tr("Show it whole"))
        whole.clicked.connect(self.view.fit)
        self.stations.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.routes.setRootIsDecorated(False)
        self.notice.setWordWrap(True)
        row, splitter, body = QHBoxLayout(), QSplitter(), QWidget()
        for widget, stretch in ((self.stations, 0), (whole, 0), (self.notice, 1)):
            row.addWidget(widget, stretch)
        for widget in (self.view, self.routes):
            splitter.addWidget(widget)
        splitter.setSizes([3000, 1000])
        layout = QVBoxLayout(body)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.addLayout(row)
        layout.addWidget(splitter, 1)
        self.setWidget(body)

    @property
    def _study(self) -> Study | None:
        return open_study.study if (open_study := self._state.open_study) else None

    def _open(self, is_visible: bool) -> None:
        if is_visible:
            self._redraw()
            self._follow_selection()

    def _follow_state(self) -> None:
        """An old verdict must not stay beside a signal, so it goes at once."""
        if self.isVisible():
            is_judged = any(line.layer == "VERDICTS" for line in self.view.figure.lines)
            self._later.start(0 if is_judged and not self._state.is_current else _SETTLE)

    def _choose_station(self) -> None:
        self._strip_at = None
        self._redraw()
        self.view.fit()
        if (station := self._station()) and station.extent and (projection := self._overlay.projection):
            projection.zoom_to(np.concatenate([path.polyline() for path in station.extent]), _AROUND_A_CLICK)

    def _station(self) -> Station | None:
        every = study.signalling.stations.all if (study := self._study) else []
        return next((one for one in every if one.id == self.stations.currentData()), None)

    def _follow_selection(self) -> None:
        if not self.isVisible() or (self._selection.signal_id or "") == self.view.signal_id:
            return
        signal, study = self._selection.signal, self._study
        if signal and study and not self.view.box_of(signal.id):
            station = study.signalling.station_of(signal)
            if station and station_scope(study.signalling, station).holds(*study.signalling.links.at(signal.position)):
                self._strip_at = None
                self.stations.setCurrentIndex(self.stations.findData(station.id))
            else:
                self._strip_at = signal.id
            self._redraw()
            self.view.fit()
        self.view.mark_signal(self._selection.signal_id or "")

    def _redraw(self) -> None:
        study, state = self._study, self._state
        if state.is_dragging:
            return
        if study:
            self._list_stations(study)
        signals = tuple(study.layout.signals.values()) if study else ()
        basis = study, signals, state.is_current and id(state.checked), self.stations.currentData(), self._strip_at
        if basis == self._shown:
            return
        self._shown, self._rows = basis, []
        if study and (scope := self._scope(study)):
            content = self._content(study)
            drawings = list(drawings_of(content, scope))
            names = [name for drawing in drawings for name in drawing.signals]
            width = max((drawing.schematic.scale.width for drawing in drawings), default=0.0)
            is_first = not self.view.figure.lines
            self.view.show_drawings(drawings, equipment_key(content, names, width))
            self._rows = routes_of(content, scope.station, names)
            self._list_routes([route_cells(content, row) for row in self._rows])
            if is_first:
                self.view.fit()
            unchecked = tr("Verdicts, equipment and routes are shown after the next check.")
            self.notice.setText(
                tr("Click a signal or a track to find it on the map.") if state.is_current else unchecked
            )
        else:
            self.view.show_drawings([], Figure())
            self._list_routes([])
            self.notice.setText(tr("Select a signal to see its line.") if study else tr("Check the signals first."))

    def _list_stations(self, study: Study) -> None:
        entries = [(station_title(one), one.id) for one in study.signalling.stations.all]
        if entries != [(self.stations.itemText(at), self.stations.itemData(at)) for at in range(self.stations.count())]:
            chosen = self.stations.currentData()
            self.stations.clear()
            for title, name in entries:
                self.stations.addItem(title, name)
            self.stations.setCurrentIndex(max(self.stations.findData(chosen), 0))
        if self._strip_at:
            self.stations.setCurrentIndex(-1)

    def _scope(self, study: Study) -> PlanScope | None:
        if signal := study.layout.signals.get(self._strip_at or ""):
            link, along = study.signalling.links.at(signal.position)
            return strip_scope(study.signalling, link, along - _AROUND_A_SIGNAL, along + _AROUND_A_SIGNAL)
        return station_scope(study.signalling, station) if (station := self._station()) else None

    def _content(self, study: Study) -> PlanContent:
        content, checked = PlanContent(study.signalling, stated_jumps=stated_jumps(study.survey)), self._state.checked
        if not (checked and self._state.is_current):
            return content
        worst_last = sorted(checked.findings, key=lambda one: one.severity, reverse=True)
        verdicts = {one.signal: str(one.verdict) for one in worst_last if one.signal}
        routes, equipment = (self._result(stored_name(name, checked.report.rows)) for name in ("routes", "equipment"))
        return replace(content, verdicts=verdicts, routes=with_paths(study.signalling, routes), equipment=equipment)

    def _result(self, name: str) -> list[Row]:
        """The rows of a layer of the last check; none if the user has removed it from the project."""
        for own, layer in open_layers(self._state.project, self._state.setup.written):
            if own == name:
                fields, rows = layer.fields().names(), (one.attributes() for one in layer.getFeatures())
                return [
                    {
                        field: None if isinstance(cell, QVariant) else cell
                        for field, cell in zip(fields, row, strict=True)
                    }
                    for row in rows
                ]
        return []

    def _list_routes(self, rows: list[dict[str, str]]) -> None:
        names = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
        self.routes.clear()
        self.routes.setColumnCount(len(names))
        self.routes.setHeaderLabels([title_of(name, "routes") for name in names])
        for number, row in enumerate(rows):
            item = QTreeWidgetItem(self.routes, [row[name] for name in names])
            item.setData(0, Qt.ItemDataRole.UserRole, number)
        for column in range(len(names)):
            self.routes.resizeColumnToContents(column)

    def _show_route(self, item: QTreeWidgetItem | None) -> None:
        path = self._rows[item.data(0, Qt.ItemDataRole.UserRole)]["path"] if item and self._rows else None
        self.view.mark_route(path)
        if path and (projection := self._overlay.projection):
            projection.zoom_to(path.polyline(), _AROUND_A_CLICK)
            points = [QgsPointXY(x, y) for x, y in projection.to_map(path.polyline()).tolist()]
            self._canvas.flashGeometries([QgsGeometry.fromPolylineXY(points)])

    def _go_to_signal(self, signal_id: str) -> None:
        self._selection.select(signal_id)
        if signal := self._selection.signal:
            self._go_to(signal.position)

    def _go_to(self, at: Position) -> None:
        if projection := self._overlay.projection:
            projection.zoom_to(at.point()[None], _AROUND_A_CLICK)
            self._canvas.flashGeometries([QgsGeometry.fromPointXY(projection.map_point(at.point()))])
