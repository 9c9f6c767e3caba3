"""OpenStreetMap as XML and as Overpass's GeoJSON.

GDAL is not used for the XML: it loses every way that is written before its nodes, as Overpass usually writes them.
"""

import json
import re
from functools import reduce
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from shapely.errors import ShapelyError
from shapely.geometry import LineString, Point, Polygon, shape
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize_full
from shapely.validation import make_valid

from ....data import limits
from ....i18n import tr
from ....problems import InputError, Problems
from ....progress import Progress
from ..safe_xml import XmlNode, read_branches
from .tags import OsmElement, is_area, is_wanted

Position: TypeAlias = tuple[float, float]
Course: TypeAlias = list[Position | str]  # of a way: each node's position, or else its id


def shaped(name: str, tags: dict[str, str], geometry: BaseGeometry) -> OsmElement:
    """The element, with a closed way as an area or as a line by its tags: each format has its own idea."""
    if geometry.geom_type in ("MultiPolygon", "MultiLineString") and len(geometry.geoms) == 1:
        geometry = geometry.geoms[0]
    if geometry.geom_type == "LineString" and is_area(tags) and geometry.is_closed and len(geometry.coords) > 3:
        geometry = Polygon(geometry.coords)
    elif geometry.geom_type == "Polygon" and not is_area(tags) and not geometry.interiors:
        geometry = LineString(geometry.exterior.coords)
    return OsmElement(name, tags, geometry)


def report_shapeless(name: str, tags: dict[str, str], problems: Problems) -> None:
    layer = "obstacles" if "railway" not in tags else "points" if name.startswith("n") else "tracks"
    problems.add(layer, name, tr("It is left out: the file does not give its whole shape."))


def read_xml(file: Path, problems: Problems, progress: Progress) -> list[OsmElement]:
    positions: dict[str, Position] = {}
    ways: dict[str, Course] = {}
    tagged: dict[str, dict[str, str]] = {}
    rings: dict[str, list[Course | str]] = {}

    def take(node: XmlNode) -> None:
        if node.tag == "remark":
            problems.add("tracks", None, tr("The file may be incomplete. Overpass says: {text}", text=node.text[:200]))
            return
        name = node.tag[0] + node.get("id")
        if node.get("action") == "delete" or node.get("visible") == "false":
            tagged.pop(name, None)  # a history file has its earlier versions too
            return
        tags = {tag.get("k"): tag.get("v") for tag in node.all("tag") if tag.get("v")}
        if node.tag == "node" and (position := _position(node)):
            positions[node.get("id")] = position
        elif node.tag == "way":
            ways[node.get("id")] = _course(node) or ways.get(node.get("id"), [])
        elif node.tag == "relation":
            if tags.get("type") != "multipolygon" or not is_wanted(tags):
                return
            members = [member for member in node.all("member") if member.get("type") == "way"]
            rings[name] = [_course(member) or member.get("ref") for member in members]
        if is_wanted(tags):
            tagged[name] = tags
        limits.check_count(file, len(tagged), limits.OSM_OBJECTS)
        limits.check_count(file, len(positions) + len(ways), limits.OSM_XML_OBJECTS)

    def runs(course: Course) -> list[LineString]:
        """A way is broken where a node is missing: a chord across the gap would be a track that is not there."""
        found = (positions.get(step) if isinstance(step, str) else step for step in course)
        known = (list(run) for is_known, run in groupby(found, key=bool) if is_known)
        return [LineString(run) for run in known if len(run) > 1]

    read_branches(file, ("node", "way", "relation", "remark"), take, progress.part(0, 0.8))
    elements = []
    for name, tags in progress.part(0.8, 1).each(tagged.items()):
        if name.startswith("n"):
            shapes = [Point(positions[name[1:]])] if name[1:] in positions else []
        elif name.startswith("w"):
            shapes = runs(ways[name[1:]])
            if shapes and sum(len(run.coords) for run in shapes) < len(ways[name[1:]]):
                layer = "tracks" if "railway" in tags else "obstacles"
                problems.add(layer, name, tr("Some of its nodes are not in the file, so it is drawn only in part."))
        else:
            courses = [ways.get(member, []) if isinstance(member, str) else member for member in rings[name]]
            shapes = _areas([run for course in courses for run in runs(course)])
        if not shapes:
            report_shapeless(name, tags, problems)
        for number, geometry in enumerate(shapes, 1):
            elements.append(shaped(name if len(shapes) == 1 else f"{name}-{number}", tags, geometry))
    return elements


def _position(node: XmlNode) -> Position | None:
    try:
        longitude, latitude = float(node.get("lon")), float(node.get("lat"))
    except ValueError:
        return None
    return (longitude, latitude) if abs(longitude) <= 180 and abs(latitude) <= 90 else None


def _course(node: XmlNode) -> Course:
    return [_position(step) or step.get("ref") for step in node.all("nd")]


def _areas(lines: list[LineString]) -> list[BaseGeometry]:
    """What a multipolygon's ways enclose, and as lines those that close no ring."""
    if not lines:
        return []
    faces, *loose = polygonize_full(lines)
    # A ring inside another is a hole, whatever its role says.
    outlines = [make_valid(Polygon(face.exterior)) for face in faces.geoms]
    area = [reduce(lambda whole, ring: whole.symmetric_difference(ring), outlines)] if outlines else []
    return area + [line for group in loose for line in group.geoms]


def read_geojson(file: Path, problems: Problems, progress: Progress) -> list[OsmElement]:
    limits.check_size(file, limits.GEOJSON_MB)
    try:
        features = json.loads(file.read_bytes()).get("features")
    except (ValueError, RecursionError) as error:
        raise InputError(tr("{file} is not sound JSON: {cause}.", file=file.name, cause=error)) from error
    if not isinstance(features, list):
        raise InputError(tr("{file} is JSON but not GeoJSON: export it from Overpass as GeoJSON.", file=file.name))
    limits.check_count(file, len(features), limits.OSM_OBJECTS)
    elements: dict[str, OsmElement] = {}
    for number, feature in enumerate(progress.each(features), 1):
        properties = feature.get("properties") if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            continue
        written = properties["tags"] if isinstance(properties.get("tags"), dict) else properties
        tags = {key: text for key, value in written.items() if (text := _tag_text(value))}
        if not is_wanted(tags):
            continue
        known = re.fullmatch(r"(node|way|relation)/(-?\d+)", str(properties.get("@id") or feature.get("id")))
        name = known[1][0] + known[2] if known else str(number)
        geometry = _geometry(feature.get("geometry"))
        if geometry is None:
            report_shapeless(name, tags, problems)
            continue
        west, south, east, north = geometry.bounds
        if not (-180 <= west <= east <= 180 and -90 <= south <= north <= 90):
            raise InputError(
                tr("{file} is not in longitude and latitude, which OpenStreetMap data must be.", file=file.name)
            )
        elements[name] = shaped(name, tags, geometry)
    return list(elements.values())


def _tag_text(value: object) -> str:
    """Overpass writes only text, but a file that has been through a GIS has numbers and nulls."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()


def _geometry(written: object) -> BaseGeometry | None:
    try:
        geometry = shape(written)
        return geometry if not geometry.is_empty and geometry.length < float("inf") else None
    except (ShapelyError, AttributeError, LookupError, TypeError, ValueError, AssertionError, OverflowError):
        return None
