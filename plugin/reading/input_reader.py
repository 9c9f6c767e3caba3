"""Read one input, from whatever source, into an InputLayer."""

import os
import re
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..data import limits
from ..data.input_layer import Features, InputLayer, Source
from ..i18n import tr
from ..problems import InputError, Problems
from ..progress import UNWATCHED, Progress
from .fields.cell_parser import is_blank
from .fields.column_synonyms import COORDINATES
from .fields.columns_and_units import column_doubts, column_units, match_fields, no_column, required_fields
from .fields.geometry_reader import RowShapes, has_shapes, read_shapes, shapes_from_columns, users_crs
from .fields.input_fields import ROLES
from .fields.name_matching import best_claims
from .fields.row_reader import RowReader
from .formats import text_tables, vectors, workbooks
from .formats.archives import ARCHIVES, unpacked
from .formats.choosing import choose_layer, report_passed_over
from .formats.dxf.rows import CadSelection, read_drawing
from .formats.header_row import distinct_titles
from .formats.raw_layer import RawLayer, listed, table_of
from .formats.suffixes import TEXT_TABLES, WORKBOOKS

_DATABASES = {".gpkg", ".sqlite", ".gdb"}  # read a layer at a time, so the file's size does not matter
_GIS_FILES = {".shp", ".geojson", ".json", ".geojsonl", ".fgb", ".gml", ".kml", ".gpx", ".dxf", ".dgn", ".tab", ".mif"}
_ZIPPED = {*TEXT_TABLES, *WORKBOOKS, *_DATABASES, *_GIS_FILES, ".xls", ".dwg"}
_NOTES = re.compile(r"(read_?me|licen[cs]|leggimi|lisez|liesmich|metadata|datapackage).*\.(txt|json)$", re.IGNORECASE)
_CAD_COLUMNS = {"Layer", "PaperSpace", "SubClasses", "Linetype", "EntityHandle", "Text"}  # as GDAL gives them


class _Request(NamedTuple):
    """What a source is opened for."""

    role: str
    chosen: Collection[str]  # the columns that the user has named
    crs: str | None
    progress: Progress


def read_layer(
    source: Source,
    role: str,
    problems: Problems,
    *,
    crs: str | None = None,
    fields: Mapping[str, str] | None = None,
    progress: Progress = UNWATCHED,
) -> InputLayer:
    """The rows of `source` as the input `role`.

    `crs` serves a layer that has none. `fields` gives the user's column for any of our names. What makes the whole
    layer useless is an InputError. A bad cell or geometry, or an empty required cell, goes to `problems` and is named
    in its row's `unreadable`.
    """
    chosen = {name: column for name, column in (fields or {}).items() if column}
    raw = _open(source, _Request(role, chosen.values(), crs, progress.part(0, 0.4)))
    matched = match_fields(raw, role, chosen)
    shapes = _shapes(raw, role, matched, crs, progress.part(0.4, 0.7))
    required = required_fields(role, matched)
    # A GeoJSON file without features has no columns either.
    if len(raw.table) or len(raw.table.columns):
        for name in required:
            if name not in matched:
                raise no_column(raw, name)
    units = column_units(raw, role, matched, chosen)
    for doubt in (*raw.doubts, *column_doubts(raw, role, matched, chosen)):
        problems.add(role, None, doubt)
    for loss in raw.losses:
        problems.add_loss(role, None, loss)
    rows = RowReader(raw, role, matched, problems).rows(units, required, shapes, progress.part(0.7, 1))
    return InputLayer(role, raw.name, shapes.crs, rows, raw.table, matched)


def has_layer(source: Source, name: str) -> bool:
    """Whether the source is a file that can hold several layers, and holds one of that name."""
    if not isinstance(source, str | os.PathLike):
        return False
    try:
        path, _ = _split(source)
        suffix = path.suffix.lower()
        if suffix in TEXT_TABLES | ARCHIVES | {".dxf"} or not path.exists():
            return False
        names = workbooks.sheet_names(path) if suffix in WORKBOOKS else vectors.layer_names(path)
    except (InputError, OSError, ValueError):
        return False
    is_container = len(names) > 1 or suffix in _DATABASES | WORKBOOKS
    return is_container and name.casefold() in map(str.casefold, names)


