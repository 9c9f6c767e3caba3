"""Read one input, from whatever source, into an InputLayer."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

import pandas as pd

from ..data import limits
from ..data.input_layer import Features, InputLayer, Source
from ..i18n import tr
from ..problems import InputError, Problems
from ..progress import UNWATCHED, Progress
from .fields.cell_parser import is_blank
from .fields.column_synonyms import COORDINATES
from .fields.columns_and_units import column_units, match_fields, no_column, required_fields
from .fields.geometry_reader import RowShapes, has_shapes, read_shapes, shapes_from_columns
from .fields.input_fields import ROLES
from .fields.name_matching import best_claims
from .fields.row_reader import RowReader
from .formats import text_tables, vectors, workbooks
from .formats.header_row import distinct_titles
from .formats.raw_layer import RawLayer, listed, table_of
from .formats.suffixes import TEXT_TABLES, WORKBOOKS

_DATABASES = {".gpkg", ".sqlite", ".gdb"}  # read a layer at a time, so the file's size does not matter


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
    raw = _open(source, role, chosen.values(), progress.part(0, 0.4))
    matched = match_fields(raw, role, chosen)
    shapes = _shapes(raw, role, matched, crs, progress.part(0.4, 0.7))
    required = required_fields(role, matched)
    # A GeoJSON file without features has no columns either.
    if len(raw.table) or len(raw.table.columns):
        for name in required:
            if name not in matched:
                raise no_column(raw, name)
    units = column_units(raw, role, matched, chosen)
    for doubt in raw.doubts:
        problems.add(role, None, doubt)
    rows = RowReader(raw, role, matched, problems).rows(units, required, shapes, progress.part(0.7, 1))
    return InputLayer(role, raw.name, shapes.crs, rows, raw.table, matched)


def has_layer(source: Source, name: str) -> bool:
    """Whether the source is a file that can hold several layers, and holds one of that name."""
    if not isinstance(source, str | os.PathLike):
        return False
    try:
        path, _ = _split(source)
        suffix = path.suffix.lower()
        if suffix in TEXT_TABLES or not path.exists():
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


def _open(source: Source, role: str, chosen: Collection[str], progress: Progress) -> RawLayer:
    if isinstance(source, pd.DataFrame):
        return _of_frame(source, role)
    if isinstance(source, Features):
        length = len(source.wkb if source.wkb is not None else next(iter(source.columns.values()), []))
        limits.check_table(source.name, length, len(source.columns))
        return RawLayer(
            source.name,
            table_of(source.columns, length),
            source.numbers or range(1, length + 1),
            source.wkb,
            source.crs,
        )

    path, layer = _split(source)
    suffix = path.suffix.lower()
    try:
        if not (path.is_file() or (path.is_dir() and path.name)):
            raise InputError(tr("{file} does not exist.", file=os.fspath(source).partition("|")[0] or "''"))
        if suffix not in _DATABASES:
            limits.check_bytes(path.name, path.stat().st_size)
        if suffix == ".xls":  # GDAL reads it, but drops its formulas and its yes/no cells without a word
            raise InputError(tr("{file} is in the old Excel format: save it as XLSX.", file=path.name))
        if suffix in TEXT_TABLES:
            return text_tables.read_text_table(path, role, chosen)
        if suffix in WORKBOOKS:
            return workbooks.read_sheet(path, role, layer, chosen, progress)
        return vectors.read_vector(path, role, layer, progress)
    except OSError as error:
        raise InputError(tr("{file} cannot be opened: {cause}.", file=path, cause=error.strerror or error)) from error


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
