"""Noticing that an input has changed: in the edit buffer, in the project or on disk."""

from collections.abc import Callable, Iterable
from functools import partial

from qgis.core import QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QMetaObject, QObject

from ..origins import is_file

_OF_ANY_LAYER = ("dataChanged", "dataSourceChanged", "crsChanged", "willBeDeleted")
_OF_A_VECTOR = ("layerModified", "afterCommitChanges", "subsetStringChanged", "updatedFields")


class Watch(QObject):
    def __init__(self, parent: QObject, changed: Callable[[str], None]) -> None:
        """`changed` is told the input's role; or nothing, for a file."""
        super().__init__(parent)
        self._changed = changed
        self._connections: list[QMetaObject.Connection] = []
        self._files = QFileSystemWatcher(self)
        self._files.fileChanged.connect(partial(self._tell, ""))

    def layers(self, layers: Iterable[tuple[str, QgsMapLayer]]) -> None:
        while self._connections:
            QObject.disconnect(self._connections.pop())
        for role, layer in layers:
            for name in _OF_ANY_LAYER + (_OF_A_VECTOR if isinstance(layer, QgsVectorLayer) else ()):
                self._connections.append(getattr(layer, name).connect(partial(self._tell, role)))

    def files(self, files: Iterable[str]) -> None:
        if watched := self._files.files():
            self._files.removePaths(watched)
        if present := [file for file in files if is_file(file)]:
            self._files.addPaths(present)

    def _tell(self, role: str, *_: object) -> None:
        self._changed(role)
