"""What each kind of entity draws: runs of vertices, in the coordinates of its block or of the drawing."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from shapely.geometry import CAP_STYLE, JOIN_STYLE, LineString

from ....i18n import tr
from . import curves
from .document import BadEntity, CadEntity, Tags, to_number

Runs = list[np.ndarray]  # each has the columns x, y and z

_CLOSED, _IN_3D, _GRID, _CLOSED_ACROSS, _FACES = 1, 8, 16, 32, 64  # flags of a polyline
_WORLD = np.eye(3)
_FRAME_VERTEX = 16  # it steers a fitted curve, and does not lie on it


def runs_of(entity: CadEntity, tolerance: float, as_body: bool = False, is_raised: bool = False) -> Runs:
    """With `as_body`, a line has its width and its thickness. `is_raised` is whether its block has an elevation."""
    if entity.kind not in _SHAPES:
        raise BadEntity(tr("this kind of entity cannot be read; explode it into lines"))
    try:
        with np.errstate(divide="raise", over="raise", invalid="raise"):
            axes = own_axes(entity) if is_planar(entity) else _WORLD
            runs = _SHAPES[entity.kind](entity, tolerance)
            if as_body and (width := _width(entity)) > 2 * tolerance:
                runs = [side for run in runs for side in _outline(run, width)]
            runs = [run @ axes for run in runs]
            return _extruded(entity, runs, is_raised) if as_body and entity.number(39) else runs
    except (LookupError, ValueError, ArithmeticError):
        raise BadEntity(tr("its geometry is damaged, or has too few vertices")) from None


def _width(entity: CadEntity) -> float:
    """The greatest, where a polyline tapers."""
    if entity.kind not in ("LWPOLYLINE", "POLYLINE") or not is_planar(entity):
        return 0.0
    tags = (tag for each in (entity, *entity.members) for tag in each.tags())
    return max((to_number(value) for code, value in tags if code in (40, 41, 43)), default=0.0)


def _outline(run: np.ndarray, width: float) -> Runs:
    """The edges of a wide line. CAD gives no width to one that slopes."""
    line = LineString(run)
    band = line.buffer(width / 2, cap_style=CAP_STYLE.flat, join_style=JOIN_STYLE.mitre, mitre_limit=2)
    if band.is_empty or np.ptp(run[:, 2]):
        return [run]
    rings = [ring for area in getattr(band, "geoms", [band]) for ring in (area.exterior, *area.interiors)]
    return [np.insert(np.array(ring.coords)[:, :2], 2, run[0, 2], axis=1) for ring in rings]


def _extruded(entity: CadEntity, runs: Runs, is_raised: bool) -> Runs:
    """CAD's thickness draws a line out of its plane, into a wall. Of an upright wall, only the top is needed."""
    step = entity.number(39) * own_axes(entity)[2]
    if step[:2].any():
        joins = [np.array((vertex, vertex + step)) for run in runs for vertex in run]
        return [*runs, *(run + step for run in runs), *joins]
    # In a flat drawing the top would be no elevation either.
    return [_raised(run, max(step[2], 0.0)) if is_raised or run[:, 2].any() else run for run in runs]


def is_planar(entity: CadEntity) -> bool:
    """Whether it is drawn in a plane of its own, and so has one elevation throughout."""
    if entity.kind == "POLYLINE":
        return not entity.flags() & (_IN_3D | _GRID | _FACES)
    return entity.kind in ("LWPOLYLINE", "ARC", "CIRCLE", "SOLID", "TRACE", "HATCH", "TEXT")


def own_axes(entity: CadEntity) -> np.ndarray:
    """The axes of its plane, as rows, by DXF's arbitrary axis rule. A mirrored arc has its plane upside down."""
    normal = np.array((entity.number(210), entity.number(220), entity.number(230, 1.0)))
    if np.abs(normal[:2]).max() < 1e-12 and normal[2] > -1e-12:
        return _WORLD
    normal /= np.linalg.norm(normal)
    first = np.cross((0, 1, 0) if np.abs(normal[:2]).max() < 1 / 64 else (0, 0, 1), normal)
    first /= np.linalg.norm(first)
    return np.array((first, np.cross(normal, first), normal))


