"""Vector files, through GDAL: by its own bindings where QGIS has them, else by pyogrio."""

import datetime
import importlib.util
import json
import os
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ...data import limits
from ...i18n import tr
from ...libraries import require
from ...problems import InputError
from ...progress import Progress
from ..fields.input_fields import ROLES
from .choosing import choose_layer, report_passed_over
from .raw_layer import RawLayer, table_of

# GDAL cuts the arcs of some formats itself. A tenth of a degree keeps within 1 cm up to a radius of 26 km.
_OPTIONS = {"OGR_ARC_STEPSIZE": "0.1", "GPX_ELE_AS_25D": "YES"}
_GPX_LAYERS = {"point": ("waypoints",), "line": ("tracks", "routes")}
_NOT_DATA = {"layer_styles", "qgis_projects"}


def layer_names(path: Path) -> list[str]:
    with _opened(path) as file:
        return [name for name in file.names() if name not in _NOT_DATA]


def read_vector(path: Path, role: str, wanted: str | None, progress: Progress) -> RawLayer:
    with _opened(path) as file:
        names = [name for name in file.names() if name not in _NOT_DATA]
        if path.suffix.lower() == ".gpx" and wanted is None:
            # GDAL gives every GPX file the same five layers.
            kinds = [kind for kind in ROLES[role].geometry or ("point",) if kind in _GPX_LAYERS]
            names = [name for kind in kinds for name in _GPX_LAYERS[kind] if not file.is_empty(name)] or names
        layer = choose_layer(path.name, names, role, wanted)
        raw = file.read(layer, f"{path.name} ({layer})" if len(names) > 1 else path.name, progress)
        if wanted is None:
            report_passed_over(
                raw, path.name, role, [name for name in names if name != layer and not file.is_empty(name)]
            )
    if path.suffix.lower() == ".shp" and not _has_part(path, ".dbf"):
        raw.losses.append(tr("{file} has no .dbf file beside it, so its rows have no values.", file=path.name))
    if path.suffix.lower() == ".kml":
        _follow_kml_display(raw)
    raw.zero_is_gap = path.suffix.lower() == ".gpx"
    return raw


def _follow_kml_display(raw: RawLayer) -> None:
    if "visibility" in raw.table:
        raw.report_hidden(
            [number for number, shown in zip(raw.numbers, raw.cells("visibility"), strict=True) if shown == 0]
        )
    if "altitudeMode" in raw.table:
        raw.without_z = {at for at, mode in enumerate(raw.cells("altitudeMode")) if mode not in (None, "absolute")}
        if raw.without_z:
            message = tr(
                "{file}: a Z that is not absolute (altitudeMode) is no elevation, and is not used.", file=raw.name
            )
            raw.doubts.append(message)


def _has_part(shapefile: Path, suffix: str) -> bool:
    return any(shapefile.with_suffix(each).exists() for each in (suffix, suffix.upper()))


def _opened(path: Path) -> AbstractContextManager["_Osgeo | _Pyogrio"]:
    undo_interrupted_write(path)
    return _by_osgeo(path) if importlib.util.find_spec("osgeo") else _by_pyogrio(path)


def _unreadable(path: Path, cause: object) -> InputError:
    """GDAL's own words help no designer, so they only choose among ours."""
    suffix = path.suffix.lower()
    if suffix == ".dwg":
        return InputError(tr("{file} is a DWG or a binary DXF: save it as an ASCII DXF.", file=path.name))
    if suffix == ".shp" and not _has_part(path, ".shx"):
        return InputError(tr("{file} cannot be read without its .shx file: copy all its parts.", file=path.name))
    if "locked" in str(cause) or not os.access(path, os.R_OK):
        return InputError(tr("{file} cannot be read: another program holds it, or you lack the right.", file=path.name))
    return InputError(
        tr("{file} cannot be read as a layer: it is damaged, cut short, or not in a GIS format.", file=path.name)
    )


