"""Rows to tables whose columns have one type, whether full or empty."""

from typing import Any, TypeAlias

import pandas as pd
from pyproj import CRS

from ...data.bulk_geometry import geo_frame

Row: TypeAlias = dict[str, Any]

_TYPES = {
    **dict.fromkeys(("speed", "speed_b", "height", "clearance", "radius", "width", "gradient", "elevation"), "float64"),
    **dict.fromkeys(("cant", "offset", "length"), "float64"),
    **dict.fromkeys(
        ("tunnel", "bridge", "electrified", "cab_signalling", "semaphore", "dwarf", "barriers", "roof"), "boolean"
    ),
}


def table(rows: list[Row], fields: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=_TYPES.get(name, object)) for name in fields}
    )


def layer(rows: list[Row], fields: tuple[str, ...], crs: CRS) -> pd.DataFrame:
    return geo_frame(table(rows, fields), [row["geometry"] for row in rows], crs)
