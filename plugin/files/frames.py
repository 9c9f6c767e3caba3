"""Output layers as data frames, with the same columns and types whether they hold rows or not."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .schema import LAYERS, FieldType


def frame(name: str, rows: Sequence[Mapping[str, Any]], crs: Any, own: pd.DataFrame | None = None) -> pd.DataFrame:
    """The layer `name`: our columns, then the user's `own`, row for row. A GeoDataFrame unless it is a table.

    NULL is None in text, NaN in numbers and NA in booleans.
    """
    schema = LAYERS[name]
    ours = [*(field.name for field in schema.fields), "geometry"]
    if unknown := set(chain.from_iterable(rows)).difference(ours):
        raise ValueError(f"{name} has no field {', '.join(sorted(unknown))}")
    columns = {field.name: _column([row.get(field.name) for row in rows], field.type) for field in schema.fields}
    if own is not None and len(own.columns):
        if len(own) != len(rows):
            raise ValueError(f"{name} has {len(rows)} rows, but the user's columns have {len(own)}")
        for position, column in enumerate(distinct_names(own.columns, ours)):
            columns[column] = own.iloc[:, position].reset_index(drop=True)
    table = pd.DataFrame(columns)
    if schema.geometry is None:
        return table
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely([row.get("geometry") for row in rows], crs=crs))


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


def _column(values: list[Any], kind: FieldType) -> pd.Series:
    cells = pd.Series(values, dtype=object)
    known = cells.notna().to_numpy()
    if kind == "text":
        return pd.Series([str(value) if ok else None for value, ok in zip(values, known, strict=True)], dtype=object)
    if kind == "boolean":
        return cells.astype("boolean")
    numbers = np.full(len(values), np.nan)
    numbers[known] = cells.to_numpy()[known]
    return pd.Series(np.where(np.isfinite(numbers), numbers, np.nan))