@contextmanager
def _by_osgeo(path: Path) -> Iterator["_Osgeo"]:
    from osgeo import gdal, ogr, osr

    failures: list[str] = []

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    # Every setting is put back: QGIS and its other plugins share the library.
    with ExitStack() as stack:
        for module in (gdal, ogr, osr):
            if hasattr(module, "ExceptionMgr"):
                stack.enter_context(module.ExceptionMgr(useExceptions=False))
        for key, value in _OPTIONS.items():
            stack.callback(gdal.SetThreadLocalConfigOption, key, gdal.GetThreadLocalConfigOption(key, None))
            gdal.SetThreadLocalConfigOption(key, value)
        # Importing pyogrio turns curves off for the whole process, and GDAL's own chords have an M of 0.
        stack.callback(ogr.SetNonLinearGeometriesEnabledFlag, ogr.GetNonLinearGeometriesEnabledFlag())
        ogr.SetNonLinearGeometriesEnabledFlag(True)
        gdal.PushErrorHandler(note)
        stack.callback(gdal.PopErrorHandler)
        try:
            dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
            if dataset is None:
                raise _unreadable(path, failures[0] if failures else "")
            failures.clear()
            file = _Osgeo(dataset, failures)
            stack.callback(delattr, file, "dataset")  # closes it, even while a traceback is held
            del dataset
            yield file
        except (RuntimeError, UnicodeError) as error:
            raise _unreadable(path, error) from error
        if failures:  # a file that is cut short just stops giving rows
            raise _unreadable(path, failures[0])


class _Osgeo:
    def __init__(self, dataset: Any, failures: list[str]) -> None:
        self.dataset, self.failures = dataset, failures

    def names(self) -> list[str]:
        return [self.dataset.GetLayer(at).GetName() for at in range(self.dataset.GetLayerCount())]

    def is_empty(self, layer_name: str) -> bool:
        layer = self.dataset.GetLayer(self.names().index(layer_name))
        layer.ResetReading()
        return layer.GetNextFeature() is None

    def read(self, layer_name: str, name: str, progress: Progress) -> RawLayer:
        from osgeo import ogr

        layer = self.dataset.GetLayer(self.names().index(layer_name))
        fields = layer.schema
        count = layer.GetFeatureCount(force=0)
        limits.check_table(name, count, len(fields))
        getters = {
            ogr.OFTInteger: ogr.Feature.GetFieldAsInteger64,
            ogr.OFTInteger64: ogr.Feature.GetFieldAsInteger64,
            ogr.OFTReal: ogr.Feature.GetFieldAsDouble,
            ogr.OFTBinary: lambda feature, at: bytes(feature.GetFieldAsBinary(at)),
            ogr.OFTDate: lambda feature, at: _date(feature.GetFieldAsString(at), datetime.date),
            ogr.OFTDateTime: lambda feature, at: _date(feature.GetFieldAsString(at), datetime.datetime),
        }
        lists = (ogr.OFTIntegerList, ogr.OFTInteger64List, ogr.OFTRealList, ogr.OFTStringList)
        getters |= dict.fromkeys(lists, lambda feature, at: json.dumps(feature.GetField(at), ensure_ascii=False))
        readers = [
            ogr.Feature.GetField if field.GetSubType() == ogr.OFSTBoolean else getters.get(field.GetType(), _text)
            for field in fields
        ]
        columns: list[list[Any]] = [[] for _ in fields]
        keys, shapes, size = [], [], 0
        for feature in layer:
            for at, read in enumerate(readers):
                columns[at].append(read(feature, at) if feature.IsFieldSetAndNotNull(at) else None)
            shape = feature.GetGeometryRef()
            shapes.append(None if shape is None else bytes(shape.ExportToIsoWkb(ogr.wkbNDR)))
            size += len(shapes[-1] or b"")
            keys.append(feature.GetFID())
            if len(keys) % 1000 == 0:
                limits.check_table(name, len(keys), len(fields))
                limits.check_bytes(name, size)
                progress.reach(min(1.0, len(keys) / count) if count > 0 else 0.0)
        # GeoJSON is parsed whole when it is opened. A later fault is one geometry's, whose row is reported.
        if self.dataset.GetDriver().ShortName == "GeoJSON" and None in shapes:
            self.failures.clear()
        crs = layer.GetSpatialRef()
        return RawLayer(
            name,
            table_of(
                {_mended(field.GetName()): cells for field, cells in zip(fields, columns, strict=True)}, len(keys)
            ),
            keys if layer.GetFIDColumn() else range(1, len(keys) + 1),
            None if layer.GetGeomType() == ogr.wkbNone else shapes,
            crs.ExportToWkt(["FORMAT=WKT2_2018"]) if crs else None,
        )


def _text(feature: Any, at: int) -> str:
    return _mended(feature.GetFieldAsString(at))


def _mended(text: str | bytes) -> str:
    """A Shapefile without a .cpg may hold Windows text, which GDAL passes on undecoded."""
    if isinstance(text, str) and text.isascii():
        return text
    data = text if isinstance(text, bytes) else text.encode("utf-8", "surrogateescape")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    return data.decode("cp1252", "replace")


