"""Edits to the signals layer, each one step of QGIS's undo."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsVectorLayer, QgsVectorLayerUtils

from ...files.layer import Layer
from ...i18n import tr
from ...problems import InputError
from ...track.trackside import Signal
from .bench import Bench
from .cells import cells_of

_SAME_PLACE = 0.6  # m; a column of whole metres can hold no better


class _Misread(InputError):
    """The row that was written does not read back as the signal."""


class Editor:
    def __init__(self, bench: Bench, layer: QgsVectorLayer, chosen: Mapping[str, str]) -> None:
        """Refuses a layer that it could not edit."""
        self._bench, self._layer, self._chosen = bench, layer, chosen
        table = bench.table
        in_columns = table and not layer.isSpatial() and any(row.geometry is not None for row in table.rows)
        if table is None or bench.feature_ids is None or in_columns or not layer.supportsEditing():
            raise InputError(
                tr(
                    "The layer {layer} cannot be edited here: export it to a GeoPackage, and use that.",
                    layer=layer.name(),
                )
            )
        if layer.isSpatial() and bench.crs is None:
            raise InputError(tr("The layer {layer} has no CRS: set one in its properties.", layer=layer.name()))
        self._table: Layer = table

    def put(self, signal: Signal, title: str) -> Signal:
        """Add it if it has no row, else change its row. Returns it as it now reads."""
        *first, last = self._points(signal)
        for point in first:
            try:
                return self._put(signal, point, title)
            except _Misread:
                continue
        return self._put(signal, last, title)

    def remove(self, signal: Signal, title: str) -> None:
        with self._step(title):
            self._require(self._layer.deleteFeature(self._bench.feature_of(signal)))
            self._bench.reread(self._layer, self._chosen)

    def _points(self, signal: Signal) -> list[np.ndarray | None]:
        """Where to draw it, the best first. A mast between two tracks can be taken for the other's."""
        if not self._layer.isSpatial():
            return [None]
        centre, mast = signal.position.point(), signal.mast(self._bench.settings)
        values = {} if signal.row is None else self._table.rows[signal.row].values
        if signal.side not in ("left", "right"):
            return [centre]
        if "side" not in self._table.matched:
            return [mast]
        if signal.offset is None:  # drawn at its mast, an assumed offset would read back as a fact
            return [centre]
        return [mast, centre] if "offset" in values else [mast]

    def _put(self, signal: Signal, point: np.ndarray | None, title: str) -> Signal:
        layer, fields, feature_id = self._layer, self._layer.fields(), self._bench.feature_of(signal)
        cells = {}
        for column, cell in cells_of(signal, self._table, fields).items():
            try:
                cells[fields.indexOf(column)] = cell if cell is None else fields.field(column).convertCompatible(cell)
            except ValueError:
                # A numbered id is the layer's to give.
                cells[fields.indexOf(column)] = self._next_number(column) if cell == signal.id else None
        with self._step(title):
            shape = QgsGeometry() if point is None else self._shape(point, feature_id)
            if feature_id is None:
                before = set(layer.allFeatureIds())
                feature = QgsVectorLayerUtils.createFeature(layer, shape, cells, layer.createExpressionContext())
                self._require(layer.addFeature(feature))
                (feature_id,) = set(layer.allFeatureIds()) - before
            else:
                self._require(point is None or layer.changeGeometry(feature_id, shape))
                self._require(not cells or layer.changeAttributeValues(feature_id, cells))
            self._bench.reread(layer, self._chosen)
            return self._as_read(signal, feature_id)

    def _shape(self, point: np.ndarray, feature_id: int | None) -> QgsGeometry:
        x, y = self._bench.plane.unproject(point[None], self._bench.crs)[0].tolist()
        shape = QgsGeometry() if feature_id is None else self._layer.getFeature(feature_id).geometry()
        if shape.isNull() or not shape.moveVertex(x, y, 0):  # which keeps Z and M
            shape = QgsGeometry.fromPointXY(QgsPointXY(x, y)).coerceToType(self._layer.wkbType())[0]
        return shape

    def _next_number(self, column: str) -> int:
        numbers = self._layer.uniqueValues(self._layer.fields().indexOf(column))
        return max((int(number) for number in numbers if isinstance(number, int | float)), default=0) + 1

    def _as_read(self, wanted: Signal, feature_id: int) -> Signal:
        read, name = self._bench.signal_of(feature_id), self._layer.name()
        if read is None or not _stands_as(read, wanted):
            raise _Misread(
                tr(
                    "The layer {layer} cannot tell this place from another, so nothing was changed. "
                    "Name the lines and tracks, and give it the columns line and track.",
                    layer=name,
                )
            )
        if (read.kind, read.side) != (wanted.kind, wanted.side):
            raise _Misread(
                tr(
                    "The layer {layer} has no column that can hold this kind or side, so nothing was changed.",
                    layer=name,
                )
            )
        return read

    @contextmanager
    def _step(self, title: str) -> Iterator[None]:
        layer = self._layer
        self._require(layer.isEditable() or layer.startEditing())
        layer.beginEditCommand(title)
        try:
            yield
        except BaseException:
            layer.destroyEditCommand()
            self._bench.reread(layer, self._chosen)
            raise
        layer.endEditCommand()
        layer.triggerRepaint()

    def _require(self, succeeded: bool) -> None:
        if not succeeded:
            raise InputError(tr("The layer {layer} refused the edit: is it read-only?", layer=self._layer.name()))


def _stands_as(read: Signal, wanted: Signal) -> bool:
    a, b = read.position, wanted.position
    return bool(np.hypot(*(a.point() - b.point())) < _SAME_PLACE and a.heading() @ b.heading() > 0)
