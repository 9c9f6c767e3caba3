"""A layer of obstacles as prisms."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr, translatable
from ...problems import Problems
from ...progress import Progress
from ...settings import Settings
from ...sight.in_tunnels import marked_in_tunnels
from ...sight.obstacles import Obstacle, Obstacles, circle, edges_of
from ...sight.rays import Assumed
from ...sight.spanning import opened_over_tracks
from ...sight.terrain import Terrain
from ...track.network import Network
from .elevations import metres_per_z
from .obstacles_cells import CellExtent, extent_of_cells, has_an_elevation
from .obstacles_ground import grounds_under
from .obstacles_in_3d import DrawnLevel, drawn_levels, level_pieces, vertices_of
from .shapes import ShapePart, in_plane

_AROUND_THE_TRACKS = 2000.0

# Each is said once for a layer.
_NO_HEIGHT = translatable(
    "{file}: obstacles with no height: {count}. They are taken to be {height:g} m high (obstacle_height)."
)
_ZERO = translatable("{file}: obstacles whose height or top is 0: {count}. That is how an empty cell is often saved.")
_Z_IS_TOP = translatable("{file}: obstacles drawn clearly above the ground: {count}. Their Z is taken as their top.")
_Z_IS_EITHER = translatable(
    "{file}: obstacles drawn above the rail, with no terrain under them: {count}. Their Z may be their foot or top."
)
_Z_UNUSED = translatable(
    "{file}: obstacles whose Z is far from the ground: {count}. It is not used: is it NoData, or in another unit?"
)


def read_obstacles(
    layer: InputLayer,
    network: Network,
    terrain: Terrain | None,
    settings: Settings,
    problems: Problems,
    progress: Progress,
) -> list[Obstacle]:
    out_of_reach = Problems()
    shapes = in_plane(layer, network.plane, out_of_reach, progress.part(0, 0.5))
    if (shapes or out_of_reach) and not _any_near(shapes, network):  # said once, and not for each row
        message = tr("No obstacle of {file} lies near the tracks: is its CRS right?", file=layer.name)
        problems.add_loss(layer.role, None, message)
        return []
    for problem in out_of_reach:
        problems.add(problem.layer, problem.feature, problem.message)
    if layer.crs and (unit := metres_per_z(layer.crs)) != 1:
        for line in (line for parts in shapes.values() for part in parts for line in part.lines):
            line[:, 2:] *= unit
    rows = list(_extents(layer, shapes, network, terrain, problems))
    # A deck may be drawn along its underside, so only the Z of what stands on the ground is used.
    heights = {
        row.index: one.top
        for row, one in rows
        if math.isinf(one.bottom) and not one.top_is_elevation and not math.isnan(one.top or 0)
    }
    levels, remarks = drawn_levels(shapes, heights, network, terrain), Counter[str]()
    found: list[Obstacle] = []
    for row, extent in progress.part(0.5, 1).each(rows):
        level = levels.get(row.index)
        remarks[_Z_IS_EITHER] += level is DrawnLevel.EITHER
        if extent.top is None:
            remarks[_Z_IS_TOP] += level is DrawnLevel.TOP
            remarks[_NO_HEIGHT] += level not in (DrawnLevel.TOP, DrawnLevel.EITHER)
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


def indexed(obstacles: list[Obstacle], network: Network, settings: Settings) -> Obstacles | None:
    if not obstacles:
        return None
    return Obstacles(marked_in_tunnels(opened_over_tracks(obstacles, network, settings), network, settings))


def _any_near(shapes: dict[int, list[ShapePart]], network: Network) -> bool:
    """A layer of another district would pass for a survey that found nothing in the way."""
    points = np.concatenate([track.xy for track in network.tracks])
    low, high = points.min(axis=0) - _AROUND_THE_TRACKS, points.max(axis=0) + _AROUND_THE_TRACKS
    lines = (line[:, :2] for parts in shapes.values() for part in parts for line in part.lines)
    return any((line.max(axis=0) >= low).all() and (line.min(axis=0) <= high).all() for line in lines)


def _extents(
    layer: InputLayer, shapes: dict[int, list[ShapePart]], network: Network, terrain: Terrain | None, problems: Problems
) -> Iterator[tuple[InputRow, CellExtent]]:
    rows = [row for row in layer.rows if shapes.get(row.index)]
    levelled = {row.index: vertices_of(shapes[row.index]) for row in rows if has_an_elevation(row)}
    grounds = grounds_under(levelled, network, terrain)
    for row in rows:
        extent, fault = extent_of_cells(row, grounds.get(row.index))
        if fault:
            report(problems, layer, row, fault)
        yield row, extent


def _prisms(
    name: str,
    part: ShapePart,
    radius: float | None,
    extent: CellExtent,
    level: DrawnLevel | None,
    settings: Settings,
) -> Iterator[Obstacle]:
    lines, assumed = [line[:, :2] for line in part.lines], Assumed(0)
    if part.kind == "Point":
        lines = [circle(lines[0][0], radius or settings.obstacle_radius)]
        assumed = assumed if radius else Assumed.OBSTACLE_RADIUS
    top, bottom, fixed_top, fixed_bottom, maybe_higher = extent
    height = settings.obstacle_height if top is None else top
    guessed = assumed | Assumed.OBSTACLE_HEIGHT if top is None else assumed
    edges, solid = edges_of(lines), part.kind != "LineString"
    prism = Obstacle(
        name, edges, solid, height, bottom, fixed_top, fixed_bottom, assumed=guessed, maybe_higher=maybe_higher
    )
    if level is None or level is DrawnLevel.ABSURD:
        is_a_deck = top is None and math.isfinite(bottom)
        yield replace(prism, top=bottom + height, top_is_elevation=fixed_bottom) if is_a_deck else prism
        return
    for piece, z in level_pieces(part, edges):
        drawn = replace(prism, edges=piece, top=z, top_is_elevation=True)
        if level is DrawnLevel.FOOT:
            yield replace(drawn, top=z + height)
        else:
            yield replace(drawn, assumed=assumed, maybe_higher=height if level is DrawnLevel.EITHER else 0.0)
