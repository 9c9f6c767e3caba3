"""A layer of obstacles as prisms."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr, translatable
from ...problems import Problems
from ...progress import Progress
from ...settings import Settings
from ...sight.obstacles import Obstacle, Obstacles, circle, edges_of
from ...sight.rays import Assumed
from ...sight.spanning import opened_over_tracks
from ...sight.terrain import Terrain
from ...track.network import Network
from .elevations import metres_per_z
from .obstacles_in_3d import DrawnLevel, drawn_levels, level_pieces
from .shapes import ShapePart, in_plane

_AROUND_THE_TRACKS = 2000.0

# Each is said once for a layer.
_NO_HEIGHT = translatable(
    "{file}: obstacles with no height: {count}. They are taken to be {height:g} m high (obstacle_height)."
)
_ZERO = translatable("{file}: obstacles whose height or top is 0: {count}. That is how an empty cell is often saved.")
_Z_IS_TOP = translatable("{file}: obstacles drawn clearly above the ground: {count}. Their Z is taken as their top.")
_Z_UNUSED = translatable(
    "{file}: obstacles whose Z is far from the ground: {count}. It is not used: is it NoData, or in another unit?"
)


class _Extent(NamedTuple):
    """What a row's cells say. The top is None if they give none."""

    top: float | None
    bottom: float
    top_is_elevation: bool
    bottom_is_elevation: bool


def read_obstacles(
    layer: InputLayer,
    network: Network,
    terrain: Terrain | None,
    settings: Settings,
    problems: Problems,
    progress: Progress,
) -> list[Obstacle]:
    shapes = in_plane(layer, network.plane, problems, progress.part(0, 0.5))
    if layer.crs and (unit := metres_per_z(layer.crs)) != 1:
        for line in (line for parts in shapes.values() for part in parts for line in part.lines):
            line[:, 2:] *= unit
    rows = [(row, _extent(layer, row, problems)) for row in layer.rows if row.index in shapes]
    # A deck may be drawn along its underside, so only the Z of what stands on the ground is used.
    topless = {row.index: shapes[row.index] for row, one in rows if one.top is None and math.isinf(one.bottom)}
    levels, remarks = drawn_levels(topless, network, terrain), Counter[str]()
    found: list[Obstacle] = []
    for row, extent in progress.part(0.5, 1).each(rows):
        level = levels.get(row.index)
        if extent.top is None:
            remarks[_Z_IS_TOP if level is DrawnLevel.TOP else _NO_HEIGHT] += 1
            remarks[_ZERO] += 0 in (row.values.get("top"), row.values.get("height"))
            remarks[_Z_UNUSED] += level is DrawnLevel.ABSURD
        name = row.values.get("id") or row.values.get("name") or f"{layer.name} {row.label}"
        for part in shapes[row.index]:
            prisms = _prisms(name, part, row.values.get("radius"), extent, level, settings)
            found += (replace(prism, is_roof=True) for prism in prisms) if row.values.get("roof") else prisms
    for remark, count in (+remarks).items():
        problems.add(layer.role, None, tr(remark, file=layer.name, count=count, height=settings.obstacle_height))
    if not found:
        problems.add(layer.role, None, tr("{file} holds no obstacle, so it proves no view.", file=layer.name))
    return found


def indexed(obstacles: list[Obstacle], network: Network, settings: Settings, problems: Problems) -> Obstacles | None:
    """None if they are of another district: they would pass for a survey that found nothing in the way."""
    if not obstacles:
        return None
    index = Obstacles(opened_over_tracks(obstacles, network, settings))
    points = np.concatenate([track.xy for track in network.tracks])
    if index.around(np.array((points.min(axis=0) - _AROUND_THE_TRACKS, points.max(axis=0) + _AROUND_THE_TRACKS))):
        return index
    problems.add("obstacles", None, tr("No obstacle lies near the tracks, so they prove no view: is their CRS right?"))
    return None


def _extent(layer: InputLayer, row: InputRow, problems: Problems) -> _Extent:
    """A 0 counts as an empty cell, since that is how a shapefile saves one."""
    top, height, bottom, clearance = (row.values.get(name) or None for name in ("top", "height", "bottom", "clearance"))
    no_underside = math.nan if row.unreadable & {"bottom", "clearance"} else -math.inf
    extent = _Extent(top or height, bottom or clearance or no_underside, top is not None, bottom is not None)
    if extent.top is None:
        return extent._replace(top=math.nan) if row.unreadable & {"top", "height"} else extent
    if extent.top_is_elevation == extent.bottom_is_elevation and extent.top <= extent.bottom:
        report(problems, layer, row, tr("Its top is not above its underside, so its height counts as unknown."))
        return extent._replace(top=math.nan)
    return extent


def _prisms(
    name: str,
    part: ShapePart,
    radius: float | None,
    extent: _Extent,
    level: DrawnLevel | None,
    settings: Settings,
) -> Iterator[Obstacle]:
    lines, assumed = [line[:, :2] for line in part.lines], Assumed(0)
    if part.kind == "Point":
        lines = [circle(lines[0][0], radius or settings.obstacle_radius)]
        assumed = assumed if radius else Assumed.OBSTACLE_RADIUS
    top, bottom, fixed_top, fixed_bottom = extent
    prism = Obstacle(name, edges_of(lines), part.kind != "LineString", top or 0.0, bottom, fixed_top, fixed_bottom)
    if top is not None:
        yield replace(prism, assumed=assumed) if assumed else prism
        return
    guessed = assumed | Assumed.OBSTACLE_HEIGHT
    if level is DrawnLevel.TOP:
        for edges, z in level_pieces(part, prism.edges):
            yield replace(prism, edges=edges, top=z, top_is_elevation=True, assumed=assumed)
    elif level is DrawnLevel.FOOT:
        for edges, z in level_pieces(part, prism.edges):
            yield replace(prism, edges=edges, top=z + settings.obstacle_height, top_is_elevation=True, assumed=guessed)
    else:
        top = settings.obstacle_height + (bottom if math.isfinite(bottom) else 0.0)
        yield replace(prism, top=top, top_is_elevation=fixed_bottom, assumed=guessed)
