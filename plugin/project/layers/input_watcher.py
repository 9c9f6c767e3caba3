"""Noticing that an input has changed: in the edit buffer, in the project or on disk."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from qgis.core import QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QMetaObject, QObject

from ...i18n import tr
from ...problems import InputError
from .origins import is_file, origin_of

_OF_ANY_LAYER = ("dataChanged", "dataSourceChanged", "crsChanged", "willBeDeleted")
_OF_A_VECTOR = ("layerModified", "afterCommitChanges", "subsetStringChanged", "updatedFields")
_DATABASES = (".gpkg", ".sqlite", ".db")  # QGIS keeps no copy of their rows, and to open one may change its file


class InputWatcher(QObject):
    """Tells when an input changes: in the edit buffer, in the project or on disk."""

    def __init__(self, parent: QObject, changed: Callable[[str], None]) -> None:
        """`changed` is told the input's role; or nothing, for the rulebook."""
        super().__init__(parent)
        self._changed = changed
        self._connections: list[QMetaObject.Connection] = []
        self._stamps: dict[str, list[tuple[int, int]]] = {}  # by layer: its files, when it was last reloaded
        self._roles: set[tuple[str, str]] = set()  # each file, with the input that it serves
        self.is_behind = False  # a file has changed since `files`, and its layer may still show the old rows
        self._files = QFileSystemWatcher(self)
        self._files.fileChanged.connect(self._tell_of_file)

    def layers(self, layers: Iterable[tuple[str, QgsMapLayer]]) -> None:
        while self._connections:
            QObject.disconnect(self._connections.pop())
        for role, layer in layers:
            for each in with_joined(layer):
                signals = [getattr(each, name) for name in _OF_ANY_LAYER]
                if isinstance(each, QgsVectorLayer):
                    # In a transaction, an edit shows only on the undo stack.
                    signals += [*(getattr(each, name) for name in _OF_A_VECTOR), each.undoStack().indexChanged]
                self._connections += [signal.connect(partial(self._tell, role)) for signal in signals]

    def files(self, layers: Iterable[tuple[str, QgsMapLayer]], rulebook: str = "") -> None:
        """Watch the files behind the layers, and have each layer show its file as it now is."""
        self.is_behind = False
        stored = [(role, each, _files_of(each)) for role, layer in layers for each in with_joined(layer)]
        self._roles = {(file, role) for role, _, files in stored for file in files} | {(rulebook, "")}
        if watched := self._files.files():
            self._files.removePaths(watched)
        if present := {file for file, _ in self._roles if is_file(file)}:
            self._files.addPaths(list(present))
        for _, layer, files in stored:
            if files and isinstance(layer, QgsVectorLayer) and layer.isValid():
                self._reload_if_replaced(layer, files)

    def _reload_if_replaced(self, layer: QgsVectorLayer, files: list[str]) -> None:
        """QGIS goes on reading a file that has been replaced. Unsaved edits belong to those old rows."""
        stamps = [(stat.st_mtime_ns, stat.st_size) for stat in (Path(file).stat() for file in files)]
        if stamps != self._stamps.get(layer.id()) and not layer.isModified():
            self._stamps[layer.id()] = stamps
            layer.reload()
            layer.triggerRepaint()
        if not layer.dataProvider().isValid():  # the layer still counts as valid, and would just give no rows
            raise InputError(tr("The layer {layer} cannot be read: check its data source.", layer=layer.name()))

    def _tell(self, role: str, *_: object) -> None:
        self._changed(role)

    def _tell_of_file(self, changed: str) -> None:
        self.is_behind = True
        for role in [role for file, role in self._roles if file == changed]:
            self._changed(role)


def with_joined(layer: QgsMapLayer) -> Iterator[QgsMapLayer]:
    """A layer says nothing when a table that is joined to it changes."""
    yield layer
    for join in layer.vectorJoins() if isinstance(layer, QgsVectorLayer) else ():
        if (joined := join.joinLayer()) is not None:
            yield from with_joined(joined)


def _files_of(layer: QgsMapLayer) -> list[str]:
    file = Path(origin.file if (origin := origin_of(layer)) else layer.source())
    files = [file, file.with_suffix(".dbf")] if file.suffix.lower() == ".shp" else [file]
    return [] if file.suffix.lower() in _DATABASES else list(filter(is_file, map(str, files)))
