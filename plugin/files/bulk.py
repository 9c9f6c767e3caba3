"""Many geometries at a time, by the quickest way that the installed shapely has."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry

_HAS_ARRAYS = hasattr(shapely, "linestrings")  # from shapely 2


def points(xy: np.ndarray) -> Sequence[BaseGeometry]:
    return shapely.points(xy) if _HAS_ARRAYS else [Point(pair) for pair in zip(*xy.T.tolist(), strict=True)]


def lines(vertices: Sequence[np.ndarray]) -> Sequence[BaseGeometry]:
    if not (_HAS_ARRAYS and vertices):
        return list(map(LineString, vertices))
    numbers = np.arange(len(vertices)).repeat(list(map(len, vertices)))
    return shapely.linestrings(np.concatenate(vertices), indices=numbers)


def geometry_array(shapes: Sequence[BaseGeometry | None], crs: Any) -> gpd.array.GeometryArray:
    # Given a list, numpy would ask each geometry of shapely 1.8 whether it is an array.
    data = np.fromiter(shapes, object, len(shapes))
    if _HAS_ARRAYS or gpd.options.use_pygeos:
        return gpd.array.from_shapely(data, crs=crs)
    return gpd.array.GeometryArray(data, crs=crs)


def wkb_of(shapes: Iterable[BaseGeometry | None]) -> Iterator[bytes | None]:
    """In the PostGIS dialect, the only one that shapely 1.8 writes."""
    write: Callable[[BaseGeometry], bytes] = shapely.to_wkb if _HAS_ARRAYS else _writer()
    return (None if shape is None else write(shape) for shape in shapes)


def _writer() -> Callable[[BaseGeometry], bytes]:
    from shapely.geos import WKBWriter, lgeos

    return WKBWriter(lgeos).write
