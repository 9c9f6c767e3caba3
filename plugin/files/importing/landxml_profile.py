"""An alignment's profile as a gradient table."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import NamedTuple

from ...i18n import tr
from .frames import Row
from .landxml_stations import SAME, Stations
from .landxml_values import Flaw, Report, UnknownCurve, Values, label, numbers
from .safe_xml import Node

OVERLAP = 0.5  # m that rounding can make of two vertical curves that touch


class Vertex(NamedTuple):
    """Where two gradients meet, with the curve that rounds them."""

    station: float
    elevation: float
    radius: float = 0.0

    def moved(self, by: float, slope: float, radius: float) -> "Vertex":
        return Vertex(self.station + by, self.elevation + by * slope, radius)


def read_gradients(alignment: Node, stations: Stations, values: Values, report: Report) -> list[Row]:
    taken: list[list[Vertex]] = []
    for node in (node for profile in alignment.all("Profile") for node in profile.all("ProfAlign")):
        try:
            vertices = _vertices(node, values)
        except Flaw as flaw:
            report(tr("{element} is left out. {cause}", element=label(node), cause=flaw))
            continue
        low, high = max(vertices[0].station, stations.start), min(vertices[-1].station, stations.end)
        if high - low <= SAME:
            report(tr("{element} is left out: it lies beyond the end.", element=label(node)))
        elif any(other[0].station < high - OVERLAP and low + OVERLAP < other[-1].station for other in taken):
            report(tr("{element} is left out: an earlier profile covers the same stretch.", element=label(node)))
        else:
            for station in (low, high, *(station for station in stations.repeats() if low < station < high)):
                _cut(vertices, station)
            taken.append([vertex for vertex in vertices if low <= vertex.station <= high])
    missing = stations.end - stations.start - sum(part[-1].station - part[0].station for part in taken)
    if missing > OVERLAP:
        report(tr("It has no profile over {length:.1f} m.", length=missing))
    return [
        {
            "km_from": stations.ahead(vertex.station),
            "km_to": stations.back(following.station),
            "gradient": round(1000 * _slope(vertex, following), 6),
            "elevation": round(vertex.elevation, 4),
            "radius": round(vertex.radius, 3) or None,
        }
        for part in sorted(taken)
        for vertex, following in pairwise(part)
        if following.station - vertex.station > SAME
    ]


def _slope(vertex: Vertex, following: Vertex) -> float:
    return (following.elevation - vertex.elevation) / (following.station - vertex.station)


def _reach(vertices: list[Vertex], index: int) -> float:
    """Half the length of a vertical curve."""
    if not 0 < index < len(vertices) - 1:
        return 0.0
    before, vertex, after = vertices[index - 1 : index + 2]
    return vertex.radius * abs(_slope(vertex, after) - _slope(before, vertex)) / 2


def _vertices(profile: Node, values: Values) -> list[Vertex]:
    nodes: list[Node] = []
    corners: list[Vertex] = []
    for node in profile.children:
        if node.tag == "Feature":
            continue
        if node.tag not in ("PVI", "CircCurve", "ParaCurve", "UnsymParaCurve"):
            raise UnknownCurve(node.tag)
        found = numbers(node.text, node)
        if len(found) != 2:
            raise Flaw(tr("{element} needs a station and an elevation.", element=label(node)))
        corner = Vertex(found[0] * values.unit, found[1] * values.elevation_unit)
        if corners and corner == corners[-1] and node.tag == "PVI":
            continue
        if corners and corner.station - corners[-1].station <= abs(corner.elevation - corners[-1].elevation) + 1e-6:
            raise Flaw(tr("{element} is out of order, or makes a step.", element=label(node)))
        nodes.append(node)
        corners.append(corner)
    if len(corners) < 2:
        raise Flaw(tr("A profile needs at least two points."))

    vertices, reached = [corners[0]], corners[0].station
    for node, before, corner, after in zip(nodes[1:], corners, corners[1:], corners[2:], strict=False):
        curve, back, ahead = _curve(node, corner, _slope(before, corner), _slope(corner, after), values)
        is_in_order = vertices[-1].station < curve[0].station and curve[-1].station < after.station
        is_clear = corner.station - back > reached - OVERLAP and corner.station + ahead < after.station + OVERLAP
        if not (is_in_order and is_clear):
            raise Flaw(tr("{element} is too long for the gradients beside it.", element=label(node)))
        vertices += curve
        reached = corner.station + ahead
    return [*vertices, corners[-1]]


def _curve(
    node: Node, corner: Vertex, before: float, after: float, values: Values
) -> tuple[list[Vertex], float, float]:
    """The vertices of a vertical curve, and how far it reaches back and ahead."""
    change = abs(after - before)
    if node.tag == "PVI" or change < 1e-9:
        return [corner], 0.0, 0.0
    if node.tag == "UnsymParaCurve":
        back, ahead = abs(values.required(node, "lengthIn")), abs(values.required(node, "lengthOut"))
        if min(back, ahead) <= SAME:
            return [corner], 0.0, 0.0
        # Two plain parabolas, which share a tangent at the corner's station.
        radius = (back + ahead) / change
        first = corner.moved(-back / 2, before, radius * back / ahead)
        return [first, corner.moved(ahead / 2, after, radius * ahead / back)], back, ahead
    stated = values.optional(node, "radius") if node.tag == "CircCurve" else None
    radius = abs(stated or values.required(node, "length") / change)
    return [corner._replace(radius=radius)], radius * change / 2, radius * change / 2


def _cut(vertices: list[Vertex], station: float) -> None:
    """Put a vertex at a station without changing the profile: a curve that spans it becomes two."""
    nearest = bisect_left(vertices, station, key=lambda vertex: vertex.station)
    for index in (nearest, nearest - 1):
        reach = _reach(vertices, index)
        if reach and abs(station - vertices[index].station) < reach - SAME:
            before, vertex, after = vertices[index - 1 : index + 2]
            offset = station - vertex.station
            first = vertex.moved((offset - reach) / 2, _slope(before, vertex), vertex.radius)
            second = vertex.moved((offset + reach) / 2, _slope(vertex, after), vertex.radius)
            if before.station < first.station and second.station < after.station:
                vertices[index : index + 1] = [first, second]
                break
    index = bisect_right(vertices, station, key=lambda vertex: vertex.station) - 1
    if (vertex := vertices[index]).station < station:
        cut = vertex.moved(station - vertex.station, _slope(vertex, vertices[index + 1]), 0.0)
        vertices.insert(index + 1, cut._replace(station=station))
