"""Km to point and point to km, on a line of 50 km and 5,001 vertices."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from qgis.core import QgsGeometry, QgsPointXY
from shapely.geometry import LineString, Point

from ..plugin.inputs import Inputs
from ..plugin.progress import UNWATCHED
from ..plugin.reading.layers.survey import read_line
from ..plugin.settings import Settings
from ..plugin.track.addresses import Addresses
from ..plugin.track.km import Km
from ..plugin.track.places import nearest_places
from ..plugin.writing.results.referencing import MEASURING_REACH
from .railways import CRS, ORIGIN, Axis
from .timing import Row, command_line, side_by_side

_LENGTH = 50_000
_BATCH = 10_000  # as many as the commands take at a time
_ROWS = 100_000


def rows(folder: Path) -> Iterator[Row]:
    axis = Axis(ORIGIN, 0.6 * np.sin(np.arange(0, _LENGTH, 25.0) / 900))
    shape, random = LineString(axis.at(np.arange(0, _LENGTH + 1, 10.0))), np.random.default_rng(1)
    files = {"tracks": folder / "line.gpkg", "km_posts": folder / "posts.gpkg"}
    gpd.GeoDataFrame(geometry=[shape], crs=CRS).to_file(files["tracks"])
    posts = [{"km": km, "geometry": Point(axis.at(km * 1000.0, 3.0))} for km in range(_LENGTH // 1000 + 1)]
    gpd.GeoDataFrame(posts, crs=CRS).to_file(files["km_posts"])
    line = read_line(Inputs(**files), Settings(), UNWATCHED)
    network, plane, peer = line.network, line.network.plane, QgsGeometry.fromWkt(shape.wkt)

    metres = random.uniform(1, _LENGTH - 1, _ROWS).round(1)
    xy = axis.at(metres, random.uniform(-10, 10, _ROWS))
    some, ordinary = metres[:_BATCH], np.full(_BATCH, np.nan)
    distances, points = some.tolist(), [Point(pair) for pair in xy[:_BATCH].tolist()]
    peer_points = [QgsGeometry.fromPointXY(QgsPointXY(*pair)) for pair in xy[:_BATCH].tolist()]
    array = np.fromiter(points, object, _BATCH)
    has_arrays = hasattr(shapely, "line_locate_point")

    def locate() -> np.ndarray:
        """All the rows, on a network that has converted nothing yet."""
        addresses = Addresses(replace(network))
        batches = (addresses.plain_places(None, part, ordinary, None) for part in metres.reshape(-1, _BATCH))
        return np.concatenate([places.coordinates(np.zeros(_BATCH)) for places in batches])

    def measure() -> tuple[np.ndarray, np.ndarray]:
        inside = plane.project(xy[:_BATCH], plane.crs)
        places = nearest_places(network, inside, MEASURING_REACH)
        return places.kms()[0], places.offsets(inside)[0]

    if not (np.abs(locate() - axis.at(metres)).max() < 0.5 and np.abs(measure()[0] - some).max() < 0.5):
        raise RuntimeError("The answers are wrong, so their speed does not count.")
    times = side_by_side(
        {
            "ours": locate,
            "`QgsGeometry.interpolate`": lambda: [peer.interpolate(distance) for distance in distances],
            "shapely": (lambda: shapely.line_interpolate_point(shape, some))
            if has_arrays
            else lambda: [shape.interpolate(distance) for distance in distances],
        }
    )
    times["ours"] *= _BATCH / _ROWS
    yield _row("Km to point, in bulk", times, 10)
    times = side_by_side(
        {
            "ours": measure,
            "`QgsGeometry.lineLocatePoint`": lambda: [peer.lineLocatePoint(point) for point in peer_points],
            "shapely": (lambda: shapely.line_locate_point(shape, array))
            if has_arrays
            else lambda: [shape.project(point) for point in points],
        },
        rounds=3,
    )
    yield _row("Point to km, in bulk", times, 5)

    pd.DataFrame({"km": [str(Km(one)) for one in metres.tolist()]}).to_csv(folder / "table.csv", index=False)
    gpd.GeoDataFrame(geometry=gpd.points_from_xy(*xy.T), crs=CRS).to_file(folder / "features.gpkg")
    for command, role, file in (("locate", "table", "table.csv"), ("measure", "features", "features.gpkg")):
        run = command_line(command, files | {role: folder / file}, folder / f"{command}.gpkg")
        yield Row(f"The whole `{command}` command, {_ROWS:,} rows", f"{run.cpu / _ROWS * 1e6:.0f} µs a row")


def _row(work: str, times: dict[str, float], factor: int) -> Row:
    each = {name: seconds / _BATCH * 1e6 for name, seconds in times.items()}
    ours = each.pop("ours")
    gain = min(each.values()) / ours
    peers = "; ".join(f"{name} {time:.3g} µs" for name, time in each.items())
    return Row(work, f"{ours:.2g} µs, {gain:.1f} times the faster", peers, f"{factor} times", gain >= factor)
