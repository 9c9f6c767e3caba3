"""Find rows on the network, by their point or by their km."""

from typing import NamedTuple

import numpy as np

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr
from ...problems import Problems
from ...progress import UNWATCHED, Progress
from ...track.addresses import Addresses, NoSuchPlace
from ...track.network import Network, Position
from ...track.polyline import cross, within
from .shapes import in_plane

_PAST_THE_END = 3.0
_KM_DISAGREES = 5.0


class RowPlaces(NamedTuple):
    """A row of an input, with the places on the network where it may lie."""

    row: InputRow
    places: list[Position]  # by distance from the point; or, for a km, the reference track first
    xy: np.ndarray | None = None  # where it is drawn
    distances: list[float] | None = None


def find_rows(
    layer: InputLayer,
    network: Network,
    addresses: Addresses,
    reach: float,
    problems: Problems,
    progress: Progress = UNWATCHED,
) -> list[RowPlaces]:
    """In the layer's order, without the rows that have no place, which are reported."""
    shapes = in_plane(layer, network.plane, problems, progress.part(0, 0.4))
    usable = [row for row in layer.rows if not row.unreadable & {"line", "track"}]
    drawn = [row for row in usable if row.index in shapes]
    points = np.array([shapes[row.index][0].lines[0][0, :2] for row in drawn]).reshape(-1, 2)
    found = []
    for row, xy, near in zip(
        progress.part(0.4, 0.8).each(drawn), points, network.near_each(points, reach), strict=True
    ):
        near = [(gap, at) for gap, at in near if not _is_past_the_end(at, xy)]
        if not near:
            report(
                problems,
                layer,
                row,
                tr("No track passes within {reach:g} m of it, so it is left out.", reach=reach),
                xy,
            )
            continue
        named = [(gap, at) for gap, at in near if _fits(row, at, strictly=True)]
        if not (named := named or [(gap, at) for gap, at in near if _fits(row, at, strictly=False)]):
            message = tr("The line or track that it names does not pass by it. Its point decides.")
            report(problems, layer, row, message, xy)
        near = named or near
        found.append(RowPlaces(row, [at for _, at in near], xy, [gap for gap, _ in near]))

    by_km = [row for row in usable if row.geometry is None and "km" in row.values]
    asked = [(row.values.get("line"), row.values["km"], row.values.get("track")) for row in by_km]
    for row, places in zip(progress.part(0.8, 1).each(by_km), addresses.find_all(asked), strict=True):
        if isinstance(places, NoSuchPlace):
            report(problems, layer, row, str(places))
        else:
            found.append(RowPlaces(row, places))
    return sorted(found, key=lambda one: one.row.index)


def left_of_train(at: Position, xy: np.ndarray) -> float:
    return float(cross(at.heading(), xy - at.point()))


def square_to(at: Position, xy: np.ndarray) -> Position:
    """The place from which `xy` was set off. Beside a kink in the centreline that is not quite the nearest."""
    for _ in range(8):
        along = float((xy - at.point()) @ at.heading()) * at.way
        if not 0.0005 < abs(along) < _PAST_THE_END:
            break
        at = at._replace(s=within(at.s + along, 0.0, at.track.length))
    return at


def compare_km(layer: InputLayer, found: RowPlaces, at: Position, problems: Problems) -> None:
    written, true = found.row.values.get("km"), at.km
    if found.xy is not None and written and true and abs(written.chainage - true.chainage) > _KM_DISAGREES:
        message = tr(
            "Its km is {written}, but its point lies at {true}. The point decides.", written=written, true=true
        )
        report(problems, layer, found.row, message, found.xy)


def _is_past_the_end(at: Position, xy: np.ndarray) -> bool:
    return at.s in (0.0, at.track.length) and abs((xy - at.point()) @ at.heading()) > _PAST_THE_END


def _fits(row: InputRow, at: Position, strictly: bool) -> bool:
    line, name = row.values.get("line"), row.values.get("track")
    if line is None and name is None:
        return True
    lines, names = {None, at.line}, {None, at.traits.track, at.reversed().traits.track}
    return (line in lines or (at.line is None and not strictly)) and (
        name in names or (len(names) == 1 and not strictly)
    )
