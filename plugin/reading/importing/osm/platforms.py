"""Platforms: a point with a length on each track that one serves."""

import numpy as np
from shapely.geometry import Point

from ..typed_tables import Row
from .tags import OsmElement, is_set
from .ways import OsmWay, WayIndex, at_offset, offset

_SHORTEST = 20.0  # m
# How far a track may be from a platform's outline, and from the line along its middle.
_FROM_EDGE, _FROM_MIDDLE = 3.5, 8.0
_OTHER_VEHICLES = ("tram", "subway", "bus", "monorail")
_MOST_CORNERS = 500


def platform_rows(element: OsmElement, ways: WayIndex) -> list[Row]:
    """The tracks are those next to it in a section across its middle."""
    tags = element.tags
    is_for_trains = is_set(tags, "train") if "train" in tags else not any(is_set(tags, key) for key in _OTHER_VEHICLES)
    outline = _outline(element)
    if not is_for_trains or outline is None:
        return []
    corners = np.asarray(offset(outline[0], outline[:: len(outline) // _MOST_CORNERS + 1]))
    first, last = np.unravel_index(np.abs(corners[:, None] - corners).argmax(), (len(corners),) * 2)
    chord = corners[last] - corners[first]
    if abs(chord) < _SHORTEST:
        return []
    middle, along = at_offset(outline[0], corners[first] + chord / 2), chord / abs(chord)
    edges = _crossings(outline, middle, along)
    reach = _FROM_EDGE if outline[0] == outline[-1] or tags["railway"] == "platform_edge" else _FROM_MIDDLE
    near = ways.beside(Point(middle.real, middle.imag), max(map(abs, edges), default=0.0) + reach)
    tracks = [(across, touch.way) for touch in near for across in _crossings(touch.way.vertices, middle, along)]
    rows = []
    for side, edge in ((-1, min(edges, default=0.0)), (1, max(edges, default=0.0))):
        beside: list[tuple[float, OsmWay]] = [each for each in tracks if 0 < side * (each[0] - edge) <= reach]
        across, way = min(beside, key=lambda each: side * each[0], default=(0.0, None))
        if way and not way.left_out:
            place = at_offset(middle, 1j * along * across)
            row = {"name": tags.get("ref") or tags.get("name"), "kind": "platform", "line": way.line}
            rows.append(row | {"length": round(abs(chord)), "geometry": Point(place.real, place.imag)})
    return [row | {"id": element.id if len(rows) == 1 else f"{element.id}-{n}"} for n, row in enumerate(rows, 1)]


def _outline(element: OsmElement) -> np.ndarray | None:
    shape = max(getattr(element.geometry, "geoms", [element.geometry]), key=lambda part: part.length)
    if shape.geom_type not in ("LineString", "Polygon"):
        return None
    xy = np.array((shape.exterior if shape.geom_type == "Polygon" else shape).coords)
    return xy[:, 0] + 1j * xy[:, 1]


def _crossings(vertices: np.ndarray, middle: complex, along: complex) -> list[float]:
    """How far to the left of `middle` a line crosses the section that is square to `along`."""
    local = np.asarray(offset(middle, vertices)) / along
    before, after = local[:-1], local[1:]
    crosses = (before.real < 0) != (after.real < 0)
    before, after = before[crosses], after[crosses]
    return (before.imag + (after.imag - before.imag) * before.real / (before.real - after.real)).tolist()
