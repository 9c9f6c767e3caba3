"""OpenStreetMap's objects, sorted into our five layers."""

from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import ProjError
from shapely.geometry import MultiLineString
from shapely.ops import unary_union
from shapely.prepared import prep
from shapely.validation import make_valid

from ....i18n import tr
from ....problems import InputError, Problems
from ....progress import Progress
from ..typed_tables import Row, layer
from .milestones import post_rows
from .points import point_rows
from .signals import signal_rows
from .tags import (
    OsmElement,
    is_area,
    is_open_below,
    is_set,
    is_signal,
    metres,
    obstacle_kind,
    parts,
    report_unread,
    speed,
)
from .ways import OsmWay, WayIndex

FIELDS = {
    "tracks": (
        "id",
        "line",
        "track",
        "speed",
        "speed_b",
        "tunnel",
        "bridge",
        "service",
        "electrified",
        "cab_signalling",
    ),
    "km_posts": ("id", "line", "km", "km_back"),
    "signals": ("id", "name", "kind", "function", "direction", "side", "line", "track", "height", "semaphore", "dwarf"),
    "points": ("id", "name", "kind", "line", "barriers", "width", "length", "speed"),
    "obstacles": ("id", "name", "kind", "height", "clearance", "radius", "roof"),
}


def osm_layers(
    file: Path, elements: list[OsmElement], crs: CRS | None, problems: Problems, progress: Progress
) -> dict[str, pd.DataFrame]:
    if not elements:
        raise InputError(tr("{file} holds no railway and no obstacle with OpenStreetMap's tags.", file=file.name))
    ways = WayIndex(elements, problems)
    if not ways.tracks:
        problems.add("tracks", None, tr("The file holds no railway track."))
    railway = [element for element in elements if "railway" in element.tags]
    nodes = [element for element in railway if element.geometry.geom_type == "Point"]
    signals = [each for each in elements if each.geometry.geom_type == "Point" and is_signal(each.tags)]
    rows = {
        "tracks": [_track(way, problems) for way in ways.tracks],
        "km_posts": post_rows([node for node in nodes if node.tags["railway"] == "milestone"], ways, problems),
        "signals": [row for node in progress.part(0, 0.3).each(signals) for row in signal_rows(node, ways, problems)],
        "points": [row for each in progress.part(0.3, 0.5).each(railway) for row in point_rows(each, ways, problems)],
        "obstacles": _obstacles(elements, ways, problems, progress.part(0.5, 0.9)),
    }
    layers = {name: layer(rows[name], fields, CRS.from_epsg(4326)) for name, fields in FIELDS.items()}
    if crs is not None:
        layers = {name: _projected(file, frame, crs) for name, frame in layers.items()}
    progress.reach(1)
    return layers


def _projected(file: Path, frame: pd.DataFrame, crs: CRS) -> pd.DataFrame:
    try:
        moved = frame.to_crs(crs)
    except ProjError:
        moved = None
    if moved is None or (len(moved) and not np.isfinite(moved.total_bounds).all()):
        raise InputError(tr("{file} cannot be drawn in {crs}.", file=file.name, crs=crs.name))
    return moved


def _track(way: OsmWay, problems: Problems) -> Row:
    element, tags = way.element, way.element.tags
    if len(way.lines) > 1:
        message = tr("It belongs to lines {lines}, and is given to the first.", lines=", ".join(way.lines))
        problems.add("tracks", element.id, message)
    # ETCS level 1 and Italy's SCMT only watch over a driver who reads the lineside signals.
    levels = set(parts(tags.get("railway:etcs", "")))
    has_cab_signals = is_set(tags, "railway:lzb") or is_set(tags, "railway:tvm") or bool(levels & {"2", "3"})
    return {
        "id": element.id,
        "line": way.line,
        "track": way.track,
        "speed": _speed(element, problems),
        "tunnel": is_set(tags, "tunnel"),
        "bridge": is_set(tags, "bridge"),
        "service": tags["service"] if is_set(tags, "service") else None,
        "electrified": is_set(tags, "electrified") if "electrified" in tags else None,
        "cab_signalling": has_cab_signals or None,
        "geometry": element.geometry,
    }


def _speed(element: OsmElement, problems: Problems) -> float | None:
    """The highest that the tags allow in either direction, since a speed too low would let a signal pass."""
    tags = element.tags
    keys = [key if key in tags else "maxspeed" for key in ("maxspeed:forward", "maxspeed:backward")]
    speeds: list[float] = []
    for key in (key for key in keys if key in tags):
        found = [speed(part) for part in parts(tags[key])]
        if not found or None in found:
            report_unread(element, key, "tracks", problems)
            return None
        if len(found) > 1:
            problems.add("tracks", element.id, tr("Of {key}={value} the highest is used.", key=key, value=tags[key]))
        speeds += filter(None, found)
    if speeds and not all(key in tags for key in keys):
        problems.add("tracks", element.id, tr("Its speed is tagged for one direction only, and is used for both."))
    return max(speeds, default=None)


def _obstacles(elements: list[OsmElement], ways: WayIndex, problems: Problems, progress: Progress) -> list[Row]:
    in_the_open = [way.element for way in ways.tracks if way.element.tags.get("tunnel") != "yes"]
    tracks = prep(MultiLineString([list(element.geometry.coords) for element in in_the_open]))
    rows = []
    for element in progress.each(elements):
        kind, geometry = obstacle_kind(element.tags), element.geometry
        if kind is None:
            continue
        if geometry.geom_type == "LineString" and is_area(element.tags):
            problems.add("obstacles", element.id, tr("Its outline is not closed, so only that line hides anything."))
        if not geometry.is_valid:
            geometry = make_valid(geometry)
            if geometry.geom_type == "GeometryCollection":
                geometry = unary_union([part for part in geometry.geoms if part.area] or geometry.geoms[0])
        height = metres(element, "height", "obstacles", problems)
        clearance = metres(element, "min_height", "obstacles", problems)
        if height and clearance and clearance >= height:
            report_unread(element, "min_height", "obstacles", problems)
            clearance = None
        if clearance is None and in_the_open and tracks.intersects(geometry):
            problems.add("obstacles", element.id, tr("It lies over a track, and its tags do not give its underside."))
        key = "diameter_crown" if kind == "tree" else "diameter"
        diameter = metres(element, key, "obstacles", problems) if geometry.geom_type == "Point" else None
        rows.append(
            {
                "id": element.id,
                "name": element.tags.get("name"),
                "kind": kind,
                "height": height,
                "clearance": clearance,
                "roof": is_open_below(element.tags) or None,
                "radius": diameter / 2 if diameter else None,
                "geometry": geometry,
            }
        )
    return rows