def _numbers(tags: Tags, code: int) -> list[float]:
    return [to_number(value) for each, value in tags if each == code]


def _points(tags: Tags, code: int) -> np.ndarray:
    x, y, z = (_numbers(tags, code + step) for step in (0, 10, 20))
    return np.column_stack((x, y, z or np.zeros(len(x))))


def _groups(tags: Tags, code: int) -> Iterator[Tags]:
    """The tags from each of this code to the next."""
    starts = [at for at, (each, _) in enumerate(tags) if each == code]
    return (tags[start:end] for start, end in pairwise([*starts, len(tags)]))


def _bulged(vertices: list[Tags], is_closed: bool, tolerance: float) -> np.ndarray:
    values = [dict(vertex) for vertex in vertices]
    plan = [complex(to_number(each[10]), to_number(each[20])) for each in values]
    bulges = [to_number(each.get(42, "0")) for each in values]
    return curves.with_bulges(plan + plan[:1] * is_closed, bulges, tolerance)


def _raised(run: np.ndarray, elevation: float) -> np.ndarray:
    return run + np.array((0, 0, elevation))


def _light_polyline(entity: CadEntity, tolerance: float) -> Runs:
    vertices = list(_groups(entity.tags(), 10))
    if len(vertices) < entity.flags(90):
        raise ValueError(entity.kind)
    return [_raised(_bulged(vertices, bool(entity.flags() & _CLOSED), tolerance), entity.number(38))]


def _polyline(entity: CadEntity, tolerance: float) -> Runs:
    flags = entity.flags()
    vertices = [vertex for vertex in entity.members if not vertex.flags() & _FRAME_VERTEX]
    if is_planar(entity):
        run = _bulged([vertex.tags() for vertex in vertices], bool(flags & _CLOSED), tolerance)
        # Some programs write a 3D line without its flag.
        heights = [vertex.number(30) for vertex in vertices]
        if any(heights) and len(run) == len(heights) + (flags & _CLOSED):
            run[:, 2] = np.resize(heights, len(run))
            return [run]
        return [_raised(run, entity.number(30))]
    if flags & _FACES:
        points = np.array([vertex.point() for vertex in vertices if 71 not in vertex.codes])
        faces = ([abs(face.flags(code)) for code in range(71, 75)] for face in vertices if 71 in face.codes)
        return [_ring(points[[number - 1 for number in face if number]]) for face in faces]
    points = np.array([vertex.point() for vertex in vertices]).reshape(-1, 3)
    if flags & _GRID:
        grid = points.reshape(entity.flags(71), -1, 3)
        rows = [_ring(row) if flags & _CLOSED_ACROSS else row for row in grid]
        return rows + [_ring(column) if flags & _CLOSED else column for column in grid.swapaxes(0, 1)]
    return [_ring(points) if flags & _CLOSED else points]


def _ring(points: np.ndarray) -> np.ndarray:
    return np.vstack((points, points[:1]))


def _arc(entity: CadEntity, tolerance: float) -> Runs:
    angles = math.radians(entity.number(50)), math.radians(entity.number(51, 360))
    return [curves.ellipse(np.array(entity.point()), entity.number(40) * np.eye(2, 3), *angles, tolerance)]


def _ellipse(entity: CadEntity, tolerance: float) -> Runs:
    major = np.array(entity.point(11))
    axes = np.array((major, entity.number(40, 1) * np.cross(own_axes(entity)[2], major)))
    return [curves.ellipse(np.array(entity.point()), axes, entity.number(41), entity.number(42, math.tau), tolerance)]


def _spline(entity: CadEntity, tolerance: float) -> Runs:
    tags = entity.tags()
    if 10 in entity.codes:
        return [curves.spline(_points(tags, 10), _numbers(tags, 41), _numbers(tags, 40), entity.flags(71), tolerance)]
    fit = _points(tags, 11)
    tangents = [np.array(entity.point(code)) if code in entity.codes else None for code in (12, 13)]
    return [curves.spline_through(_ring(fit) if entity.flags() & _CLOSED else fit, tangents, tolerance)]


