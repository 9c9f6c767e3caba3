"""Which ways are railway tracks, and which of them a node is on or beside."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from shapely.geometry import Point

from ....i18n import tr
from ....problems import Problems
from .tags import OsmElement, parts

METRES_IN_DEGREE = 111_200  # of latitude; good enough to tell which way is nearest
NARROWEST = 750  # mm: below it are field and park railways

_LESSER = ("narrow_gauge", "light_rail")
TRACKS = ("rail", "preserved", *_LESSER)
_CLOSED = ("abandoned", "razed", "dismantled", "disused", "proposed", "construction")
_OTHERS = ("tram", "subway", "funicular", "monorail", "miniature", *_CLOSED)


@dataclass(eq=False)
class OsmWay:
    """A railway way of OpenStreetMap, which may or may not be one of our tracks."""

    element: OsmElement
    vertices: np.ndarray  # longitude + i × latitude
    left_out: str | None  # as what, if it is not one of our tracks

    @property
    def lines(self) -> list[str]:
        return parts(self.element.tags.get("ref", ""))

    @property
    def line(self) -> str | None:
        return next(iter(self.lines), None)

    @property
    def track(self) -> str | None:
        return self.element.tags.get("railway:track_ref")


class WayNearNode(NamedTuple):
    """A way that passes through or beside a node."""

    way: OsmWay
    distance: float  # m
    heading: complex  # of the way as drawn
    foot: complex  # metres from the node to the nearest point of the way


def offset(origin: complex, target: complex | np.ndarray) -> complex | np.ndarray:
    """Metres east + i × metres north."""
    step = (target - origin) * METRES_IN_DEGREE
    return step.real * math.cos(math.radians(origin.imag)) + 1j * step.imag


def at_offset(origin: complex, step: complex) -> complex:
    """The reverse of `offset`."""
    return origin + complex(step.real / math.cos(math.radians(origin.imag)), step.imag) / METRES_IN_DEGREE


class WayIndex:
    """The railway ways of one file, indexed to find those on or beside a node."""

    def __init__(self, elements: list[OsmElement], problems: Problems) -> None:
        self._ways = [way for element in elements for way in _ways_of(element, problems)]
        self._at: defaultdict[complex, list[OsmWay]] = defaultdict(list)
        for way in self._ways:
            for vertex in set(way.vertices.tolist()):
                self._at[vertex].append(way)
        self._bounds = np.array([way.element.geometry.bounds for way in self._ways]).reshape(-1, 4).T
        self._leave_out_tramways()
        self.tracks = [way for way in self._ways if not way.left_out]
        for kind, count in Counter(way.left_out for way in self._ways if way.left_out).items():
            message = tr("Ways left out as '{kind}', with what stands on them: {count}.", kind=kind, count=count)
            problems.add("tracks", None, message)

    def on(self, point: Point) -> list[WayNearNode]:
        """The ways through a node, in the order of the tracks layer."""
        return [_touch(way, point) for way in self._at.get(complex(_rounded(point.x, point.y)), [])]

    def legs_at(self, point: Point) -> int:
        """In how many directions our tracks leave a node."""
        node = complex(_rounded(point.x, point.y))
        tracks = [way.vertices for way in self._at.get(node, []) if not way.left_out]
        return sum(int((vertices[1:] == node).sum() + (vertices[:-1] == node).sum()) for vertices in tracks)

    def beside(self, point: Point, reach: float) -> list[WayNearNode]:
        """The ways within `reach` metres, nearest first."""
        tall = reach / METRES_IN_DEGREE
        wide = tall / max(math.cos(math.radians(point.y)), 0.01)
        x, y, (west, south, east, north) = point.x, point.y, self._bounds
        near = (west - wide <= x) & (x <= east + wide) & (south - tall <= y) & (y <= north + tall)
        touches = (_touch(self._ways[index], point) for index in np.flatnonzero(near))
        return sorted((touch for touch in touches if touch.distance <= reach), key=lambda touch: touch.distance)

    def _leave_out_tramways(self) -> None:
        """A narrow-gauge or light railway that runs on into a tramway is the out-of-town part of that tramway."""
        waiting = [way for way in self._ways if way.left_out == "tram"]
        while waiting:
            vertices = waiting.pop().vertices.tolist()
            for vertex in vertices:
                for way in self._at[vertex]:
                    # Where neither way ends, they only cross.
                    joins = vertex in (vertices[0], vertices[-1], way.vertices[0], way.vertices[-1])
                    if joins and not way.left_out and way.element.tags["railway"] in _LESSER:
                        way.left_out = f"{way.element.tags['railway']} + tram"
                        waiting.append(way)


def _ways_of(element: OsmElement, problems: Problems) -> list[OsmWay]:
    tags, geometry = element.tags, element.geometry
    kind = tags.get("railway")
    if kind not in (*TRACKS, *_OTHERS):
        return []
    if geometry.geom_type == "MultiLineString":
        pieces = [OsmElement(f"{element.id}-{number}", tags, line) for number, line in enumerate(geometry.geoms, 1)]
        return [way for piece in pieces for way in _ways_of(piece, problems)]
    if geometry.geom_type != "LineString" or np.ptp(np.array(geometry.coords)[:, :2], axis=0).max() < 2e-7:
        if kind not in _OTHERS:
            problems.add("tracks", element.id, tr("It is tagged as a track but is not a line, so it is left out."))
        return []
    left_out = kind if kind in _OTHERS else next((key for key in _CLOSED if tags.get(key) == "yes"), None)
    gauge = tags.get("gauge", "")
    if kind == "narrow_gauge" and gauge.isdecimal() and float(gauge) < NARROWEST:
        left_out = f"narrow_gauge < {NARROWEST} mm"
    xy = np.array(geometry.coords)
    vertices = _rounded(xy[:, 0], xy[:, 1])
    return [OsmWay(element, vertices[np.concatenate([[True], np.diff(vertices) != 0])], left_out)]


def _rounded(longitude: float | np.ndarray, latitude: float | np.ndarray) -> np.ndarray:
    """To OpenStreetMap's seven decimals: GDAL gives a node and the same vertex of its way different last bits."""
    return np.round(longitude, 7) + 1j * np.round(latitude, 7)


def _touch(way: OsmWay, point: Point) -> WayNearNode:
    vertices = np.asarray(offset(complex(point.x, point.y), way.vertices))
    starts, steps = vertices[:-1], np.diff(vertices)
    share = np.clip(-(starts * steps.conj()).real / np.maximum(np.abs(steps) ** 2, 1e-12), 0, 1)
    distances = np.abs(starts + share * steps)
    nearest = distances.argmin()
    return WayNearNode(
        way, float(distances[nearest]), complex(steps[nearest]), complex((starts + share * steps)[nearest])
    )


def tracks_at(ways: WayIndex, element: OsmElement, reach: float, layer: str, problems: Problems) -> list[WayNearNode]:
    """Our tracks through a node, else the nearest within reach. Empty for what belongs to a tram or a closed line."""
    point = element.geometry.centroid if element.geometry.geom_type != "Point" else element.geometry
    touches = ways.on(point) or ways.beside(point, reach)[:1]
    if not touches:
        problems.add(layer, element.id, tr("It is left out: no track is within {reach:g} m.", reach=reach))
    return [touch for touch in touches if not touch.way.left_out]
