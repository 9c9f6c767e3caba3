"""The overlay, the map tool and the signal's views, made together and taken away together."""

from typing import TYPE_CHECKING

import numpy as np
from qgis.core import Qgis, QgsGeometry, QgsMapLayer, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QTimer

from ...i18n import tr
from ...placing.remedies import Remedy, RemedyKind
from ...project.layers.origins import open_layers
from ...project.move_preview import MovePreviewer
from ...project.signal_selection import SignalSelection
from ...project.state import ProjectState
from ...rules.finding import Finding
from ...track.addresses import NoSuchPlace
from ...track.km import Km
from ..messages import tell
from ..station_plan import StationPlanDock
from .km_dialog import KmDialog
from .overlay import Overlay
from .signal_tool import SignalTool
from .signal_views import SignalViews

if TYPE_CHECKING:
    from ...track.network import Position

_CLOSEST = 120.0  # metres of map shown at least
_AROUND_A_KM = 400.0


class CanvasController(QObject):
    """Owns the overlay, the map tool and the signal's views, and keeps them in step with the project."""

    def __init__(self, iface: QgisInterface, state: ProjectState, parent: QObject) -> None:
        super().__init__(parent)
        self._iface, self._state, self._canvas = iface, state, iface.mapCanvas()
        self.selection = SignalSelection(state, self)
        self.overlay = Overlay(self._canvas, state, self.selection, self)
        state.signals_changed.connect(self._follow_signals)
        self.tool = SignalTool(self._canvas, state, self.selection, self.overlay)
        self.views = SignalViews(iface.mainWindow(), self._canvas, state, self.selection, self.overlay)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.views)
        self.views.hide()
        self.plan = StationPlanDock(iface.mainWindow(), self._canvas, state, self.selection, self.overlay)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.plan)
        iface.mainWindow().tabifyDockWidget(self.views, self.plan)
        self.plan.hide()
        self._has_offered_views = False
        self._zoom = QTimer(self, singleShot=True, interval=0, timeout=self._zoom_to_finding)
        for source in (state, self.selection, self.overlay.hover_updater, self.overlay.remedy_updater):
            source.changed.connect(self._repaint)
        self._canvas.mapCanvasRefreshed.connect(self._repaint)
        state.outdated.connect(self._forget_remedy)
        self.tool.km_typed.connect(self.ask_km)
        self.tool.form_wanted.connect(self._open_form)
        self.tool.edited.connect(self._activate_signals_layer)
        self.tool.activated.connect(self._offer_views)
        self._canvas.selectionChanged.connect(self._follow_selection)

    def close(self) -> None:
        self._state.outdated.disconnect(self._forget_remedy)
        self._canvas.unsetMapTool(self.tool)
        self.selection.close()
        self._iface.removeDockWidget(self.views)
        self._iface.removeDockWidget(self.plan)
        self._canvas.scene().removeItem(self.overlay)
        for each in (self.plan, self.views, self.tool, self.overlay):
            sip.delete(each)

    def show_finding(self, finding: Finding | None, zoom: bool) -> None:
        self.overlay.finding = finding
        if finding and zoom:
            self.selection.select(finding.signal)
            self._offer_views()
            self._zoom.start()  # once the map has made room for the views
        self.overlay.update()

    def show_plan(self) -> None:
        self.plan.setUserVisible(True)
        window = self._iface.mainWindow()
        window.resizeDocks([self.plan], [window.height() * 2 // 5], Qt.Orientation.Vertical)

    def show_place(self, xy: np.ndarray, metres: float = _CLOSEST) -> None:
        if projection := self.overlay.projection:
            projection.zoom_to(np.reshape(xy, (1, 2)), metres)
            self._canvas.flashGeometries([QgsGeometry.fromPointXY(projection.map_point(np.array(xy)))])

    def go_to(self, km: Km, line: str | None) -> None:
        try:
            places: list[Position] = open_study.places(km) if (open_study := self._state.open_study) else []
        except NoSuchPlace as error:
            tell(self._iface, str(error), Qgis.MessageLevel.Warning)
            return
        if places:
            self.show_place(next((at for at in places if at.line == line), places[0]).point(), _AROUND_A_KM)
            # The locator bar gives the keyboard back to whatever had it before, once this has returned.
            QTimer.singleShot(0, self._canvas.setFocus)

    def preview_remedy(self, remedy: Remedy | None) -> None:
        open_study, changed = self._state.open_study, remedy.changed if remedy else None
        self.overlay.to_clear = remedy.obstruction if remedy else None
        self.overlay.remedy_updater.update_from(
            MovePreviewer(open_study.study, changed.id).previews(changed) if open_study and changed else None
        )

    def apply_remedy(self, remedy: Remedy) -> None:
        if (changed := remedy.changed) and self._state.has_current_findings:
            titles = {
                RemedyKind.SHIFT: tr("Move {signal}", signal=changed.title),
                RemedyKind.REPEATER: tr("Place {signal}", signal=changed.title),
            }
            self.tool.put(changed, titles.get(remedy.kind) or tr("Change {signal}", signal=changed.title))

    def ask_km(self, typed: str = "") -> None:
        dialog = KmDialog(self.views, self._state, self.tool, self.selection.signal, typed)
        dialog.accepted.connect(self._bring_into_view)
        dialog.open()
        dialog.km.deselect()

    def _bring_into_view(self) -> None:
        if (signal := self.selection.signal) and (projection := self.overlay.projection):
            point = projection.map_point(signal.position.point())
            if not self._canvas.extent().contains(point):
                self._canvas.setCenter(point)
                self._canvas.refresh()
        self._canvas.setFocus()

    def _zoom_to_finding(self) -> None:
        finding, signal, projection = self.overlay.finding, self.selection.signal, self.overlay.projection
        points = [signal.position.point()[None]] if signal else []
        if finding and finding.stretch and self._state.has_current_findings:
            points.append(finding.stretch.polyline())
        if remedy := self.overlay.remedy_updater.preview:
            points.append(remedy.signal.position.point()[None])
        if points and projection:
            projection.zoom_to(np.concatenate(points), _CLOSEST)

    def _offer_views(self) -> None:
        """Once: if the user closes them, they stay closed."""
        if not self._has_offered_views:
            self._has_offered_views = True
            self.views.setUserVisible(True)
            window = self._iface.mainWindow()
            window.resizeDocks([self.views], [window.height() // 3], Qt.Orientation.Vertical)
            window.layout().activate()

    def _activate_signals_layer(self) -> None:
        """QGIS's undo acts on the active layer."""
        self._iface.setActiveLayer(self._state.signals_layer)

    def _open_form(self) -> None:
        open_study, signal, layer = self._state.open_study, self.selection.signal, self._state.signals_layer
        if open_study and signal and layer is not None and (feature_id := open_study.feature_of(signal)) is not None:
            layer.startEditing()
            self._activate_signals_layer()
            self._iface.openFeatureForm(layer, layer.getFeature(feature_id), False, False)

    def _follow_selection(self, layer: QgsMapLayer) -> None:
        open_study = self._state.open_study
        if not (open_study and isinstance(layer, QgsVectorLayer) and layer.selectedFeatureCount() == 1):
            return
        if layer == self._state.signals_layer and (signal := open_study.signal_of(layer.selectedFeatureIds()[0])):
            self.selection.select(signal.id)
        elif ("signals", layer) in open_layers(self._state.project, self._state.setup.written):
            self.selection.select(layer.selectedFeatures()[0]["id"])

    def _follow_signals(self) -> None:
        self.overlay.follow()
        if not self._state.setup.layers.get("tracks"):
            self._canvas.unsetMapTool(self.tool)
        elif self._canvas.mapTool() is self.tool and not self._state.refusal:
            self._state.open()

    def _forget_remedy(self) -> None:
        self.preview_remedy(None)

    def _repaint(self) -> None:
        self.overlay.update()
