"""Level crossings, switches, stations and the other points along the tracks."""

from shapely.geometry import Point

from ....i18n import tr
from ....problems import Problems
from ..typed_tables import Row
from .platforms import platform_rows
from .signals import REACH
from .tags import OsmElement, is_set, metres, report_unread, speed
from .ways import WayIndex, WayNearNode, at_offset, tracks_at

STATION_REACH = 150.0  # m: a station is mapped at its middle, or on its building

_KINDS = {"level_crossing": "level_crossing", "buffer_stop": "buffer_stop", "stop": "stopping_point"}
_OTHER_STATIONS = ("subway", "tram", "funicular", "monorail", "miniature")
_DIVERGING = "railway:maxspeed:diverging"


def point_rows(element: OsmElement, ways: WayIndex, problems: Problems) -> list[Row]:
    tags, kind = element.tags, element.tags.get("railway")
    if kind in ("platform", "platform_edge"):
        return platform_rows(element, ways)
    if kind in ("halt", "station"):
        return _station(element, ways, problems)
    if kind == "switch":
        return _switch(element, ways, problems)
    if kind not in _KINDS or not (touches := tracks_at(ways, element, REACH, "points", problems)):
        return []
    row = _row(element, _KINDS[kind], touches)
    if kind == "level_crossing":
        row["barriers"] = is_set(tags, "crossing:barrier") if "crossing:barrier" in tags else None
        row["width"] = metres(element, "width", "points", problems)
    return [row]


def _row(element: OsmElement, kind: str, touches: list[WayNearNode]) -> Row:
    lines = {touch.way.line for touch in touches}
    return {
        "id": element.id,
        "name": element.tags.get("name") or element.tags.get("ref"),
        "kind": kind,
        "line": lines.pop() if len(lines) == 1 else None,
        "geometry": element.geometry if element.geometry.geom_type == "Point" else element.geometry.centroid,
    }


def _station(element: OsmElement, ways: WayIndex, problems: Problems) -> list[Row]:
    """It is put on the nearest track. The tram that stops before a station's door does not take it from the trains."""
    tags, centre = element.tags, element.geometry.centroid
    if tags.get("station") in _OTHER_STATIONS and not is_set(tags, "train"):
        return []
    near = ways.beside(centre, STATION_REACH)
    if not near:
        problems.add("points", element.id, tr("It is left out: no track is within {reach:g} m.", reach=STATION_REACH))
    is_for_trains = is_set(tags, "train") or (tags["railway"] == "station" and "station" not in tags)
    ours = [touch for touch in (near if is_for_trains else near[:1]) if not touch.way.left_out]
    if not ours:
        return []
    place = at_offset(complex(centre.x, centre.y), ours[0].foot)
    return [_row(element, tags["railway"], ours[:1]) | {"geometry": Point(place.real, place.imag)}]


def _switch(element: OsmElement, ways: WayIndex, problems: Problems) -> list[Row]:
    """The tracks show where the switches are. A toe is needed only to give one its name or its speed."""
    tags = element.tags
    if tags.get("railway:switch") in ("double_slip", "single_slip"):
        touches = tracks_at(ways, element, REACH, "points", problems)
        return [_row(element, "slip", touches)] if touches else []
    # Where the other leg is a closed line, or is not in the file, there is no switch to protect.
    if element.geometry.geom_type != "Point" or ways.legs_at(element.geometry) != 3:
        return []
    diverging = speed(tags.get(_DIVERGING, ""))
    if _DIVERGING in tags and diverging is None:
        report_unread(element, _DIVERGING, "points", problems)
    row = _row(element, "toe", ways.on(element.geometry)) | {"name": tags.get("ref"), "speed": diverging, "line": None}
    return [row] if row["name"] or diverging else []
