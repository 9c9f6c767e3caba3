"""An alignment's profile as a gradient table."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import NamedTuple

from ....i18n import tr
from ..typed_tables import Row
from .flaws import Report
from .stationing import SAME, Stationing

OVERLAP = 0.5  # m that rounding can make of two vertical curves that touch


class ProfileVertex(NamedTuple):
    """Where two gradients meet, with the curve that rounds them."""

    station: float
    elevation: float
    radius: float = 0.0

    def moved(self, by: float, slope: float, radius: float) -> "ProfileVertex":
        return ProfileVertex(self.station + by, self.elevation + by * slope, radius)


def report_uncovered(profiles: list[list[ProfileVertex]], stations: Stationing, report: Report) -> None:
    covered = sum(
        max(0, min(each[-1].station, stations.end) - max(each[0].station, stations.start)) for each in profiles
    )
    if (missing := stations.end - stations.start - covered) > OVERLAP:
        report(tr("It has no profile over {length:.1f} m.", length=missing))


def gradient_rows(profiles: list[list[ProfileVertex]], stations: Stationing) -> list[Row]:
    return [
        {
            "km_from": stations.ahead(vertex.station),
            "km_to": stations.back(following.station),
            "gradient": round(1000 * slope_between(vertex, following), 6),
            "elevation": round(vertex.elevation, 4),
            "radius": round(vertex.radius, 3) or None,
        }
        for profile in profiles
        for vertex, following in pairwise(_within(profile, stations))
        if following.station - vertex.station > SAME
    ]


def _within(profile: list[ProfileVertex], stations: Stationing) -> list[ProfileVertex]:
    vertices = list(profile)
    low, high = max(vertices[0].station, stations.start), min(vertices[-1].station, stations.end)
    if high - low <= OVERLAP:
        return []
    for station in (low, high):
        _halve_curve(vertices, station)
        _cut(vertices, station)
    # A row that ran through a backward jump could not say which of two places its km means.
    for station in stations.repeats():
        if low + SAME < station < high - SAME:
            _cut(vertices, station)
    return [vertex for vertex in vertices if low <= vertex.station <= high]


def slope_between(vertex: ProfileVertex, following: ProfileVertex) -> float:
    return (following.elevation - vertex.elevation) / (following.station - vertex.station)


def _reach(vertices: list[ProfileVertex], index: int) -> float:
    """Half the length of a vertical curve."""
    if not 0 < index < len(vertices) - 1:
        return 0.0
    before, vertex, after = vertices[index - 1 : index + 2]
    return vertex.radius * abs(slope_between(vertex, after) - slope_between(before, vertex)) / 2


def _halve_curve(vertices: list[ProfileVertex], station: float) -> None:
    """Make two of a curve that spans a station, so that what lies on one side can be dropped."""
    nearest = bisect_left(vertices, station, key=lambda vertex: vertex.station)
    for index in (nearest, nearest - 1):
        reach = _reach(vertices, index)
        if reach and abs(station - vertices[index].station) < reach - 4 * SAME:
            before, vertex, after = vertices[index - 1 : index + 2]
            offset = station - vertex.station
            first = vertex.moved((offset - reach) / 2, slope_between(before, vertex), vertex.radius)
            second = vertex.moved((offset + reach) / 2, slope_between(vertex, after), vertex.radius)
            if before.station < first.station and second.station < after.station:
                vertices[index : index + 1] = [first, second]
                return


def _cut(vertices: list[ProfileVertex], station: float) -> None:
    """Have a vertex at exactly this station, without changing the profile."""
    index = bisect_right(vertices, station + SAME, key=lambda vertex: vertex.station) - 1
    vertex = vertices[index]
    if station - vertex.station > SAME:
        elevation = vertex.elevation + (station - vertex.station) * slope_between(vertex, vertices[index + 1])
        vertices.insert(index + 1, ProfileVertex(station, elevation))
    elif index == 0 or vertices[index - 1].station < station:
        vertices[index] = vertex._replace(station=station)
