"""The warning that some of the user's work is in a temporary place, and the offer to keep it."""

import html
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, cast

from qgis.core import Qgis, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QPushButton

from ..i18n import tr
from ..problems import InputError
from ..project.keeping import keep_file, keep_memory_layer
from ..project.layers.input_watcher import with_joined
from ..project.layers.origins import is_file
from ..project.temporary import file_of, is_temporary, is_temporary_path, is_written_by_us, lasting_folder
from .messages import TITLE, tell, tell_failure

if TYPE_CHECKING:
    from ..project.state import ProjectState


class TemporaryWork(QObject):
    """It covers the panel's inputs and results, and any layer that an algorithm of ours made and the user edited."""

    changed = pyqtSignal()

    def __init__(self, iface: QgisInterface, state: "Callable[[], ProjectState | None]") -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._state, self._project = iface, state, QgsProject.instance()
        self._edited: set[str] = set()
        self._item: QgsMessageBarItem | None = None
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self.warn)  # not halfway through an edit
        self._project.layersAdded.connect(self._watcher)
        self._project.projectSaved.connect(self._soon.start)
        self._project.cleared.connect(self._withdraw)
        self._watcher(list(self._project.mapLayers().values()))

    def close(self) -> None:
        self._withdraw()
        sip.delete(self)

    def warning(self) -> str:
        """Empty if nothing is temporary."""
        names = [layer.name() for layer in self._layers()] + [Path(file).name for file in self._results()]
        if not names:
            return ""
        return tr("Temporary, and may be lost when QGIS closes: {names}.", names=", ".join(names))

    def warn(self) -> None:
        """In the message bar, for the panel may be closed."""
        self._withdraw()
        if text := self.warning():
            self._item = self._iface.messageBar().createMessage(TITLE, html.escape(text, quote=False))
            offer = QPushButton(tr("Keep…"), self._item)
            offer.clicked.connect(self._ask_later)
            self._item.layout().addWidget(offer)
            self._iface.messageBar().pushWidget(self._item, Qgis.MessageLevel.Warning, 0)

    def ask_to_keep(self) -> None:
        start = str(lasting_folder(self._project))
        folder = QFileDialog.getExistingDirectory(self._iface.mainWindow(), tr("Keep in the folder"), start)
        if not folder or sip.isdeleted(self):
            return
        try:
            self._keep(Path(folder))
        except InputError as error:
            tell_failure(self._iface, error)
        else:
            self._withdraw()
            text = tr("The layers are now in {folder}. Save the project, so that it finds them there.", folder=folder)
            tell(self._iface, text, Qgis.MessageLevel.Success)
        self.changed.emit()

    def _keep(self, folder: Path) -> None:
        project, state = self._project, self._state()
        if is_temporary_path(folder, project):
            raise InputError(tr("The folder {folder} is temporary too: choose another.", folder=folder))
        layers = self._layers()
        files = dict.fromkeys([*filter(None, map(file_of, layers)), *self._results()])
        project.setDirty(True)
        for layer in layers:
            if layer.providerType() == "memory":
                keep_memory_layer(project, layer, folder)
        for file in files:
            copy = keep_file(project, file, folder)
            if state:
                state.follow_file(file, copy)

    def _layers(self) -> list[QgsMapLayer]:
        state = self._state()
        ids = [link.id for links in state.setup.layers.values() for link in links] if state else []
        present = [layer for key in (*ids, *sorted(self._edited)) if (layer := self._project.mapLayer(key)) is not None]
        layers = {each.id(): each for layer in present for each in with_joined(layer)}
        return [layer for layer in layers.values() if is_temporary(layer, self._project)]

    def _results(self) -> list[str]:
        """The file that holds the derogations."""
        file = state.setup.written if (state := self._state()) else ""
        return [file] if is_file(file) and is_temporary_path(file, self._project) else []

    def _watcher(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                layer.editingStarted.connect(self._note_edit)

    def _note_edit(self) -> None:
        layer = cast(QgsVectorLayer, self.sender())
        if is_temporary(layer, self._project) and (layer in self._layers() or is_written_by_us(layer)):
            self._edited.add(layer.id())
            self._soon.start()
            self.changed.emit()

    def _ask_later(self) -> None:
        QTimer.singleShot(0, self.ask_to_keep)  # the button goes with its message

    def _withdraw(self) -> None:
        item, self._item = self._item, None
        if item is not None and not sip.isdeleted(item):
            self._iface.messageBar().popWidget(item)
