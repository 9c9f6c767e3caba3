"""The layers that describe the line itself: centrelines, km posts and gradients."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr
from ...problems import InputError, Problems
from ...progress import Progress
from ...settings import Settings
from ...track.centreline import Centreline, Traits
from ...track.gradients import Grade
from ...track.plane import Plane
from ...track.posts import Post
from ..fields.value_synonyms import SERVICE
from .elevations import DrawnElevations
from .shapes import in_plane, parts_of

_REPEATED_VERTEX = 0.002
_SHORTEST = 0.05
_LONGEST_NETWORK = 1e9  # metres: most of the world's railways


def plane_of(tracks: InputLayer) -> Plane:
    drawn = [row.geometry for row in tracks.rows if row.geometry is not None]
    if not drawn or tracks.crs is None:
        raise InputError(tr("{file} holds no track.", file=tracks.name))
    sample = [next(parts_of(shape)).lines[0] for shape in drawn[:: max(1, len(drawn) // 500)]]
    return Plane(tracks.crs, np.array([line[len(line) // 2, :2] for line in sample]))


def centrelines(
    layer: InputLayer, plane: Plane, settings: Settings, problems: Problems, progress: Progress
) -> list[Centreline]:
    shapes, found, total = in_plane(layer, plane, problems, progress.part(0, 0.5)), [], 0.0
    elevations = DrawnElevations(layer, problems)
    for row in progress.part(0.5, 1).each(layer.rows):
        traits = _traits(row, settings)
        if traits.service and traits.service not in SERVICE.ours:
            message = tr(
                "Its service '{service}' is not one of ours, and is taken for shunting.", service=traits.service
            )
            report(problems, layer, row, message)
        for number, part in enumerate(shapes.get(row.index, ())):
            points = np.full((len(part.lines[0]), 4), np.nan)
            points[:, : part.lines[0].shape[1]] = part.lines[0]
            points[:, 2] = elevations.along(row, points)
            if row.measures and number < len(row.measures) and len(row.measures[number]) == len(points):
                points[:, 3] = row.measures[number]
            steps = np.hypot(*np.diff(points[:, :2], axis=0).T)
            points = points[np.concatenate(([True], steps > _REPEATED_VERTEX))]
            if steps.sum() < _SHORTEST or len(points) < 2:
                report(problems, layer, row, tr("It, or a part of it, has no length, and is left out."), points[0, :2])
                continue
            total += steps.sum()
            found.append(Centreline(row.label, row.index, row.values.get("line"), traits, points[:, :2], *points.T[2:]))
    if not found:
        raise InputError(tr("{file} holds no track.", file=layer.name))
    if total > _LONGEST_NETWORK:
        raise InputError(
            tr("{file} has over {km:.0f} km of track, which is the limit.", file=layer.name, km=_LONGEST_NETWORK / 1000)
        )
    return found


def _traits(row: InputRow, settings: Settings) -> Traits:
    """A setting stands in for an empty cell, never for one that could not be read."""
    values = {name: getattr(settings, name) for name in ("speed", "category", "cab_signalling", "block_system")}
    values.update((name, row.values[name]) for name in Traits._fields if name in row.values)
    values.update(dict.fromkeys(row.unreadable & {"speed", "category", "cab_signalling", "block_system"}))
    if row.unreadable & {"speed_b", "speed_c", "category"}:  # each might have made it the faster category
        values["speed"] = None
    if "tunnel" in row.unreadable:  # the narrower view
        values["tunnel"] = True
    given = {*row.values, *row.unreadable}
    assumed = frozenset(name for name in ("speed", "category", "cab_signalling") if values[name] and name not in given)
    return Traits(**values, assumed=assumed)


def posts(layer: InputLayer, plane: Plane, problems: Problems) -> list[Post]:
    shapes = in_plane(layer, plane, problems)
    return [
        Post(row.label, row.values.get("line"), parts[0].lines[0][0, :2], row.values["km"], row.values.get("km_back"))
        for row in layer.rows
        if (parts := shapes.get(row.index)) and not row.unreadable & {"km", "km_back", "line"}
    ]


def grades(layer: InputLayer, problems: Problems) -> list[Grade]:
    if "km_to" not in layer.matched:
        return _between_points(layer, problems)
    found = []
    for row in layer.rows:
        values = row.values
        if not {"km_from", "km_to", "gradient"} <= values.keys() or row.unreadable & {"line", "track"}:
            continue
        km = values["km_from"], values["km_to"]
        grade = Grade(row.label, values.get("line"), values.get("track"), km, values["gradient"])
        grade = replace(grade, elevation=(values.get("elevation"), None), radius=(values.get("radius"), None))
        if km[0] == km[1]:
            report(problems, layer, row, tr("It begins and ends at km {km}, and is left out.", km=km[0]))
        elif km[1].order() < km[0].order():
            turned = {name: getattr(grade, name)[::-1] for name in ("km", "elevation", "radius")}
            found.append(replace(grade, gradient=-values["gradient"], **turned))
        else:
            found.append(grade)
    return found


def _between_points(layer: InputLayer, problems: Problems) -> list[Grade]:
    """A table with one km a row: each row reaches to the next. A row that cannot be read leaves a gap."""
    by_line: dict[tuple, list[InputRow]] = defaultdict(list)
    for row in layer.rows:
        by_line[row.values.get("line"), row.values.get("track")].append(row)
    found = []
    for (line, track), rows in by_line.items():
        placed = [row for row in rows if "km" in row.values and not row.unreadable & {"line", "track"}]
        placed.sort(key=lambda row: row.values["km"].order())
        lost = [row.index for row in rows if "km" not in row.values]
        for row, following in pairwise(placed):
            km, elevation, radius = (
                (row.values.get(name), following.values.get(name)) for name in ("km", "elevation", "radius")
            )
            low, high = sorted((row.index, following.index))
            gradient = row.values.get("gradient") if None in elevation else None
            if km[0] == km[1]:
                report(problems, layer, following, tr("Km {km} is given twice.", km=km[0]))
            elif (None not in elevation or gradient is not None) and not any(low < index < high for index in lost):
                ends = row.values["km"], following.values["km"]
                found.append(Grade(row.label, line, track, ends, gradient, elevation, radius))
    return found
