"""Turn rows whose geometry is a route, or an array in the working plane, into a layer in the tracks' CRS."""

from typing import Any

import numpy as np
import pandas as pd

from ...data.result_fields import LAYERS
from ...progress import UNWATCHED, Progress
from ...track.network import Network, Position
from ...track.paths import TrackPath
from ...track.plane import Plane
from .. import packed_geometry
from ..output_layer import Columns, PackedLayer, columns_of, drawn_of

Rows = list[dict[str, Any]]

_BATCH = 2000  # rows between two looks at the cancel button


def drawn(
    name: str, rows: Rows, plane: Plane, own: pd.DataFrame | None = None, progress: Progress = UNWATCHED
) -> PackedLayer:
    """A row's "geometry" is a point or a line, as the layer has it, or None.

    It gets `x` and `y` if the layer has them, and a "heading" becomes its `bearing`.
    """
    columns = columns_of(rows, progress)
    plans, headings = columns.pop("geometry", []), columns.pop("heading", None)
    shaped = np.array([number for number, plan in enumerate(plans) if plan is not None], int)
    for start in range(0, len(shaped), _BATCH):
        progress.reach(start / len(shaped))
        some = shaped[start : start + _BATCH]
        own_plans = [plans[number] for number in some.tolist()]
        if LAYERS[name].geometry == "Point":
            xy = np.array(own_plans)
            found = point_columns(name, plane.unproject(xy))
            if headings:
                found["bearing"] = plane.bearings(xy, np.array([headings[number] for number in some])).round(1)
        else:
            found = {
                "geometry": packed_geometry.lines(plane.unproject(np.concatenate(own_plans)), list(map(len, own_plans)))
            }
        for field, cells in found.items():
            if field not in columns:
                columns[field] = np.empty(len(rows), object)
            columns[field][some] = np.fromiter(cells, object, len(some))
    return drawn_of(name, columns, len(rows), plane.crs, own, progress)


def drawn_along(name: str, rows: Rows, network: Network, progress: Progress = UNWATCHED) -> PackedLayer:
    """A row's "geometry" is a Route."""
    columns = columns_of(rows, progress)
    columns["geometry"] = stretches_drawn(columns.get("geometry", []), network, progress)
    return drawn_of(name, columns, len(rows), network.plane.crs, progress=progress)


def stretches_drawn(routes: list[TrackPath | None], network: Network, progress: Progress) -> packed_geometry.Shapes:
    """Several rules often measure one stretch, which is drawn once."""
    keys = [route and tuple(route.legs) for route in routes]
    distinct = [(key, route) for key, route in dict(zip(keys, routes, strict=True)).items() if route]
    shapes: dict[object, packed_geometry.PackedGeometry | None] = {}
    for start in range(0, len(distinct), _BATCH):
        progress.reach(start / len(distinct))
        lines = {key: route.polyline(network.on_the_map) for key, route in distinct[start : start + _BATCH]}
        vertices = list(lines.values())
        shapes.update(
            zip(lines, packed_geometry.lines(np.concatenate(vertices), list(map(len, vertices))), strict=True)
        )
    return list(map(shapes.get, keys))


def point_columns(name: str, xy: np.ndarray) -> Columns:
    """Of points in the tracks' CRS."""
    has_xy = any(field.name == "x" for field in LAYERS[name].fields)
    return {"geometry": packed_geometry.points(xy)} | ({"x": xy[:, 0], "y": xy[:, 1]} if has_xy else {})


def address(at: Position) -> dict[str, Any]:
    km = at.km
    return {"line": at.line, "track": at.traits.track, "km": km and str(km), "chainage": km and round(km.chainage, 2)}


def rounded(value: float | None, decimals: int = 1) -> float | None:
    return None if value is None else round(value, decimals)
