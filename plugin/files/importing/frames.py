"""Rows to tables whose columns have one type, whether full or empty."""

from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

Row: TypeAlias = dict[str, Any]

_TYPES = {
    **dict.fromkeys(("speed", "speed_b", "height", "clearance", "radius", "width", "gradient", "elevation"), "float64"),
    **dict.fromkeys(("tunnel", "bridge", "electrified", "cab_signalling", "semaphore", "dwarf", "barriers"), "boolean"),
}


def table(rows: list[Row], fields: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=_TYPES.get(name, object)) for name in fields}
    )


def layer(rows: list[Row], fields: tuple[str, ...], crs: CRS) -> gpd.GeoDataFrame:
    # One by one, or numpy takes shapely 1.8's multi-part geometries for sequences.
    shapes = np.empty(len(rows), dtype=object)
    for index, row in enumerate(rows):
        shapes[index] = row["geometry"]
    return gpd.GeoDataFrame(table(rows, fields), geometry=gpd.array.from_shapely(shapes, crs=crs))