def _split(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    file, bar, option = os.fspath(source).partition("|")
    key, _, layer = option.partition("=")
    if bar and (key.strip().lower() != "layername" or "|" in layer):
        raise InputError(tr("'{source}' is not understood: write FILE or FILE|layername=NAME.", source=source))
    return Path(file), layer if bar else None


def _open(source: Source, request: _Request) -> RawLayer:
    if isinstance(source, pd.DataFrame):
        return _of_frame(source, request.role)
    if isinstance(source, Features):
        return _of_features(source, request)
    path, layer = _split(source)
    try:
        if not (path.is_file() or (path.is_dir() and path.name)):
            raise InputError(tr("{file} does not exist.", file=os.fspath(source).partition("|")[0] or "''"))
        return _of_archive(path, layer, request) if path.suffix.lower() in ARCHIVES else _of_file(path, layer, request)
    except OSError as error:
        raise InputError(tr("{file} cannot be opened: {cause}.", file=path, cause=error.strerror or error)) from error


def _of_file(path: Path, layer: str | None, request: _Request) -> RawLayer:
    role, chosen, crs, progress = request
    suffix = path.suffix.lower()
    if suffix not in _DATABASES:
        limits.check_bytes(path.name, path.stat().st_size)
    if suffix == ".xls":  # GDAL reads it, but drops its formulas and its yes/no cells without a word
        raise InputError(tr("{file} is in the old Excel format: save it as XLSX.", file=path.name))
    if suffix in TEXT_TABLES:
        return text_tables.read_text_table(path, role, chosen)
    if suffix in WORKBOOKS:
        return workbooks.read_sheet(path, role, layer, chosen, progress)
    if suffix == ".dxf":
        return read_drawing(path, role, layer, users_crs(crs) if crs else None, _has_text(chosen), progress)
    return vectors.read_vector(path, role, layer, progress)


def _has_text(chosen: Collection[str]) -> bool:
    return any(column.casefold() == "text" for column in chosen)


def _of_archive(path: Path, layer: str | None, request: _Request) -> RawLayer:
    """Several files in an archive are its layers. In an archive of one file, `layer` is a layer of that file."""
    with unpacked(path, request.progress) as files:
        found = {file.parent if file.parent.suffix.lower() == ".gdb" else file for file in files.values()}
        data = [file for file in sorted(found) if file.suffix.lower() in _ZIPPED and not _NOTES.match(file.name)]
        if not data:
            names = listed(list(files)) or tr("none")
            raise InputError(tr("{file} holds no table or layer; its files are: {names}.", file=path.name, names=names))
        inner = [name for name, file in files.items() if file.suffix.lower() in ARCHIVES]
        if len(data) == 1:
            is_its_name = layer in (data[0].name, data[0].stem) and data[0].suffix.lower() not in _DATABASES
            raw, others = _of_file(data[0], None if is_its_name else layer, request), []
        else:
            stems = Counter(file.stem for file in data)
            paths = {file: name for name, file in files.items()}
            by_name = {file.stem if stems[file.stem] == 1 else paths.get(file, file.name): file for file in data}
            layer = next((name for name, file in by_name.items() if layer == file.name), layer)
            name = choose_layer(path.name, list(by_name), request.role, layer)
            raw, others = _of_file(by_name[name], None, request), [other for other in by_name if other != name]
    if layer is None:
        report_passed_over(raw, path.name, request.role, others)
        if inner:
            message = tr(
                "{file} holds other archives, which are not read: {names}. "
                "Unpack them, or name the layer to use with FILE|layername=NAME.",
                file=path.name,
                names=listed(inner),
            )
            raw.losses.append(message)
    return raw


def _of_features(source: Features, request: _Request) -> RawLayer:
    file = _split(source)[0] if isinstance(source, os.PathLike) else None
    # QGIS shows a drawing's texts and frozen layers, and not its attributes. With no column added, the file says more.
    if file and file.suffix.lower() == ".dxf" and "Layer" in source.columns and source.columns.keys() <= _CAD_COLUMNS:
        selection = CadSelection(*(set(source.columns.get(name, ())) - {None} for name in ("Layer", "EntityHandle")))
        crs = users_crs(text) if (text := source.crs or request.crs) else None
        raw = read_drawing(file, request.role, selection, crs, _has_text(request.chosen), request.progress)
        raw.crs = source.crs
        return raw
    length = len(source.wkb if source.wkb is not None else next(iter(source.columns.values()), []))
    limits.check_table(source.name, length, len(source.columns))
    numbers = source.numbers or range(1, length + 1)
    return RawLayer(source.name, table_of(source.columns, length), numbers, source.wkb, source.crs)


def _of_frame(frame: pd.DataFrame, role: str) -> RawLayer:
    limits.check_table(role, *frame.shape)
    table = pd.DataFrame(frame)
    wkb = crs = None
    if getattr(getattr(frame, "geometry", None), "dtype", None) == "geometry":
        wkb = [None if shape is None or shape.is_empty else shape.wkb for shape in frame.geometry]
        crs = getattr(frame.geometry.values, "crs", None)
        table = table.drop(columns=frame.geometry.name)
    # An index with a name, as after set_index("id"), is a column.
    table = table.reset_index(drop=any(name is None or name in table.columns for name in table.index.names))
    table.columns = distinct_titles(role, [str(title) for title in table.columns], role)
    return RawLayer(role, table, list(frame.index), wkb, crs)


def _shapes(raw: RawLayer, role: str, matched: Mapping[str, str], crs: str | None, progress: Progress) -> RowShapes:
    nothing = RowShapes([None] * len(raw.table))
    by_km = ROLES[role].by_km
    if not ROLES[role].geometry:
        return nothing
    if has_shapes(raw):
        return read_shapes(raw, role, crs, progress)
    has_km_columns = bool(by_km) and all(name in matched for name in by_km)
    # Coordinates beat a km, but only when it is known what they are in.
    others = [title for title in raw.table.columns if title not in matched.values()]
    is_placed = crs or {"lon", "lat"} <= set(best_claims(COORDINATES, others))
    if has_km_columns and not is_placed and not all(map(is_blank, raw.cells(matched[by_km[0]]))):
        return nothing
    faults = shapes_from_columns(raw, others, crs)
    if faults is not None:
        shapes = read_shapes(raw, role, crs, progress)
        shapes.faults |= faults
        return shapes
    if has_km_columns:
        return nothing
    if by_km:
        raise no_column(raw, next(name for name in by_km if name not in matched))
    raise InputError(
        tr(
            "{file} has no geometry, and no columns x and y, lon and lat, or WKT; its columns are: {found}.",
            file=raw.name,
            found=listed(list(raw.table.columns)) or tr("none"),
        )
    )