def _date(text: str, kind: type[datetime.date]) -> datetime.date | str:
    with suppress(ValueError):
        return kind.fromisoformat(text.replace("/", "-"))
    return text


@contextmanager
def _by_pyogrio(path: Path) -> Iterator["_Pyogrio"]:
    require("pyogrio")
    import pyogrio

    before = {key: pyogrio.get_gdal_config_option(key) for key in _OPTIONS}
    pyogrio.set_gdal_config_options(_OPTIONS)
    try:
        yield _Pyogrio(path)
    except (RuntimeError, ValueError) as error:
        raise _unreadable(path, error) from error
    finally:
        pyogrio.set_gdal_config_options(before)


class _Pyogrio:
    def __init__(self, path: Path) -> None:
        self.path = path

    def names(self) -> list[str]:
        import pyogrio

        with warnings.catch_warnings(action="ignore"):
            return [name for name, _ in pyogrio.list_layers(self.path)]

    def is_empty(self, layer_name: str) -> bool:
        import pyogrio

        with warnings.catch_warnings(action="ignore"):
            return pyogrio.read_info(self.path, layer=layer_name, force_feature_count=True)["features"] == 0

    def read(self, layer_name: str, name: str, progress: Progress) -> RawLayer:
        import pyogrio

        with warnings.catch_warnings(record=True, action="always") as caught:
            info = pyogrio.read_info(self.path, layer=layer_name)
            limits.check_table(name, info["features"], len(info["fields"]))
            progress.stop_if_cancelled()
            about, keys, shapes, arrays = pyogrio.raw.read(self.path, layer=layer_name, return_fids=True)
        limits.check_table(name, len(keys), len(arrays))
        columns = {
            title: _plain(array, str(dtype))
            for title, dtype, array in zip(about["fields"], about["dtypes"], arrays, strict=True)
        }
        numbers = keys.tolist() if info["fid_column"] else range(1, len(keys) + 1)
        raw = RawLayer(name, table_of(columns, len(keys)), numbers, crs=about["crs"])
        if shapes is not None:
            raw.wkb = shapes.tolist()
            limits.check_bytes(name, sum(len(shape or b"") for shape in shapes))
            if any("measured" in str(warning.message).lower() for warning in caught) or info["driver"] == "GPKG":
                self._restore_measures(raw, info, keys.tolist())
        return raw

    def _restore_measures(self, raw: RawLayer, info: dict[str, Any], keys: list[int]) -> None:
        """pyogrio drops M values, but SQL can fetch each geometry as it is stored."""
        import pyogrio

        is_package = info["driver"] == "GPKG"
        column, layer = (name.replace('"', '""') for name in (info["geometry_name"] or "GEOMETRY", info["layer_name"]))
        query = f'SELECT rowid + 0 AS k, hex("{column}") AS g FROM "{layer}"'  # nosec B608
        try:
            with warnings.catch_warnings(action="ignore"):
                found = pyogrio.raw.read(self.path, sql=query, sql_dialect=None if is_package else "SQLITE")[3]
            stored = dict(zip(*(array.tolist() for array in found), strict=True))
            raw.wkb = [_unwrapped(bytes.fromhex(stored[key] or ""), is_package) for key in keys]
        except (RuntimeError, ValueError, LookupError):
            raw.doubts.append(tr("Any M values in {file} were dropped: save it as a GeoPackage.", file=raw.name))


def _unwrapped(blob: bytes, is_package: bool) -> bytes | None:
    if not blob:
        return None
    if is_package:
        return blob[8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7] :]
    return blob[1:2] + blob[39:-1]  # SpatiaLite: a header and a bounding box, then the body of the WKB


def _plain(array: Any, dtype: str) -> list[Any]:
    """pyogrio gives whole numbers and booleans as floats where one is missing."""
    kind = int if dtype.startswith("int") else bool if dtype == "bool" else None
    cells = [
        json.dumps(cell.tolist(), ensure_ascii=False) if hasattr(cell, "tolist") else cell for cell in array.tolist()
    ]
    return [None if cell is None or cell != cell else kind(cell) if kind else cell for cell in cells]


def undo_interrupted_write(path: Path) -> None:
    """SQLite does it on the first read, but not for GDAL, which opens the file without the right to write."""
    # If this fails, the reading that follows says why.
    with suppress(sqlite3.Error, OSError):
        file = path.resolve()
        if file.is_file() and file.with_name(f"{file.name}-journal").exists():
            with closing(sqlite3.connect(file)) as database:
                database.execute("PRAGMA schema_version")