def _corners(*codes: int) -> Callable[[CadEntity, float], Runs]:
    return lambda entity, _: [_ring(np.array([entity.point(code) for code in codes if code in entity.codes]))]


def _multiline(entity: CadEntity, tolerance: float) -> Runs:
    """Each of its parallel lines, which is set off from every vertex along the mitre there."""
    sides = []
    for vertex in _groups(entity.tags(), 11):
        offsets = [_numbers(line, 41)[0] for line in _groups(vertex, 74)] or [0.0]
        sides.append(_points(vertex, 11) + np.outer(offsets, _points(vertex, 13)[:1] if any(offsets) else np.zeros(3)))
    return [_ring(side) if entity.flags(71) & 2 else side for side in np.stack(sides, axis=1)]


def _mesh(entity: CadEntity, tolerance: float) -> Runs:
    """Its list of faces holds the count of each face's corners, and then their numbers."""
    tags, start = entity.tags(), entity.codes.index(93) + 1
    points, numbers = _points(tags, 10), [int(value) for _, value in tags[start : start + entity.flags(93)]]
    faces, at = [], 0
    while at < len(numbers):
        faces.append(_ring(points[numbers[at + 1 : at + 1 + numbers[at]]]))
        at += 1 + abs(numbers[at])
    return faces


def _hatch(entity: CadEntity, tolerance: float) -> Runs:
    # The pattern and the seed points, which follow the outlines, use the same codes.
    end = min((entity.codes.index(code) for code in (75, 98) if code in entity.codes), default=None)
    rings = []
    for outline in _groups(entity.tags()[:end], 92):
        if int(outline[0][1]) & 2:
            ring = _bulged(list(_groups(outline, 10)), True, tolerance)
        else:
            ring = _ring(np.vstack([_hatch_edge(edge, tolerance) for edge in _groups(outline, 72)]))
        rings.append(_raised(ring, entity.number(30)))
    return rings


def _hatch_edge(edge: Tags, tolerance: float) -> np.ndarray:
    form, first = int(edge[0][1]), {code: to_number(value) for code, value in edge[::-1] if code < 100}
    if form == 1:
        return np.vstack((_points(edge, 10), _points(edge, 11)))
    if form == 4:
        return curves.spline(_points(edge, 10), _numbers(edge, 42), _numbers(edge, 40), int(first[94]), tolerance)
    # A clockwise edge counts its angles clockwise too.
    (x, y), ratio = ((first[40], 0.0), 1.0) if form == 2 else ((first[11], first[21]), first[40])
    across = ratio if first.get(73, 1) else -ratio
    angles = [math.radians(first[code]) for code in (50, 51)]
    start, end = (angle + _to_parameter(angle, ratio) for angle in angles)
    axes = np.array(((x, y, 0), (-y * across, x * across, 0)))
    return curves.ellipse(_points(edge, 10)[0], axes, start, end, tolerance)


def _to_parameter(angle: float, ratio: float) -> float:
    """What to add to a true angle at an ellipse's centre to have the parameter of that point."""
    return math.remainder(math.atan2(math.sin(angle), ratio * math.cos(angle)) - angle, math.tau)


def _point(entity: CadEntity, tolerance: float) -> Runs:
    return [np.array([entity.point()])]


_SHAPES: dict[str, Callable[[CadEntity, float], Runs]] = {
    **dict.fromkeys(("POINT", "TEXT", "MTEXT"), _point),
    "LINE": lambda entity, _: [np.array((entity.point(), entity.point(11)))],
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    **dict.fromkeys(("ARC", "CIRCLE"), _arc),
    "ELLIPSE": _ellipse,
    **dict.fromkeys(("SPLINE", "HELIX"), _spline),
    **dict.fromkeys(("SOLID", "TRACE"), _corners(10, 11, 13, 12)),
    "3DFACE": _corners(10, 11, 12, 13),
    "MLINE": _multiline,
    "MESH": _mesh,
    "HATCH": _hatch,
}
