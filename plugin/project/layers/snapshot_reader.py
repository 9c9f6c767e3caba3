"""A QGIS layer's rows as a study's input. It imports pandas and pyproj: load it only in a thread of Python's."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QTime, QVariant

from ...data import limits
from ...data.input_layer import Features
from ...i18n import tr
from ...problems import InputError
from ...progress import Progress

if TYPE_CHECKING:
    from .snapshots import LayerSnapshot


@dataclass
class StoredFeatures(Features):
    """Rows that have a file behind them.

    Being path-like, they get from a study what a path gets: their layer is not overwritten unasked, and the
    derogations beside it are found.
    """

    origin: str

    def __fspath__(self) -> str:
        return self.origin


def read_features(snapshot: "LayerSnapshot", progress: Progress) -> Features:
    columns: dict[str, list[Any]] = {name: [] for name in snapshot.columns}
    shapes: list[bytes | None] = []
    ids: list[int] = []
    width = max(snapshot.columns.values(), default=-1) + 1
    rows = snapshot.source.getFeatures(snapshot.request)
    try:
        for feature in rows:
            ids.append(feature.id())
            cells = feature.attributes()
            if len(cells) < width:  # the file has changed under the layer
                raise _unreadable(snapshot)
            for name, index in snapshot.columns.items():
                columns[name].append(plain_value(cells[index]))
            # Arcs stay arcs: the reader cuts them to a centimetre, where QGIS's chords would shorten the track.
            shapes.append(bytes(feature.geometry().asWkb()) if feature.hasGeometry() else None)
            if len(shapes) % 500 == 0:
                limits.check_table(snapshot.name, len(shapes), len(columns))
                progress.reach(len(shapes) / max(len(shapes), snapshot.count))
    finally:
        rows.close()
    # A database that no longer answers just gives no rows.
    if snapshot.count > 0 and snapshot.is_whole and not shapes:
        raise _unreadable(snapshot)
    parts = (snapshot.name, snapshot.crs, columns, shapes if snapshot.is_spatial else None)
    if snapshot.origin:
        return StoredFeatures(*parts, str(snapshot.origin), numbers=ids)
    return Features(*parts, numbers=ids)


def _unreadable(snapshot: "LayerSnapshot") -> InputError:
    return InputError(tr("The layer {layer} cannot be read: check its data source.", layer=snapshot.name))


def plain_value(value: object) -> Any:
    """An attribute without Qt's types. None for NULL."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, QVariant | QDate | QDateTime | QTime | QByteArray | QgsGeometry) and value.isNull():
        return None
    match value:
        case QDateTime():
            return value.toPyDateTime()
        case QDate():
            return value.toPyDate()
        case QTime():
            return value.toPyTime().isoformat()
        case QByteArray():
            return bytes(value)
        case QgsGeometry():
            return value.asWkt()
        case list() | dict():
            return json.dumps(value, ensure_ascii=False, default=_json_value)
    return str(value)


def _json_value(value: object) -> str | None:
    plain = plain_value(value)
    return None if plain is None else str(plain)
