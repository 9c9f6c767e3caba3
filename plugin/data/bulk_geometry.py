"""Many geometries at a time, by the quickest way that the installed shapely has."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ..libraries import require

_HAS_ARRAYS = hasattr(shapely, "linestrings")  # from shapely 2


def geo_frame(table: pd.DataFrame, shapes: Sequence[BaseGeometry | None], crs: CRS | None) -> pd.DataFrame:
    """A GeoDataFrame. This is the only use of geopandas, which a check does not need."""
    require("geopandas")
    import geopandas as gpd

    # Given a list, numpy would ask each geometry of shapely 1.8 whether it is an array.
    data = np.fromiter(shapes, object, len(shapes))
    array = gpd.array.from_shapely if _HAS_ARRAYS or gpd.options.use_pygeos else gpd.array.GeometryArray
    return gpd.GeoDataFrame(table, geometry=array(data, crs=crs))


def wkb_of(shapes: Iterable[BaseGeometry | None]) -> Iterator[bytes | None]:
    """In the PostGIS dialect, the only one that shapely 1.8 writes."""
    write: Callable[[BaseGeometry], bytes] = shapely.to_wkb if _HAS_ARRAYS else _writer()
    return (None if shape is None else write(shape) for shape in shapes)


def from_wkb(data: Sequence[bytes]) -> Sequence[BaseGeometry]:
    if _HAS_ARRAYS:
        return shapely.from_wkb(np.array(data, object))
    from shapely.geos import WKBReader, lgeos

    return list(map(WKBReader(lgeos).read, data))


def _writer() -> Callable[[BaseGeometry], bytes]:
    from shapely.geos import WKBWriter, lgeos

    return WKBWriter(lgeos).write
