"""Edits to the signals layer, each one step of QGIS's undo."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsPointXY, QgsVectorLayer, QgsVectorLayerUtils

from ...data.input_layer import InputLayer
from ...i18n import tr, translatable
from ...problems import InputError
from ...track.trackside import Signal
from ..open_study import OpenStudy
from .signal_cells import cells_of, id_column, length_cell

_SAME_PLACE = 0.6  # m; a column of whole metres can hold no better
_SAME_LENGTH = 0.02  # m, of a height or an offset
_BORROWED = (QgsFields.FieldOrigin.OriginJoin, QgsFields.FieldOrigin.OriginExpression)


class _Misread(InputError):
    """The row that was written does not read back as the signal."""


class SignalEditor:
    """Adds, changes and removes signals in the user's layer, each as one step of QGIS's undo."""

    def __init__(self, open_study: OpenStudy, layer: QgsVectorLayer, chosen: Mapping[str, str]) -> None:
        """Refuses a layer that it could not edit."""
        self._open_study, self._layer, self._chosen = open_study, layer, chosen
        table = open_study.table
        in_columns = table and not layer.isSpatial() and any(row.geometry is not None for row in table.rows)
        if table is None or open_study.feature_ids is None or in_columns or not layer.supportsEditing():
            raise InputError(
                tr(
                    "The layer {layer} cannot be edited here: export it to a GeoPackage, and use that.",
                    layer=layer.name(),
                )
            )
        if layer.isSpatial() and open_study.crs is None:
            raise InputError(tr("The layer {layer} has no CRS: set one in its properties.", layer=layer.name()))

    @property
    def _table(self) -> InputLayer:
        return cast(InputLayer, self._open_study.table)

    def put(self, signal: Signal, title: str) -> Signal:
        """Add it if it has no row, else change its row. Returns it as it now reads."""
        if signal.row is None:
            signal = replace(signal, id=self._new_id(signal.id))
        *first, last = self._points(signal)
        for point in first:
            try:
                return self._put(signal, point, title)
            except _Misread:
                continue
        return self._put(signal, last, title)

    def remove(self, signal: Signal, title: str) -> None:
        with self._step(title):
            self._require(self._layer.deleteFeature(self._open_study.feature_of(signal)))
            self._open_study.reread(self._layer, self._chosen)

    def _points(self, signal: Signal) -> list[np.ndarray | None]:
        """Where to draw it, the best first. A mast between two tracks can be taken for the other's."""
        if not self._layer.isSpatial():
            return [None]
        centre, mast = signal.position.point(), signal.mast(self._open_study.settings)
        values = {} if signal.row is None else self._table.rows[signal.row].values
        if signal.side not in ("left", "right"):
            return [centre]
        if "side" not in self._table.matched:
            return [mast]
        if signal.offset is None:  # drawn at its mast, an assumed offset would read back as a fact
            return [centre]
        return [mast, centre] if "offset" in values else [mast]

    def _put(self, signal: Signal, point: np.ndarray | None, title: str) -> Signal:
        layer, feature_id = self._layer, self._open_study.feature_of(signal)
        lengths = self._changed_lengths(signal)
        with self._step(title):
            self._add_columns(name for name, metres in lengths.items() if metres is not None)
            cells, borrowed = self._cells(signal, lengths)
            shape = QgsGeometry() if point is None else self._shape(point, feature_id)
            if feature_id is None:
                before = set(layer.allFeatureIds())
                feature = QgsVectorLayerUtils.createFeature(layer, shape, cells, layer.createExpressionContext())
                self._require(layer.addFeature(feature))
                (feature_id,) = set(layer.allFeatureIds()) - before
            else:
                self._require(point is None or layer.changeGeometry(feature_id, shape))
                self._require(not cells or layer.changeAttributeValues(feature_id, cells))
            self._open_study.reread(layer, self._chosen)
            read = self._as_read(signal, feature_id, borrowed)
            for name, metres in lengths.items():
                if metres is not None and abs((getattr(read, name) or math.inf) - metres) > _SAME_LENGTH:
                    raise self._cannot_hold(self._table.matched.get(name, name), metres)
            return read

    def _changed_lengths(self, signal: Signal) -> dict[str, float | None]:
        """Its height and offset, where they are new. An offset that is only drawn stays so."""
        old = self._open_study.layout.signals.get(signal.id) if signal.row is not None else None
        values = {} if signal.row is None else self._table.rows[signal.row].values
        lengths = {}
        if signal.height != (old.height if old else None):
            lengths["height"] = signal.height
        is_drawn = self._layer.isSpatial() and "offset" not in values
        if signal.offset != (old.offset if old else None) and not is_drawn:
            lengths["offset"] = signal.offset
        return lengths

    def _add_columns(self, names: Iterable[str]) -> None:
        """Those that the layer lacks."""
        if lacking := [name for name in names if name not in self._table.matched]:
            # By way of a layer, since the constructor of a field differs between Qt 5 and Qt 6.
            pattern = QgsVectorLayer("None?" + "&".join(f"field={name}:double" for name in lacking), "", "memory")
            for field in pattern.fields():
                self._require(self._layer.addAttribute(field))
            self._open_study.reread(self._layer, self._chosen)

    def _cannot_hold(self, column: str, value: object) -> InputError:
        text = translatable("The column {column} of {layer} cannot hold {value}, so nothing was changed.")
        return InputError(tr(text, column=column, layer=self._layer.name(), value=value))

    def _cells(self, signal: Signal, lengths: Mapping[str, float | None]) -> tuple[dict[int, Any], list[str]]:
        """By field index, in each field's type; and the joined and virtual columns, which are left as they are."""
        fields, matched = self._layer.fields(), self._table.matched
        cells, borrowed = {}, []
        measures = {matched[name]: length_cell(lengths[name], matched[name]) for name in lengths if name in matched}
        for column, cell in (cells_of(signal, self._table, fields) | measures).items():
            index = fields.indexOf(column)
            if fields.fieldOrigin(index) in _BORROWED:
                borrowed.append(column)
                continue
            try:
                cells[index] = cell if cell is None else fields.at(index).convertCompatible(cell)
            except ValueError:
                if column not in (matched.get("line"), matched.get("track")):
                    raise self._cannot_hold(column, cell) from None
                cells[index] = None  # the place may tell without them
        return cells, borrowed

    def _new_id(self, wanted: str) -> str:
        """One that suits its column, and that no row has, even behind the layer's filter."""
        if (column := id_column(self._table)) is None:
            return wanted
        whole = self._layer
        if whole.subsetString():
            whole = whole.clone()
            whole.setSubsetString("")
        taken = {str(cell) for cell in whole.uniqueValues(whole.fields().indexOf(column))}
        if self._layer.fields().field(column).isNumeric():
            return self._open_study.next_number(taken)
        return self._open_study.free_id(taken) if wanted in taken else wanted

    def _shape(self, point: np.ndarray, feature_id: int | None) -> QgsGeometry:
        x, y = self._open_study.plane.unproject(point[None], self._open_study.crs)[0].tolist()
        shape = QgsGeometry() if feature_id is None else self._layer.getFeature(feature_id).geometry()
        if shape.isNull() or not shape.moveVertex(x, y, 0):  # which keeps Z and M
            shape = QgsGeometry.fromPointXY(QgsPointXY(x, y)).coerceToType(self._layer.wkbType())[0]
        return shape

    def _as_read(self, wanted: Signal, feature_id: int, borrowed: list[str]) -> Signal:
        read, name = self._open_study.signal_of(feature_id), self._layer.name()
        if read and _stands_as(read, wanted) and (read.kind, read.side) == (wanted.kind, wanted.side):
            return read
        if borrowed:
            raise _Misread(
                tr(
                    "The layer {layer} has {columns} from a join or an expression, so nothing was changed.",
                    layer=name,
                    columns=", ".join(borrowed),
                )
            )
        if read is None or not _stands_as(read, wanted):
            raise _Misread(
                tr(
                    "The layer {layer} cannot tell this place from another, so nothing was changed. "
                    "Name the lines and tracks, and give it the columns line and track.",
                    layer=name,
                )
            )
        raise _Misread(
            tr("The layer {layer} has no column that can hold this kind or side, so nothing was changed.", layer=name)
        )

    @contextmanager
    def _step(self, title: str) -> Iterator[None]:
        layer = self._layer
        self._require(layer.isEditable() or layer.startEditing())
        layer.beginEditCommand(title)
        try:
            yield
        except BaseException:
            layer.destroyEditCommand()
            self._open_study.reread(layer, self._chosen)
            raise
        layer.endEditCommand()
        layer.triggerRepaint()

    def _require(self, succeeded: bool) -> None:
        if not succeeded:
            raise InputError(tr("The layer {layer} refused the edit: is it read-only?", layer=self._layer.name()))


def _stands_as(read: Signal, wanted: Signal) -> bool:
    a, b = read.position, wanted.position
    return bool(np.hypot(*(a.point() - b.point())) < _SAME_PLACE and a.heading() @ b.heading() > 0)
