"""The plugin as QGIS loads it: the provider, the menu and the toolbar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsProcessingProvider, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu, QToolBar

from ..i18n import tr
from ..inputs import Inputs
from ..libraries import installation_advice
from ..project import demo
from ..project.background.runner import BackgroundTask
from ..track.km import Km
from .algorithm_dialogs import AlgorithmDialogs
from .icons import icon
from .locator import KmFilter
from .messages import TITLE, tell, tell_failure
from .temporary_work import TemporaryWork

if TYPE_CHECKING:
    from .panel.controller import PanelController


class SignalSitingPlugin:
    """The plugin as QGIS loads it: it adds the provider, the menu and the toolbar, and opens the panel."""

    def __init__(self, iface: QgisInterface, make_provider: Callable[[], QgsProcessingProvider]) -> None:
        self.iface = iface
        self._make_provider = make_provider
        self.provider: QgsProcessingProvider = None
        self.menu: QMenu = None
        self.toolbar: QToolBar = None
        self.controller: PanelController | None = None
        self._tool: QAction = None
        self._dialogs: AlgorithmDialogs = None  # type: ignore[assignment]
        self._temporary: TemporaryWork = None  # type: ignore[assignment]
        self._locator: KmFilter | None = None
        self._demo: BackgroundTask | None = None

    def initProcessing(self) -> None:
        """qgis_process calls only this."""
        if self.provider is None:
            self.provider = self._make_provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._dialogs = AlgorithmDialogs(self.iface, self.provider)
        self._temporary = TemporaryWork(self.iface, lambda: self.controller.state if self.controller else None)
        self.menu = QMenu(TITLE, self.iface.mainWindow())
        self.menu.setIcon(icon("plugin"))
        self.iface.pluginMenu().addMenu(self.menu)
        self.toolbar = self.iface.addToolBar(TITLE)
        self.toolbar.setObjectName("SignalSitingToolBar")

        self.add_action("panel", icon("plugin"), tr("Open the panel"), self.open_panel, on_toolbar=True)
        self._tool = self.add_action("tool", icon("slide"), tr("Place and slide signals"), self._use_tool, True)
        self._tool.setCheckable(True)
        self.add_action("station_plan", icon("plan"), tr("Station plan"), lambda: self.open_panel().show_plan(), False)
        self.menu.addSeparator()
        for group in self.provider.groups():
            for algorithm in group:
                start = partial(self._dialogs.open, algorithm.id())
                self.add_action(
                    algorithm.name(), algorithm.icon(), f"{algorithm.displayName()}…", start, algorithm.on_toolbar
                )
            self.menu.addSeparator()
        self.add_action("demo", icon("demo"), tr("Open the demo"), self.open_demo, on_toolbar=True)
        self._locator = KmFilter(self._lines_at, lambda km, line: self.open_panel().go_to(km, line))
        self.iface.registerLocatorFilter(self._locator)
        self.iface.projectRead.connect(self._open_panel_if_set_up)
        if QgsProject.instance().mapLayers():
            self._open_panel_if_set_up()
        if advice := installation_advice():
            tell(self.iface, advice, Qgis.MessageLevel.Warning)

    def unload(self) -> None:
        if task := self._demo:
            self._demo = None
            task.cancel()
            task.waitForFinished()
        if self.controller:
            self.controller.close()
        if self.menu is not None:
            self._temporary.close()
            self._dialogs.close()
            self.iface.projectRead.disconnect(self._open_panel_if_set_up)
            self.iface.deregisterLocatorFilter(self._locator)
            self.iface.pluginMenu().removeAction(self.menu.menuAction())
            # At once, not later: a reload makes a toolbar of the same name before any event is handled.
            sip.delete(self.toolbar)
            sip.delete(self.menu)
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.menu = self.toolbar = self.controller = self._tool = self._locator = None

    def add_action(
        self, name: str, picture: QIcon, text: str, start: Callable[[], object], on_toolbar: bool
    ) -> QAction:
        action = self.menu.addAction(picture, text)
        action.setObjectName(f"signalsiting_{name}")
        action.triggered.connect(lambda: start())
        if on_toolbar:
            self.toolbar.addAction(action)
        return action

    def open_panel(self) -> "PanelController":
        """Until now, none of the panel's code has been loaded."""
        if self.controller is None:
            from .panel.controller import PanelController

            self.controller = PanelController(self.iface, self._tool, self._dialogs, self._temporary)
        self.controller.panel.setUserVisible(True)
        return self.controller

    def _use_tool(self) -> None:
        self.open_panel().use_tool(self._tool.isChecked())

    def _open_panel_if_set_up(self) -> None:
        from ..project.setup import Setup

        if Setup.is_in(QgsProject.instance()):
            self.open_panel()

    def _lines_at(self, km: Km) -> list[str | None]:
        return self.controller.lines_at(km) if self.controller else [None]

    def open_demo(self) -> None:
        if self._demo is None and self._is_project_free_for_demo():
            work = partial(demo.write_demo, demo.new_folder())
            self._demo = BackgroundTask(tr("Building the demo line"), work, self._show_demo, self._demo_failed)
            QgsApplication.taskManager().addTask(self._demo)

    def _is_project_free_for_demo(self) -> bool:
        """If the project is set up already, QGIS offers to save the project and starts a new one."""
        from ..project.setup import Setup

        return not Setup.is_in(QgsProject.instance()) or self.iface.newProject(True)

    def _show_demo(self, inputs: Inputs) -> None:
        if self._demo is None:  # unloaded meanwhile
            return
        self._demo = None
        project, canvas = QgsProject.instance(), self.iface.mapCanvas()
        layers = demo.load_inputs(project, {role: str(source) for role, source in inputs.given()})
        demo.setup_of(inputs, layers).store(project)
        state = self.open_panel().state
        state.load()
        state.check()
        tracks = layers["tracks"]
        canvas.setDestinationCrs(project.crs())
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(tracks, tracks.extent()).scaled(1.15))
        canvas.refresh()
        tell(self.iface, tr("The demo's files are in {folder}.", folder=Path(state.setup.output).parent))

    def _demo_failed(self, error: Exception) -> None:
        self._demo = None
        tell_failure(self.iface, error)
