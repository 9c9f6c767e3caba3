"""The geometry of a layer's rows, as arrays in the working plane."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from shapely.geometry import Point, Polygon
from shapely.geometry.base import BaseGeometry

from ...data.input_layer import InputLayer, report_out_of_reach
from ...problems import Problems
from ...progress import UNWATCHED, Progress
from ...track.plane import Plane


class ShapePart(NamedTuple):
    """One point, line or polygon of a geometry, as arrays."""

    kind: str  # Point, LineString or Polygon
    lines: list[np.ndarray]  # a polygon's rings; else one. Columns x, y and perhaps z


def parts_of(shape: BaseGeometry) -> Iterator[ShapePart]:
    if hasattr(shape, "geoms"):
        for member in shape.geoms:
            yield from parts_of(member)
    elif not shape.is_empty:
        kind = "Point" if isinstance(shape, Point) else "Polygon" if isinstance(shape, Polygon) else "LineString"
        lines = [shape.exterior, *shape.interiors] if kind == "Polygon" else [shape]
        yield ShapePart(kind, [np.array(line.coords, float) for line in lines])


def in_plane(
    layer: InputLayer, plane: Plane, problems: Problems, progress: Progress = UNWATCHED
) -> dict[int, list[ShapePart]]:
    """By InputRow.index. A row that cannot be brought into the plane is reported and left out."""
    drawn = [(row, list(parts_of(row.geometry))) for row in progress.each(layer.rows) if row.geometry is not None]
    lines = [line for _, parts in drawn for part in parts for line in part.lines]
    if not lines or layer.crs is None:
        return {}
    points = plane.project(np.concatenate([line[:, :2] for line in lines]), layer.crs)
    progress.stop_if_cancelled()
    for line, end in zip(lines, accumulate(map(len, lines)), strict=True):
        line[:, :2] = points[end - len(line) : end]
    all_fit = not np.isnan(points).any()
    found = {}
    for row, parts in drawn:
        if all_fit or not any(np.isnan(line[:, 0]).any() for part in parts for line in part.lines):
            found[row.index] = parts
        else:
            report_out_of_reach(problems, layer, row)
    return found
