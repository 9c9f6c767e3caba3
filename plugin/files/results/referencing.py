"""Km to points, and points to km."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...i18n import tr
from ...progress import Progress
from ...track.network import Position
from ..layer import Layer, Row
from ..survey import Line
from ..survey.positions import facing, find_rows, left_of_train
from ..survey.shapes import in_plane, report
from .drawing import Rows, address, drawn

_MEASURING_REACH = 5000.0
_RESTATED = ("line", "track", "km", "offset")


def located_layer(table: Layer, line: Line, progress: Progress) -> pd.DataFrame:
    rows, numbers = [], []
    for found in progress.each(find_rows(table, line.network, line.addresses, 0.0, line.problems)):
        row, at = found.row, found.places[0]
        side, offset = row.values.get("side"), row.values.get("offset", 0.0)
        if offset and side is None:
            report(line.problems, table, row, tr("It has an offset but no side, so it is put on the centreline."))
        seen_from = facing(at, row.values.get("direction", "increasing")) or at
        left = {"left": 1, "right": -1}.get(side or "", 0) * abs(offset) * seen_from.way * at.way
        rows.append(address(at) | _beside(left) | {"geometry": at.point(left)})
        numbers.append(row.index)
    return _with_own("located", rows, table, numbers, line)


def measured_layer(features: Layer, line: Line, progress: Progress) -> pd.DataFrame:
    network = line.network
    middles = replace(features, rows=[_at_its_middle(row) for row in features.rows])
    shapes = in_plane(middles, network.plane, line.problems)
    drawn_rows = [row for row in features.rows if row.index in shapes]
    points = np.array([shapes[row.index][0].lines[0][0, :2] for row in drawn_rows]).reshape(-1, 2)
    near = network.index.nearest(points, _MEASURING_REACH)
    nearest = {
        point: Position(network.tracks[track], s)
        for point, track, s in zip(*(c.tolist() for c in near[:3]), strict=True)
    }
    rows: Rows = []
    numbers = []
    for number, row in enumerate(progress.each(drawn_rows)):
        xy = points[number]
        at = _on_named_track(row, nearest.get(number), xy, line)
        if at is None or (at := facing(at, "increasing")) is None:
            message = tr("No track of its line that has a km passes within {reach:g} m of it.", reach=_MEASURING_REACH)
            report(line.problems, features, row, message, xy)
            continue
        gap = float(np.hypot(*(xy - at.point())))
        if at.s in (0.0, at.track.length) and gap - abs(left_of_train(at, xy)) > 1:
            report(line.problems, features, row, tr("It lies beyond the track's end, and has that end's km."), xy)
        rows.append(address(at) | _beside(np.copysign(gap, left_of_train(at, xy))) | {"geometry": xy})
        numbers.append(row.index)
    return _with_own("measured", rows, features, numbers, line)


def _at_its_middle(row: Row) -> Row:
    shape = row.geometry
    if shape is None or shape.geom_type == "Point":
        return row
    return replace(
        row, geometry=shape.interpolate(0.5, normalized=True) if "Line" in shape.geom_type else shape.centroid
    )


def _on_named_track(row: Row, nearest: Position | None, xy: np.ndarray, line: Line) -> Position | None:
    wanted, name = row.values.get("line"), row.values.get("track")

    def fits(at: Position) -> bool:
        return (
            bool(at.track.scale)
            and at.line in (wanted or at.line, None)
            and at.traits.track in (name or at.traits.track, None)
        )

    if nearest is None or fits(nearest):
        return nearest
    return next((at for _, at in line.network.near(xy, _MEASURING_REACH) if fits(at)), None)


def _beside(left: float) -> dict[str, object]:
    """As seen looking the way that the km grow."""
    offset = round(abs(float(left)), 3)
    return {"offset": offset, "side": None if not offset else "left" if left > 0 else "right"}


def _with_own(name: str, rows: Rows, layer: Layer, numbers: list[int], line: Line) -> pd.DataFrame:
    """The user's columns are kept, but for those that ours of the same name restate."""
    for row, number in zip(rows, numbers, strict=True):
        row.update((field, layer.rows[number].values.get(field)) for field in ("line", "track") if row[field] is None)
    restated = [column for field, column in layer.matched.items() if column.lower() == field and field in _RESTATED]
    return drawn(name, rows, line.network.plane, layer.table.drop(columns=restated).iloc[numbers])
