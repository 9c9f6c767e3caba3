"""Turn rows whose geometry is an array in the working plane into a layer in the tracks' CRS."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry import LineString, Point

from ...track.network import Position
from ...track.plane import Plane
from ..frames import frame
from ..schema import LAYERS

Rows = list[dict[str, Any]]


def drawn(name: str, rows: Rows, plane: Plane, own: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row's "geometry" is a point, a line or None. It gets `x` and `y` if the layer has them, and a "heading" becomes
    its `bearing`. All are projected in one call, which is many times quicker than row by row.
    """
    shaped = [row for row in rows if row.get("geometry") is not None]
    if shaped:
        lines = [np.reshape(row["geometry"], (-1, 2)) for row in shaped]
        _add_bearings(shaped, lines, plane)
        points, ends = plane.unproject(np.concatenate(lines)), np.cumsum([len(line) for line in lines]).tolist()
        has_xy = any(field.name == "x" for field in LAYERS[name].fields)
        for row, start, end in zip(shaped, [0, *ends], ends, strict=False):
            row["geometry"] = Point(points[start]) if end - start == 1 else LineString(points[start:end])
            if has_xy:
                row["x"], row["y"] = points[start]
    return frame(name, rows, plane.crs, own)


def address(at: Position) -> dict[str, Any]:
    km = at.km
    return {"line": at.line, "track": at.traits.track, "km": km and str(km), "chainage": km and round(km.chainage, 2)}


def rounded(value: float | None, decimals: int = 1) -> float | None:
    return None if value is None else round(value, decimals)


def _add_bearings(rows: Rows, lines: Sequence[np.ndarray], plane: Plane) -> None:
    if "heading" in rows[0]:
        headings = np.array([row.pop("heading") for row in rows])
        for row, bearing in zip(rows, plane.bearings(np.array([line[0] for line in lines]), headings), strict=True):
            row["bearing"] = round(float(bearing), 1)
