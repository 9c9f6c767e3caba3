"""Output layers, with the same columns and types whether they hold rows or not."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count
from types import NoneType
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pyproj import CRS

from ..data.bulk_geometry import geo_frame
from ..data.layer_names import second_name
from ..data.result_fields import LAYERS, FieldType
from ..progress import UNWATCHED, Progress
from .packed_geometry import Shapes, pack, unpack

Columns = dict[str, Any]  # by field, a list or an array of its cells


@dataclass(frozen=True, eq=False)
class PackedLayer:
    """A layer whose geometries are packed, ready to be written."""

    table: pd.DataFrame
    shapes: Shapes
    crs: CRS | None

    def __len__(self) -> int:
        return len(self.table)


Output: TypeAlias = pd.DataFrame | PackedLayer


def as_frame(layer: Output) -> pd.DataFrame:
    if not isinstance(layer, PackedLayer):
        return layer
    return geo_frame(layer.table.copy(deep=False), unpack(layer.shapes), layer.crs)


def as_packed(layer: Output, progress: Progress) -> Output:
    """A table stays as it is."""
    # A GeoDataFrame without a geometry column raises AttributeError too.
    geometry: Any = getattr(layer, "geometry", None)
    if isinstance(layer, PackedLayer) or not hasattr(geometry, "crs"):
        return layer
    return PackedLayer(
        layer.drop(columns=geometry.name), pack(list(np.asarray(geometry.values)), progress), geometry.crs
    )


def fields_of(layer: Output) -> pd.DataFrame:
    return layer.table if isinstance(layer, PackedLayer) else layer


def layer_of(name: str, rows: Sequence[Mapping[str, Any]], crs: CRS | None, own: pd.DataFrame | None = None) -> Output:
    """The layer `name`: our columns, then the user's `own`, row for row. A row's "geometry" is shapely's.

    NULL is None in text, NaN in numbers and NA in booleans.
    """
    columns = columns_of(rows, UNWATCHED)
    table = table_of(name, columns, len(rows), own)
    if LAYERS[name].geometry is None:
        return table
    return PackedLayer(
        table, pack(columns.get("geometry", [None] * len(rows)), UNWATCHED), CRS.from_user_input(crs) if crs else None
    )


def columns_of(rows: Sequence[Mapping[str, Any]], progress: Progress) -> Columns:
    columns: Columns = {}
    for name in set().union(*rows):
        progress.stop_if_cancelled()
        columns[name] = [row.get(name) for row in rows]
    return columns


def drawn_of(
    name: str,
    given: Columns,
    length: int,
    crs: CRS | None,
    own: pd.DataFrame | None = None,
    progress: Progress = UNWATCHED,
) -> PackedLayer:
    """The column "geometry" holds packed shapes."""
    return PackedLayer(table_of(name, given, length, own, progress), list(given.get("geometry", [None] * length)), crs)


def table_of(
    name: str, given: Columns, length: int, own: pd.DataFrame | None = None, progress: Progress = UNWATCHED
) -> pd.DataFrame:
    """The fields of `layer_of`. A column that is not given is NULL."""
    schema, nothing = LAYERS[name], [None] * length
    ours = [*(field.name for field in schema.fields), "geometry"]
    if unknown := set(given).difference(ours):
        raise ValueError(f"{name} has no field {', '.join(sorted(unknown))}")
    columns, theirs = {}, set() if own is None else {str(column).lower() for column in own.columns}
    for field in schema.fields:
        progress.stop_if_cancelled()
        stored = second_name(field.name) if field.gives_way and field.name in theirs else field.name
        columns[stored] = _column(given.get(field.name, nothing), field.type)
    if own is not None and len(own.columns):
        if len(own) != length:
            raise ValueError(f"{name} has {length} rows, but the user's columns have {len(own)}")
        for position, column in enumerate(distinct_names(own.columns, [*columns, "geometry"])):
            columns[column] = own.iloc[:, position].reset_index(drop=True)
    return pd.DataFrame(columns, copy=False)


def distinct_names(columns: Iterable[object], reserved: Iterable[str] = ()) -> list[str]:
    """Names that differ from `reserved` and from each other in any letter case, changing as few as possible."""
    wanted = [str(column).replace("\0", "") or "field" for column in columns]
    ours = {name.lower() for name in reserved}
    taken = ours | {name.lower() for name in wanted}
    given = set(ours)
    names = []
    for name in wanted:
        if name.lower() in given:
            name = free_name(f"{name}_input" if name.lower() in ours else name, taken)
            taken.add(name.lower())
        given.add(name.lower())
        names.append(name)
    return names


def free_name(name: str, taken: set[str]) -> str:
    """`name`, or else `name_2`, `name_3`...: the first that is not among the lower-case names `taken`."""
    candidates = chain([name], (f"{name}_{number}" for number in count(2)))
    return next(candidate for candidate in candidates if candidate.lower() not in taken)


def _column(values: Sequence[Any], kind: FieldType) -> pd.Series:
    cells = np.fromiter(values, object, len(values))
    if kind == "text" and set(map(type, values)) <= {str, NoneType}:
        return pd.Series(cells, dtype=object)
    known = pd.notna(cells)
    if kind == "text":
        return pd.Series([str(value) if ok else None for value, ok in zip(values, known, strict=True)], dtype=object)
    if kind == "boolean":
        return pd.Series(cells, dtype=object).astype("boolean")
    if kind == "integer":
        return pd.Series(cells, dtype=object).astype("Int64")
    numbers = np.full(len(values), np.nan)
    numbers[known] = cells[known]
    return pd.Series(np.where(np.isfinite(numbers), numbers, np.nan))
