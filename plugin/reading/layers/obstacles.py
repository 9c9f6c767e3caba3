"""A layer of obstacles as prisms."""

import math

import numpy as np

from ...data.input_layer import InputLayer, report
from ...i18n import tr
from ...problems import Problems
from ...progress import Progress
from ...settings import Settings
from ...sight.obstacles import Obstacle, Obstacles, circle, edges_of
from ...track.network import Network
from ...track.plane import Plane
from .shapes import in_plane

_AROUND_THE_TRACKS = 2000.0


def read_obstacles(
    layer: InputLayer, plane: Plane, settings: Settings, problems: Problems, progress: Progress
) -> list[Obstacle]:
    shapes, found, assumed = in_plane(layer, plane, problems, progress.part(0, 0.5)), [], 0
    for row in progress.part(0.5, 1).each(layer.rows):
        values = row.values
        fixed_top, fixed_bottom = "top" in values, "bottom" in values
        bottom = values.get("bottom", values.get("clearance") or -math.inf)
        top = values.get("top", values.get("height"))
        if top is None and row.unreadable & {"top", "height"}:
            top = math.nan
        elif top is None:
            assumed += row.index in shapes
            fixed_top, top = fixed_bottom, settings.obstacle_height + (0.0 if math.isinf(bottom) else bottom)
        if fixed_top == fixed_bottom and top <= bottom:
            report(problems, layer, row, tr("Its top is not above its underside, so its height counts as unknown."))
            top = math.nan
        name = values.get("id") or values.get("name") or f"{layer.name} {row.label}"
        for kind, lines in shapes.get(row.index, ()):
            if kind == "Point":
                lines = [circle(lines[0][0, :2], values.get("radius") or settings.obstacle_radius)]
            edges = edges_of(line[:, :2] for line in lines)
            found.append(Obstacle(name, edges, kind != "LineString", top, bottom, fixed_top, fixed_bottom))
    if assumed:
        message = tr(
            "{file}: obstacles with no height: {count}. They are taken to be {height:g} m high (obstacle_height).",
            file=layer.name,
            count=assumed,
            height=settings.obstacle_height,
        )
        problems.add(layer.role, None, message)
    if not found:
        problems.add(layer.role, None, tr("{file} holds no obstacle, so it proves no view.", file=layer.name))
    return found


def indexed(obstacles: list[Obstacle], network: Network, problems: Problems) -> Obstacles | None:
    """None if they are of another district: they would pass for a survey that found nothing in the way."""
    if not obstacles:
        return None
    index, points = Obstacles(obstacles), np.concatenate([track.xy for track in network.tracks])
    if index.around(np.array((points.min(axis=0) - _AROUND_THE_TRACKS, points.max(axis=0) + _AROUND_THE_TRACKS))):
        return index
    problems.add("obstacles", None, tr("No obstacle lies near the tracks, so they prove no view: is their CRS right?"))
    return None
