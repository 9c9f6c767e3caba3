"""One layer as a table of a GeoPackage, with its entries in the catalogue."""

import sqlite3
import struct
from collections.abc import Sequence
from itertools import islice
from typing import Any

from ...data.layer_names import stored_name, usual_name
from ...data.result_fields import LAYERS
from ...i18n import tr
from ...progress import Progress
from ..output_layer import Output, PackedLayer, as_packed, distinct_names, fields_of, free_name
from ..packed_geometry import POLYGON, TO_MULTI, TYPE_NAMES, PackedGeometry
from .catalogue import describe_columns, ensure_table, has_table, insert, insert_rows, quoted, srs_id
from .column_types import stored_column
from .ownership import MARK
from .spatial_index import write_index

_BATCH = 5000  # rows between two looks at the cancel button
_HEADER = struct.Struct("<2sBBi4d")
_LITTLE_ENDIAN_WITH_BOUNDS = 0b11

# Every table that names a layer; gpkg_contents last, because the others refer to it.
_REGISTERS = (
    "gpkg_geometry_columns",
    "gpkg_extensions",
    "gpkg_data_columns",
    "gpkg_ogr_contents",
    "gpkg_metadata_reference",
    "gpkg_tile_matrix",
    "gpkg_tile_matrix_set",
    "gpkg_contents",
)


def drop_layer(database: sqlite3.Connection, name: str) -> None:
    """Remove a layer, if it is there. Its styles stay."""
    ensure_table(database, "gpkg_geometry_columns")  # a file of rasters alone lacks it
    query = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
    for (column,) in database.execute(query, [name]).fetchall():
        database.execute(f"DROP TABLE IF EXISTS {quoted(f'rtree_{name}_{column}')}")
    query = "SELECT type FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE"
    for (kind,) in database.execute(query, [name]).fetchall():
        database.execute(f"DROP {kind} {quoted(name)}")
    for register in _REGISTERS:
        if has_table(database, register):
            # What the user wrote about the layer as a whole still holds.
            keep = " AND reference_scope != 'table'" if register == "gpkg_metadata_reference" else ""
            database.execute(f"DELETE FROM {register} WHERE table_name = ? COLLATE NOCASE{keep}", [name])  # nosec B608


def write_table(database: sqlite3.Connection, name: str, layer: Output, progress: Progress) -> str | None:
    """Create and fill the table. Returns the name of its geometry column, if it has one."""
    layer = as_packed(layer, progress.unseen())
    fields = fields_of(layer)
    columns = {
        column: stored_column(fields.iloc[:, position])
        for position, column in enumerate(progress.unseen().each(distinct_names(fields.columns)))
    }
    # The user's own `fid` and `geom` keep their names; ours give way.
    taken = {column.lower() for column in columns}
    key, geometry_column = free_name("fid", taken), free_name("geom", taken)
    if schema := LAYERS.get(usual_name(name)):
        ours = {stored_name(field.name, columns) if field.gives_way else field.name: field for field in schema.fields}
        described = {column: tr(field.description) for column, field in ours.items() if column in columns}
        describe_columns(database, name, described)

    if not isinstance(layer, PackedLayer):
        _register(database, name, data_type="attributes")
        _fill(database, name, key, columns, len(layer), progress)
        return None

    shapes = layer.shapes
    drawn = [shape for shape in shapes if shape]
    layer_type, srs = _layer_type(name, drawn), srs_id(database, layer.crs)
    _register(database, name, data_type="features", srs_id=srs, **_extent(drawn))
    insert(
        database,
        "gpkg_geometry_columns",
        table_name=name,
        column_name=geometry_column,
        geometry_type_name=TYPE_NAMES[layer_type],
        srs_id=srs,
        z=_presence({shape.has_z for shape in drawn}),
        m=_presence({shape.has_m for shape in drawn}),
    )
    blobs = (_blob(shape, srs, layer_type) if shape else None for shape in shapes)
    with_geometry = {geometry_column: (TYPE_NAMES[layer_type], blobs), **columns}
    _fill(database, name, key, with_geometry, len(layer), progress.part(0, 0.9))
    write_index(database, name, key, geometry_column, shapes, progress.part(0.9, 1))
    return geometry_column


def _blob(shape: PackedGeometry, srs: int, layer_type: int) -> bytes:
    return _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN_WITH_BOUNDS, srs, *shape.bounds) + shape.wkb_as(layer_type)


def _layer_type(name: str, shapes: Sequence[PackedGeometry]) -> int:
    """The narrowest type that holds every shape. An output layer has its own even when it is empty."""
    types = {shape.type for shape in shapes}
    if (schema := LAYERS.get(usual_name(name))) and (declared := schema.geometry):
        types.add(TYPE_NAMES.index(declared.upper()))
    if len(types) == 1 or (types and min(types) <= POLYGON and types == {min(types), min(types) + TO_MULTI}):
        return max(types)
    return TYPE_NAMES.index("GEOMETRY")


def _presence(found: set[bool]) -> int:
    """The standard's code for Z or M: 0 on no geometry, 1 on all, 2 on some."""
    return 2 if len(found) == 2 else int(True in found)


def _extent(shapes: Sequence[PackedGeometry]) -> dict[str, float]:
    if not shapes:
        return {}
    west, east, south, north = zip(*(shape.bounds for shape in shapes), strict=True)
    return {"min_x": min(west), "max_x": max(east), "min_y": min(south), "max_y": max(north)}


def _register(database: sqlite3.Connection, name: str, **values: object) -> None:
    # The identifier is a unique title, which a renamed layer may have kept.
    in_use = database.execute("SELECT 1 FROM gpkg_contents WHERE identifier = ?", [name]).fetchall()
    insert(database, "gpkg_contents", table_name=name, identifier=None if in_use else name, description=MARK, **values)


def _fill(
    database: sqlite3.Connection,
    name: str,
    key: str,
    columns: dict[str, tuple[str, Any]],
    length: int,
    progress: Progress,
) -> None:
    definitions = [f"{quoted(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
    definitions += [f"{quoted(column)} {declared}" for column, (declared, _) in columns.items()]
    database.execute(f"CREATE TABLE {quoted(name)} ({', '.join(definitions)})")
    rows = zip(range(1, length + 1), *(cells for _, cells in columns.values()), strict=True)
    for done in range(0, length, _BATCH):
        progress.reach(done / length)
        insert_rows(database, name, [key, *columns], islice(rows, _BATCH))
