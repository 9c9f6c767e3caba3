"""The desk in the QGIS window: it joins the panel to the map and to the algorithms."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from ..i18n import tr
from ..map.desk.desk import Desk
from ..map.desk.setup import Link
from ..map.desk.signals_layer import create_signals_layer
from ..map.origins import open_layers
from ..problems import InputError
from ..rules import BUILT_IN
from ..rules.finding import Finding
from ..track.km import Km
from .algorithm_dialogs import AlgorithmDialogs
from .icons import icon
from .messages import TITLE, tell, tell_failure
from .panel.dock import Panel
from .panel.widgets import select
from .temporary_work import TemporaryWork

if TYPE_CHECKING:
    from .canvas.drawing_board import DrawingBoard

_WIDTH = 380
# The algorithms that the panel fills in, and what each one's file is called.
_OUTPUTS = {"place": "proposal.gpkg", "fix": "mended.gpkg", "export": "schedule.xlsx", "report": "report.pdf"}


class Workplace(QObject):
    def __init__(
        self, iface: QgisInterface, tool_action: QAction, dialogs: AlgorithmDialogs, temporary: TemporaryWork
    ) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._tool_action, self._dialogs = iface, tool_action, dialogs
        self.desk = desk = Desk(QgsProject.instance(), self)
        self.board: DrawingBoard | None = None  # made when the first study is open
        self._when_open: Callable[[DrawingBoard], None] | None = None
        by_km = QAction(icon("locate"), tr("Type a signal in by its km…"), self)
        by_km.triggered.connect(lambda: self._to_edit(lambda board: board.ask_km()))
        self.panel = panel = Panel(iface.mainWindow(), desk, tool_action, by_km, temporary)
        if not iface.mainWindow().restoreDockWidget(panel):  # to where the user last had it
            iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
            iface.mainWindow().resizeDocks([panel], [_WIDTH], Qt.Orientation.Horizontal)
        self._fill_menu()
        panel.create.clicked.connect(self.create_signals)
        panel.kind.activated.connect(self._take_kind)
        panel.findings.chosen.connect(self._show_finding)
        panel.findings.fix_wanted.connect(lambda finding: self._with_board(lambda board: board.apply_fix(finding)))
        panel.notes.place_chosen.connect(lambda xy: self._with_board(lambda board: board.show_place(xy)))
        desk.failed.connect(self._tell_failure)
        desk.changed.connect(self._follow)
        desk.load()

    def close(self) -> None:
        if self.board:
            self.board.close()
        self.desk.close()
        self._iface.removeDockWidget(self.panel)
        sip.delete(self.panel)
        sip.delete(self)

    def use_tool(self, is_wanted: bool) -> None:
        canvas = self._iface.mapCanvas()
        self._tool_action.setChecked(False)  # the tool ticks it when it is ready
        if is_wanted:
            self._to_edit(self._start_tool)
        elif self.board and canvas.mapTool() is self.board.tool:
            self._iface.actionPan().trigger()

    def lines_at(self, km: Km) -> list[str | None]:
        """None stands for whichever line has it, or for the reason why none has."""
        if (bench := self.desk.bench) is None:
            return [None]
        from ..track.addresses import NoSuchPlace

        try:
            return list(dict.fromkeys(at.line for at in bench.places(km)))
        except NoSuchPlace:
            return [None]

    def go_to(self, km: Km, line: str | None) -> None:
        self._with_board(lambda board: board.go_to(km, line))

    def create_signals(self) -> bool:
        desk, project = self.desk, self.desk.project
        try:
            desk.setup.require_layers(project)
            file, crs = desk.setup.free_file(project, "signals.gpkg"), desk.setup.present(project, "tracks")[0].crs()
            desk.choose("signals", [Link.to(create_signals_layer(project, file, crs))])
        except InputError as error:
            self._tell_failure(error)
            return False
        tell(self._iface, tr("The signals will be kept in {file}.", file=file))
        return True

    def parameters(self) -> dict[str, Any]:
        """The panel's inputs, as the algorithms call them."""
        setup, values = self.desk.setup, dict[str, Any]()
        for role, links in setup.layers.items():
            if links:
                values[role.upper()] = [link.id for link in links] if role == "obstacles" else links[0].id
        columns = [f"{role}.{name}={column}" for role, own in setup.fields.items() for name, column in own.items()]
        if "DEROGATIONS" not in values and self.desk.checked and self.desk.checked.report.rows.get("derogations"):
            values["DEROGATIONS"] = f"{setup.written}|layername=derogations"
        return values | {
            "RULEBOOK": setup.rulebook or BUILT_IN[0],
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
        views.triggered.connect(lambda: self._with_board(lambda board: board.views.setUserVisible(True)))
        self._options = {
            "automatic": panel.menu.addAction(tr("Check again after every change")),
            "ticks": panel.menu.addAction(tr("Km ticks along the track")),
        }
        for name, action in self._options.items():
            action.setCheckable(True)
            action.triggered.connect(partial(self._prefer, name))

    def _prefer(self, name: str, is_on: bool) -> None:
        self.desk.prefer(**{name: is_on})
        if name == "ticks" and is_on:
            self.desk.open()

    def _open_algorithm(self, algorithm_id: str, *_: bool) -> None:
        try:
            self.desk.setup.require_layers(self.desk.project)
        except InputError as error:
            self._tell_failure(error)
            return
        algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
        values = {name: value for name, value in self.parameters().items() if algorithm.parameterDefinition(name)}
        values["OUTPUT"] = self.desk.setup.free_file(self.desk.project, _OUTPUTS[algorithm.name()])
        self.desk.keep_guesses()
        self._dialogs.open(algorithm_id, values, self._offer_to_adopt)

    def _offer_to_adopt(self, outputs: dict[str, Any]) -> None:
        if sip.isdeleted(self) or not outputs.get("SIGNALS_COUNT"):
            return
        file = outputs["OUTPUT"]
        layers = [layer for name, layer in open_layers(self.desk.project, file) if name == "signals"]
        question = tr("Work on the signals in {file} from now on? Your own layer stays as it is.", file=Path(file).name)
        if layers and self._agrees(question):
            self.desk.choose("signals", [Link.to(layers[0])])
            self.desk.check()

    def _agrees(self, question: str) -> bool:
        return QMessageBox.question(self.panel, TITLE, question) == QMessageBox.StandardButton.Yes

    def _follow(self) -> None:
        desk = self.desk
        for name, action in self._options.items():
            action.setChecked(getattr(desk.setup, name))
        # The export copies the results, and the others take the derogations from them.
        for name, action in self.commands.items():
            action.setEnabled(desk.is_settled or (name == "place" and not desk.is_busy))
        if desk.bench and self.board is None:
            from .canvas.drawing_board import DrawingBoard

            self.board = DrawingBoard(self._iface, desk, self)
            self.board.tool.setAction(self._tool_action)
            self.board.tool.kind_changed.connect(partial(select, self.panel.kind))
            self._take_kind()
        if self._when_open and (desk.bench or not desk.is_busy):
            then, self._when_open = self._when_open, None
            if desk.bench and self.board:
                then(self.board)
            elif desk.refusal:
                tell(self._iface, desk.refusal, Qgis.MessageLevel.Warning)

    def _with_board(self, then: "Callable[[DrawingBoard], None]") -> None:
        self.desk.open()
        self._when_open = then
        self._follow()

    def _to_edit(self, then: "Callable[[DrawingBoard], None]") -> None:
        layers = self.desk.setup.layers
        if layers.get("tracks") and not layers.get("signals"):
            question = tr("No signals layer is chosen. Create an empty one?")
            if not (self._agrees(question) and self.create_signals()):
                return
        self._with_board(then)

    def _start_tool(self, board: "DrawingBoard") -> None:
        self._iface.mapCanvas().setMapTool(board.tool)
        self._tool_action.setChecked(True)

    def _take_kind(self) -> None:
        if self.board:
            self.board.tool.kind = self.panel.kind.currentData()
            if self._tool_action.isChecked():
                self._iface.mapCanvas().setFocus()

    def _show_finding(self, finding: Finding | None, by_user: bool) -> None:
        if self.board:
            self.board.show_finding(finding, by_user)

    def _tell_failure(self, error: Exception) -> None:
        tell_failure(self._iface, error)
