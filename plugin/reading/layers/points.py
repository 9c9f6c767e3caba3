"""Put level crossings, buffer stops and other points on the tracks that they concern."""

import numpy as np

from ...data.input_layer import InputLayer, report
from ...data.survey import facing
from ...i18n import tr
from ...problems import Problems
from ...track.addresses import Addresses
from ...track.network import Network, Position
from ...track.plane import Plane
from ...track.trackside import Mark
from ..fields.value_synonyms import POINT_KIND
from .positions import RowPlaces, compare_km, find_rows
from .shapes import in_plane
from .signals import unique_ids
from .unchecked_kinds import report_unchecked_kinds

_REACH = 100.0
# How much further off than the nearest a track can be and still be concerned.
_ACROSS_THE_LINE = dict.fromkeys(("level_crossing", "portal", "block_cabin", "halt", "station", "rack_start"), 15.0)
_NEXT_TRACK = 6.5
_BETWEEN_TWO = 0.75
_AS_GIVEN = ("name", "width", "length", "barriers", "own_signal", "speed")
_BUFFER_FROM_END = 100.0


def slips(layer: InputLayer, plane: Plane, problems: Problems) -> np.ndarray:
    """They shape the network, so they are read before there are km to find them by."""
    shapes = in_plane(layer, plane, problems)
    found = []
    for row in layer.rows:
        if row.values.get("kind") == "slip" and row.index in shapes:
            found.append(shapes[row.index][0].lines[0][0, :2])
        elif row.values.get("kind") == "slip":
            report(problems, layer, row, tr("A slip must be drawn as a point; by km it is left out."))
    return np.array(found).reshape(-1, 2)


def read_marks(layer: InputLayer, network: Network, addresses: Addresses, problems: Problems) -> list[Mark]:
    ids, marks = unique_ids(layer, problems), []
    report_unchecked_kinds(layer, POINT_KIND, problems)
    for found in find_rows(layer, network, addresses, _REACH, problems):
        values = found.row.values
        if (kind := values.get("kind", "slip")) == "slip":
            continue
        places = _concerned(found, kind)
        if kind == "buffer_stop":
            places = _buffer_stop(layer, found, places, problems)
        if places:
            compare_km(layer, found, places[0], problems)
        facts = {name: values[name] for name in _AS_GIVEN if name in values}
        setback = values.get("width", 0.0) / 2 if kind == "level_crossing" else 0.0
        for at in places:
            one_way = facing(at, values["direction"]) if "direction" in values else None
            marks.append(Mark(ids[found.row.index], kind, one_way or at, not one_way, setback, **facts))
    return marks


def _concerned(found: RowPlaces, kind: str) -> list[Position]:
    if found.distances is None:
        return found.places
    reach = found.distances[0] + _ACROSS_THE_LINE.get(kind, _BETWEEN_TWO)
    for gap in found.distances if kind == "level_crossing" else ():  # a road goes on across a wide station
        reach = max(reach, gap + _NEXT_TRACK) if gap <= reach else reach
    first = found.places[0].traits
    return [
        at
        for gap, at in zip(found.distances, found.places, strict=True)
        if gap <= reach and (at.traits.tunnel, at.traits.bridge) == (first.tunnel, first.bridge)
    ]


def _buffer_stop(layer: InputLayer, found: RowPlaces, places: list[Position], problems: Problems) -> list[Position]:
    """It closes the nearest dead end; by km, each dead end that is there."""
    closing = []
    for at in places:
        ends = [(abs(at.track.end(way) - at.s), way) for way in (-1, 1) if at.track.is_dead_end(way)]
        if ends and min(ends)[0] <= _BUFFER_FROM_END:
            closing.append((*min(ends), at))
    if not closing:
        message = tr("It is not within {reach:g} m of the end of a track.", reach=_BUFFER_FROM_END)
        report(problems, layer, found.row, message, places[0].point())
        return places if len(places) == 1 else []
    least = min(gap for gap, _, _ in closing)
    closing = [one for one in closing if one[0] <= least + 1]
    for _, way, at in closing:
        at.track.buffered.add(way)
    return [at for _, _, at in closing]
