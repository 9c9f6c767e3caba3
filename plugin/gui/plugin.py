"""The plugin as QGIS loads it: the provider, the menu and the toolbar."""

from collections.abc import Callable
from functools import partial

from qgis import processing
from qgis.core import Qgis, QgsApplication, QgsProcessingProvider, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu, QToolBar

from ..i18n import tr
from ..map import demo
from ..map.job import Report
from ..map.libraries import installation_advice
from ..map.runner import Task
from .icons import icon
from .messages import TITLE, tell, tell_failure


class SignalSitingPlugin:
    def __init__(self, iface: QgisInterface, make_provider: Callable[[], QgsProcessingProvider]) -> None:
        self.iface = iface
        self._make_provider = make_provider
        self.provider: QgsProcessingProvider = None
        self.menu: QMenu = None
        self.toolbar: QToolBar = None
        self._demo: Task | None = None

    def initProcessing(self) -> None:
        """qgis_process calls only this."""
        if self.provider is None:
            self.provider = self._make_provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.menu = QMenu(TITLE, self.iface.mainWindow())
        self.menu.setIcon(icon("plugin"))
        self.iface.pluginMenu().addMenu(self.menu)
        self.toolbar = self.iface.addToolBar(TITLE)
        self.toolbar.setObjectName("SignalSitingToolBar")

        for group in self.provider.groups():
            for algorithm in group:
                start = partial(self.open_algorithm, algorithm.id())
                self.add_action(
                    algorithm.name(), algorithm.icon(), f"{algorithm.displayName()}…", start, algorithm.on_toolbar
                )
            self.menu.addSeparator()
        self.add_action("demo", icon("demo"), tr("Open the demo"), self.open_demo, on_toolbar=True)
        if advice := installation_advice():
            tell(self.iface, advice, Qgis.MessageLevel.Warning)

    def unload(self) -> None:
        if task := self._demo:
            self._demo = None
            task.cancel()
            task.waitForFinished()
        if self.menu is not None:
            self.iface.pluginMenu().removeAction(self.menu.menuAction())
            # At once, not later: a reload makes a toolbar of the same name before any event is handled.
            sip.delete(self.toolbar)
            sip.delete(self.menu)
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.menu = self.toolbar = None

    def add_action(self, name: str, picture: QIcon, text: str, start: Callable[[], None], on_toolbar: bool) -> QAction:
        action = self.menu.addAction(picture, text)
        action.setObjectName(f"signalsiting_{name}")
        action.triggered.connect(lambda: start())
        if on_toolbar:
            self.toolbar.addAction(action)
        return action

    def open_algorithm(self, algorithm_id: str) -> None:
        # The Processing plugin puts its functions there when it starts.
        if hasattr(processing, "execAlgorithmDialog"):
            processing.execAlgorithmDialog(algorithm_id)
        else:
            tell(self.iface, tr("Enable Processing in the Plugin Manager first."), Qgis.MessageLevel.Warning)

    def open_demo(self) -> None:
        if self._demo is None:
            work = partial(demo.run_demo, demo.new_folder())
            self._demo = Task(tr("Checking the demo line"), work, self._show_demo, self._demo_failed)
            QgsApplication.taskManager().addTask(self._demo)

    def _show_demo(self, report: Report) -> None:
        if self._demo is None:  # unloaded meanwhile
            return
        self._demo = None
        tracks = demo.load_demo(QgsProject.instance(), report)["centrelines"]
        canvas = self.iface.mapCanvas()
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(tracks, tracks.extent()).scaled(1.15))
        canvas.refresh()
        tell(self.iface, " ".join((report.summary[0], tr("Written to {file}.", file=report.file))))

    def _demo_failed(self, error: Exception) -> None:
        self._demo = None
        tell_failure(self.iface, error)
