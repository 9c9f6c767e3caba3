"""The Processing provider."""

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..plugin import VERSION
from ..plugin.gui.icons import icon, icon_path
from .algorithms import ALGORITHMS
from .base import Algorithm


class Provider(QgsProcessingProvider):
    """The Processing provider, which lists our algorithms."""

    _lasting: "Provider | None" = None  # a twin that QGIS does not delete when the plugin is unloaded

    def id(self) -> str:
        return "signalsiting"

    def name(self) -> str:
        return "Signal Siting"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return icon("plugin")

    def svgIconPath(self) -> str:
        return icon_path("plugin")

    def loadAlgorithms(self) -> None:
        if self._lasting is None:
            self._lasting = Provider(QgsApplication.instance())
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm(self._lasting))

    def groups(self) -> list[list[Algorithm]]:
        """The algorithms as the menu lists them."""
        groups: dict[str, list[Algorithm]] = {}
        for algorithm in (self.algorithm(each.command) for each in ALGORITHMS):
            groups.setdefault(algorithm.groupId(), []).append(algorithm)
        return list(groups.values())
