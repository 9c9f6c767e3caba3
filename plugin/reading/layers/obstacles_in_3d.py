"""What the Z of an obstacle that has no height means: its top, its foot, or nothing."""

from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from ...sight.terrain import Terrain
from ...track.network import Network
from ...track.polyline import counted, groups
from .shapes import ShapePart

_CLEARLY_ABOVE = 1.0  # the ground; more on a terrain with large pixels
_PER_PIXEL = 0.25
_ABSURD = 100.0  # this far from the ground, a Z is a NoData or in another unit
_RAIL_REACH = 300.0  # without a terrain, the nearest rail within this stands for the ground
_LEVEL_STEP = 0.25  # a sloping top becomes steps that are no more than this above it


class DrawnLevel(Enum):
    """What an obstacle's Z is taken for."""

    TOP = auto()
    FOOT = auto()
    ABSURD = auto()


def drawn_levels(
    shapes: dict[int, list[ShapePart]], network: Network, terrain: Terrain | None
) -> dict[int, DrawnLevel]:
    """By row. One is absent if it is drawn flat, lies below the ground, or has no ground to be compared with."""
    drawn = {row: _highest_vertices(parts) for row, parts in shapes.items() if _has_z(parts)}
    if not drawn:
        return {}
    vertices = np.concatenate(list(drawn.values()))
    ground = terrain.heights(vertices[:, :2]) if terrain else np.full(len(vertices), np.nan)
    by_the_rail = np.isnan(ground)
    ground[by_the_rail] = _nearest_rail(vertices[by_the_rail, :2], network)
    clearly = max(_CLEARLY_ABOVE, _PER_PIXEL * terrain.pixel if terrain else 0)
    cuts = np.cumsum([len(one) for one in drawn.values()])[:-1]
    columns = (np.split(column, cuts) for column in (vertices[:, 2], ground))
    levels = {}
    for row, z, under in zip(drawn, *columns, strict=True):
        above = (z - under)[~np.isnan(under)]
        if not len(above):
            continue
        # A 0 among real elevations is a vertex that was given none.
        if not (np.abs(above) < _ABSURD).all() or np.isnan(z).any() or ((z == 0).any() and np.ptp(z) > clearly):
            levels[row] = DrawnLevel.ABSURD
        elif above.min() > clearly:
            levels[row] = DrawnLevel.TOP
        elif above.min() > -clearly:
            levels[row] = DrawnLevel.FOOT
    return levels


def level_pieces(part: ShapePart, edges: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """The edges of a part, each with the highest Z over them. Only a line can have several."""
    if part.kind != "LineString":
        yield edges, float(max(line[:, 2].max() for line in part.lines))
        return
    line = part.lines[0]
    steps = np.diff(line, axis=0)
    pieces = np.maximum(np.ceil(np.abs(steps[:, 2]) / (_LEVEL_STEP / 2)), 1).astype(int)
    edge, rank = counted(pieces)
    ends = line[edge, None] + steps[edge, None] * ((rank[:, None] + (0, 1)) / pieces[edge, None])[..., None]
    highest = ends[..., 2].max(axis=1)
    for _, own in groups(np.floor(highest / (_LEVEL_STEP / 2)).astype(int)):
        yield ends[own, :, :2], float(highest[own].max())


def _has_z(parts: list[ShapePart]) -> bool:
    lines = [line for part in parts for line in part.lines]
    return all(line.shape[1] > 2 for line in lines) and any(np.nan_to_num(line[:, 2]).any() for line in lines)


def _highest_vertices(parts: list[ShapePart]) -> np.ndarray:
    """A solid has vertices at its foot and at its top. Of those at one place, only the highest is kept."""
    vertices = np.concatenate([line[:, :3] for part in parts for line in part.lines])
    vertices = vertices[np.argsort(-vertices[:, 2])]
    return vertices[np.unique(vertices[:, :2].round(2), axis=0, return_index=True)[1]]


def _nearest_rail(points: np.ndarray, network: Network) -> np.ndarray:
    near, elevation = network.index.nearest(points, _RAIL_REACH), np.full(len(points), np.nan)
    for number, own in groups(near.line):
        elevation[near.point[own]] = network.tracks[number].profile.elevation(near.along[own])
    return elevation
