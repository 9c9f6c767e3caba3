"""The choice of a point cloud in the panel. It is a path, since QGIS loads LAS as a layer only where it has PDAL."""

from pathlib import Path

from qgis.core import QgsPointCloudLayer
from qgis.PyQt.QtWidgets import QFileDialog

from ...i18n import tr
from ...inputs import ABOUT
from ...project.state import ProjectState
from ...reading.formats.suffixes import POINT_CLOUDS
from .widgets import NarrowComboBox, select

_A_FILE, _A_FOLDER = "|file", "|folder"


class PointCloudBox(NarrowComboBox):
    """Offers the project's LAS and LAZ layers, and any other file or folder."""

    def __init__(self, state: ProjectState) -> None:
        super().__init__()
        self._state = state
        self.setToolTip(f"<p>{tr(ABOUT['point_cloud'][1])}</p>")
        self.activated.connect(self._choose)
        self._fill()

    def _fill(self) -> None:
        chosen, layers = self._state.setup.point_cloud, self._state.project.mapLayers().values()
        files = [layer.source() for layer in layers if isinstance(layer, QgsPointCloudLayer)]
        self.clear()
        self.addItem("—", "")
        for path in dict.fromkeys(
            [chosen] * bool(chosen) + [one for one in files if one.lower().endswith(POINT_CLOUDS)]
        ):
            self.addItem(Path(path).name, path)
        self.addItem(tr("A file…"), _A_FILE)
        self.addItem(tr("A folder of tiles…"), _A_FOLDER)
        select(self, chosen)

    def _choose(self) -> None:
        path, title, folder = self.currentData(), tr(ABOUT["point_cloud"][0]), self._state.project.absolutePath()
        if path == _A_FILE:
            path = QFileDialog.getOpenFileName(self, title, folder, "LAS, LAZ (*.las *.laz)")[0] or None
        elif path == _A_FOLDER:
            path = QFileDialog.getExistingDirectory(self, title, folder) or None
        self._fill()
        if path is not None and path != self._state.setup.point_cloud:
            self._state.change(point_cloud=path)
