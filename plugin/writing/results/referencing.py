"""Km to points, and points to km. The rows go through arrays, and only a doubtful one is looked at on its own."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ...data.input_layer import InputLayer, InputRow, report, report_out_of_reach
from ...data.survey import LineSurvey, facing
from ...i18n import tr
from ...progress import Progress
from ...track.addresses import NoSuchPlace
from ...track.km import Km
from ...track.network import Position
from ...track.places import NOWHERE, Places, nearest_places
from ...track.scale import km_arrays
from ..output_layer import Columns, PackedLayer, drawn_of
from .row_geometry import point_columns

MEASURING_REACH = 5000.0
_RESTATED = ("line", "track", "km", "offset")
_BATCH = 10_000  # rows between two looks at the cancel button


class _Found(NamedTuple):
    """One entry for each row of a batch."""

    places: Places
    left: np.ndarray  # looking the way that the km grow
    xy: np.ndarray  # in the tracks' CRS


def located_layer(table: InputLayer, line: LineSurvey, progress: Progress) -> PackedLayer:
    rows = [row for row in table.rows if "km" in row.values and not row.unreadable & {"line", "track"}]
    return _layer("located", _located, rows, table, line, progress)


def measured_layer(features: InputLayer, line: LineSurvey, progress: Progress) -> PackedLayer:
    rows = [row for row in features.rows if row.geometry is not None]
    return _layer("measured", _measured, rows, features, line, progress)


def _located(rows: list[InputRow], table: InputLayer, line: LineSurvey) -> _Found:
    chainage, long_km = km_arrays([row.values["km"] for row in rows])
    by_track = defaultdict(list)
    for number, row in enumerate(rows):
        by_track[row.values.get("line"), row.values.get("track")].append(number)
    track, s = np.empty(len(rows), int), np.empty(len(rows))
    for (wanted, name), own in by_track.items():
        plain = line.addresses.plain_places(wanted, chainage[own], long_km[own], name)
        track[own], s[own] = plain.track, plain.s

    doubtful = np.flatnonzero(track == NOWHERE).tolist()
    asked = [(values.get("line"), values["km"], values.get("track")) for values in (rows[n].values for n in doubtful)]
    settled: dict[int, Position | None] = {}
    for number, found in zip(doubtful, line.addresses.find_all(asked), strict=True):
        if isinstance(found, NoSuchPlace):
            report(line.problems, table, rows[number], str(found))
        else:
            settled[number] = found[0]
    places, left = Places(line.network, track, s).changed(settled), np.zeros(len(rows))
    for number, row in enumerate(rows):
        if row.values.get("offset") and places.track[number] != NOWHERE:
            left[number] = _left(row, places.position(number), table, line)
    return _Found(places, left, places.coordinates(left))


def _left(row: InputRow, at: Position, table: InputLayer, line: LineSurvey) -> float:
    if (side := row.values.get("side")) is None:
        report(line.problems, table, row, tr("It has an offset but no side, so it is put on the centreline."))
    seen_from = facing(at, row.values.get("direction", "increasing")) or at
    return {"left": 1, "right": -1}.get(side or "", 0) * abs(row.values["offset"]) * seen_from.way * at.way


def _measured(rows: list[InputRow], features: InputLayer, line: LineSurvey) -> _Found:
    plane = line.network.plane
    points = plane.project(np.array([_middle(row.geometry) for row in rows]), features.crs or plane.crs)
    places = nearest_places(line.network, points, MEASURING_REACH)
    others: dict[int, Position | None] = {}
    nearest = zip(rows, ~np.isnan(places.kms()[0]), places.lines(), places.track_names(), strict=True)
    for number, (row, has_km, own_line, name) in enumerate(nearest):
        if not (has_km and _fits(row, own_line, name)):
            others[number] = _on_named_track(row, points[number], features, line)
    places = places.changed(others)
    left, square = places.offsets(points)
    for number in np.flatnonzero(places.at_an_end() & (np.abs(left) - np.abs(square) > 1)).tolist():
        message = tr("It lies beyond the track's end, and has that end's km.")
        report(line.problems, features, rows[number], message, points[number])
    return _Found(places, left, line.network.plane.unproject(points))


def _middle(shape: BaseGeometry) -> tuple[float, ...]:
    if not isinstance(shape, Point):
        shape = shape.interpolate(0.5, normalized=True) if "Line" in shape.geom_type else shape.centroid
    return shape.coords[0][:2]


def _fits(row: InputRow, line: str | None, name: str | None) -> bool:
    return line in (row.values.get("line") or line, None) and name in (row.values.get("track") or name, None)


def _on_named_track(row: InputRow, xy: np.ndarray, features: InputLayer, line: LineSurvey) -> Position | None:
    if np.isnan(xy).any():
        report_out_of_reach(line.problems, features, row)
        return None
    for reach in (MEASURING_REACH / 100, MEASURING_REACH):  # it is usually the next track
        for _, at in line.network.near(xy, reach):
            if at.track.scale and _fits(row, at.line, at.traits.track):
                return at
    message = tr("No track of its line that has a km passes within {reach:g} m of it.", reach=MEASURING_REACH)
    report(line.problems, features, row, message, xy)
    return None


def _layer(
    name: str,
    find: Callable[[list[InputRow], InputLayer, LineSurvey], _Found],
    rows: list[InputRow],
    layer: InputLayer,
    line: LineSurvey,
    progress: Progress,
) -> PackedLayer:
    """The user's columns are kept, but for those that ours of the same name restate."""
    columns: Columns = defaultdict(list)
    kept: list[int] = []
    for start in progress.each(range(0, len(rows), _BATCH)):
        batch = rows[start : start + _BATCH]
        found = find(batch, layer, line)
        (placed,) = (found.places.track != NOWHERE).nonzero()
        batch = [batch[number] for number in placed.tolist()]
        places = Places(line.network, found.places.track[placed], found.places.s[placed])
        xy = found.xy[placed]
        for field, cells in (_addresses(batch, places) | _beside(found.left[placed]) | point_columns(name, xy)).items():
            columns[field].extend(cells)
        kept += [row.index for row in batch]
    restated = [column for field, column in layer.matched.items() if column.lower() == field and field in _RESTATED]
    own = layer.table.drop(columns=restated).iloc[kept]
    return drawn_of(name, columns, len(kept), line.network.plane.crs, own, progress)


def _addresses(rows: list[InputRow], places: Places) -> Columns:
    chainage, long_km = (column.tolist() for column in places.kms())
    kms = [Km(one, None if math.isnan(whole) else int(whole)) for one, whole in zip(chainage, long_km, strict=True)]
    return {
        "line": [ours or row.values.get("line") for row, ours in zip(rows, places.lines(), strict=True)],
        "track": [ours or row.values.get("track") for row, ours in zip(rows, places.track_names(), strict=True)],
        "km": [str(km) for km in kms],
        "chainage": [round(one, 2) for one in chainage],
    }


def _beside(left: np.ndarray) -> Columns:
    return {
        "offset": np.abs(left).round(3),
        "side": [None if not one else "left" if one > 0 else "right" for one in left.round(3).tolist()],
    }
