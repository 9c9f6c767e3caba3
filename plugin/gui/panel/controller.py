"""What the panel's buttons and menu do: it joins the panel to the map and to the algorithms."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from ...i18n import tr
from ...problems import InputError
from ...project.editing.signals_layer import create_signals_layer
from ...project.layers.origins import open_layers
from ...project.setup import LayerLink
from ...project.state import ProjectState
from ...rules import BUILT_IN
from ...rules.finding import Finding
from ...track.km import Km
from ..algorithm_dialogs import AlgorithmDialogs
from ..icons import icon
from ..messages import TITLE, in_qgis_terms, tell, tell_failure
from ..temporary_work import TemporaryWork
from .dock_and_buttons import Panel
from .widgets import select

if TYPE_CHECKING:
    from ...placing.remedies import Remedy
    from ..canvas.controller import CanvasController

_WIDTH = 380
# The algorithms that the panel fills in, and what each one's file is called.
_OUTPUTS = {
    "place": "proposal.gpkg",
    "fix": "mended.gpkg",
    "export": "schedule.xlsx",
    "report": "report.pdf",
    "plan": "plan.pdf",
}


class PanelController(QObject):
    """Owns the panel and the project's state, and carries out what the panel's buttons ask."""

    def __init__(
        self, iface: QgisInterface, tool_action: QAction, dialogs: AlgorithmDialogs, temporary: TemporaryWork
    ) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._tool_action, self._dialogs = iface, tool_action, dialogs
        self.state = state = ProjectState(QgsProject.instance(), self)
        self.canvas_controller: CanvasController | None = None  # made when the first study is open
        self._when_open: Callable[[CanvasController], None] | None = None
        by_km = QAction(icon("locate"), tr("Type a signal in by its km…"), self)
        by_km.triggered.connect(lambda: self._to_edit(lambda canvas: canvas.ask_km()))
        self.panel = panel = Panel(iface.mainWindow(), state, tool_action, by_km, temporary)
        if not iface.mainWindow().restoreDockWidget(panel):  # to where the user last had it
            iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
            iface.mainWindow().resizeDocks([panel], [_WIDTH], Qt.Orientation.Horizontal)
        self._fill_menu()
        panel.create.clicked.connect(self.create_signals)
        panel.kind.activated.connect(self._take_kind)
        panel.findings.chosen.connect(self._show_finding)
        panel.findings.remedy_chosen.connect(self._preview_remedy)
        panel.findings.remedy_wanted.connect(lambda remedy: self._with_canvas(lambda one: one.apply_remedy(remedy)))
        for page in (panel.needs, panel.notes):
            page.place_chosen.connect(lambda xy: self._with_canvas(lambda canvas: canvas.show_place(xy)))
        state.failed.connect(self._tell_failure)
        state.changed.connect(self._follow)
        state.load()

    def close(self) -> None:
        if self.canvas_controller:
            self.canvas_controller.close()
        self.state.close()
        self._iface.removeDockWidget(self.panel)
        sip.delete(self.panel)
        sip.delete(self)

    def use_tool(self, is_wanted: bool) -> None:
        canvas = self._iface.mapCanvas()
        self._tool_action.setChecked(False)  # the tool ticks it when it is ready
        if is_wanted:
            self._to_edit(self._start_tool)
        elif self.canvas_controller and canvas.mapTool() is self.canvas_controller.tool:
            self._iface.actionPan().trigger()

    def lines_at(self, km: Km) -> list[str | None]:
        """None stands for whichever line has it, or for the reason why none has."""
        if (open_study := self.state.open_study) is None:
            return [None]
        from ...track.addresses import NoSuchPlace

        try:
            return list(dict.fromkeys(at.line for at in open_study.places(km)))
        except NoSuchPlace:
            return [None]

    def go_to(self, km: Km, line: str | None) -> None:
        self._with_canvas(lambda canvas: canvas.go_to(km, line))

    def show_plan(self) -> None:
        self._with_canvas(lambda canvas: canvas.show_plan())

    def create_signals(self) -> bool:
        state, project = self.state, self.state.project
        try:
            state.setup.require_layers(project)
            file, crs = state.setup.free_file(project, "signals.gpkg"), state.setup.present(project, "tracks")[0].crs()
            state.choose("signals", [LayerLink.to(create_signals_layer(project, file, crs))])
        except InputError as error:
            self._tell_failure(error)
            return False
        tell(self._iface, tr("The signals will be kept in {file}.", file=file))
        return True

    def parameters(self) -> dict[str, Any]:
        """The panel's inputs, as the algorithms call them."""
        setup, values = self.state.setup, dict[str, Any]()
        for role, links in setup.layers.items():
            if links:
                values[role.upper()] = [link.id for link in links] if role == "obstacles" else links[0].id
        columns = [f"{role}.{name}={column}" for role, own in setup.fields.items() for name, column in own.items()]
        if "DEROGATIONS" not in values and self.state.checked and self.state.checked.report.rows.get("derogations"):
            values["DEROGATIONS"] = f"{setup.written}|layername=derogations"
        return values | {
            "RULEBOOK": setup.rulebook or BUILT_IN[0],
            "POINT_CLOUD": setup.point_cloud or None,
            "RULEBOOK_FILE": setup.rulebook_file or None,
            "SET": "; ".join(f"{name}={value}" for name, value in setup.settings.items()),
            "FIELD": "; ".join(columns),
            "FILE": setup.written,
        }

    def _fill_menu(self) -> None:
        panel, self.commands = self.panel, {}
        for name in _OUTPUTS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"signalsiting:{name}")
            self.commands[name] = action = QAction(algorithm.icon(), f"{algorithm.displayName()}…", self)
            action.triggered.connect(partial(self._open_algorithm, algorithm.id()))
            panel.menu.addAction(action)
        for name, text in (("place", tr("Propose…")), ("export", tr("Export…")), ("report", tr("Report…"))):
            panel.offer(self.commands[name], text)
        panel.menu.addSeparator()
        views = panel.menu.addAction(icon("sighting"), tr("Long section and driver's view"))
        views.triggered.connect(lambda: self._with_canvas(lambda canvas: canvas.views.setUserVisible(True)))
        self.plan_action = panel.menu.addAction(icon("plan"), tr("Station plan"))
        self.plan_action.triggered.connect(self.show_plan)
        panel.offer(self.plan_action, tr("Plan"))
        self._options = {
            "automatic": panel.menu.addAction(tr("Check again after every change")),
            "ticks": panel.menu.addAction(tr("Km ticks along the track")),
        }
        for name, action in self._options.items():
            action.setCheckable(True)
            action.triggered.connect(partial(self._set_preference, name))

    def _set_preference(self, name: str, is_on: bool) -> None:
        self.state.set_preference(**{name: is_on})
        if name == "ticks" and is_on:
            self.state.open()

    def _open_algorithm(self, algorithm_id: str, *_: bool) -> None:
        try:
            self.state.setup.require_layers(self.state.project)
        except InputError as error:
            self._tell_failure(error)
            return
        algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
        values = {name: value for name, value in self.parameters().items() if algorithm.parameterDefinition(name)}
        values["OUTPUT"] = self.state.setup.free_file(self.state.project, _OUTPUTS[algorithm.name()])
        self.state.keep_guesses()
        self._dialogs.open(algorithm_id, values, self._offer_to_adopt)

    def _offer_to_adopt(self, outputs: dict[str, Any]) -> None:
        if sip.isdeleted(self) or not outputs.get("SIGNALS_COUNT"):
            return
        file = outputs["OUTPUT"]
        layers = [layer for name, layer in open_layers(self.state.project, file) if name == "signals"]
        question = tr("Work on the signals in {file} from now on? Your own layer stays as it is.", file=Path(file).name)
        if layers and self._agrees(question):
            self.state.choose("signals", [LayerLink.to(layers[0])])
            self.state.check()

    def _agrees(self, question: str) -> bool:
        return QMessageBox.question(self.panel, TITLE, question) == QMessageBox.StandardButton.Yes

    def _follow(self) -> None:
        state = self.state
        for name, action in self._options.items():
            action.setChecked(getattr(state.setup, name))
        # The export copies the results, and the others take the derogations from them.
        for name, action in self.commands.items():
            action.setEnabled(state.is_settled or (name == "place" and not state.is_busy))
        if state.open_study and self.canvas_controller is None:
            from ..canvas.controller import CanvasController

            self.canvas_controller = CanvasController(self._iface, state, self)
            self.canvas_controller.tool.setAction(self._tool_action)
            self.canvas_controller.tool.kind_changed.connect(partial(select, self.panel.kind))
            self._take_kind()
        if self._when_open and (state.open_study or not state.is_busy):
            then, self._when_open = self._when_open, None
            if state.open_study and self.canvas_controller:
                then(self.canvas_controller)
            elif state.refusal:
                tell(self._iface, in_qgis_terms(state.refusal), Qgis.MessageLevel.Warning)

    def _with_canvas(self, then: "Callable[[CanvasController], None]") -> None:
        self.state.open()
        self._when_open = then
        self._follow()

    def _to_edit(self, then: "Callable[[CanvasController], None]") -> None:
        layers = self.state.setup.layers
        if layers.get("tracks") and not layers.get("signals"):
            question = tr("No signals layer is chosen. Create an empty one?")
            if not (self._agrees(question) and self.create_signals()):
                return
        self._with_canvas(then)

    def _start_tool(self, canvas_controller: "CanvasController") -> None:
        self._iface.mapCanvas().setMapTool(canvas_controller.tool)
        self._tool_action.setChecked(True)

    def _take_kind(self) -> None:
        if self.canvas_controller:
            self.canvas_controller.tool.kind = self.panel.kind.currentData()
            if self._tool_action.isChecked():
                self._iface.mapCanvas().setFocus()

    def _show_finding(self, finding: Finding | None, by_user: bool) -> None:
        if self.canvas_controller:
            self.canvas_controller.show_finding(finding, by_user)

    def _preview_remedy(self, remedy: "Remedy | None") -> None:
        if self.canvas_controller:
            self.canvas_controller.preview_remedy(remedy)

    def _tell_failure(self, error: Exception) -> None:
        tell_failure(self._iface, error)
