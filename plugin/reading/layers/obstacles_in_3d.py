"""What the Z of an obstacle means: its top, its foot, either, or nothing."""

from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from ...sight.terrain import Terrain
from ...track.network import Network
from ...track.polyline import counted, groups
from .obstacles_ground import ABSURD, GroundUnder, grounds_under
from .shapes import ShapePart

_LEVEL_STEP = 0.25  # a sloping top becomes steps that are no more than this above it


class DrawnLevel(Enum):
    """What an obstacle's Z is taken for."""

    TOP = auto()
    FOOT = auto()
    EITHER = auto()
    ABSURD = auto()


def drawn_levels(
    shapes: dict[int, list[ShapePart]], heights: dict[int, float | None], network: Network, terrain: Terrain | None
) -> dict[int, DrawnLevel | None]:
    """For the rows of `heights` that have a Z."""
    drawn = {row: vertices_of(shapes[row], 3) for row in heights if _has_z(shapes[row])}
    highest = {row: _highest(vertices) for row, vertices in drawn.items()}
    return {
        row: _level(highest[row][:, 2], drawn[row][:, 2].min(), heights[row], ground)
        for row, ground in grounds_under(highest, network, terrain).items()
    }


def vertices_of(parts: list[ShapePart], axes: int = 2) -> np.ndarray:
    return np.concatenate([line[:, :axes] for part in parts for line in part.lines])


def _level(z: np.ndarray, lowest: float, height: float | None, ground: GroundUnder) -> DrawnLevel | None:
    """None if it lies below the ground, has no ground to be compared with, or has a height and a terrain under it."""
    above, clearly = (z - ground.level)[~np.isnan(ground.level)], ground.tolerance
    if not len(above) or (height and not ground.is_by_the_rail):
        return None
    # A 0 among real elevations is a vertex that was given none.
    if not (np.abs(above) < ABSURD).all() or np.isnan(z).any() or ((z == 0).any() and np.ptp(z) > clearly):
        return DrawnLevel.ABSURD
    is_a_solid = lowest < z.min() - clearly
    if above.min() <= clearly:
        return DrawnLevel.FOOT if above.min() > -clearly and not (height and is_a_solid) else None
    if is_a_solid or not ground.is_by_the_rail:
        return DrawnLevel.TOP
    # It may stand on a bank. If it is drawn just its height above the rail, Z is as likely to be its top.
    return DrawnLevel.FOOT if height and np.abs(above - height).min() > clearly else DrawnLevel.EITHER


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


def _highest(vertices: np.ndarray) -> np.ndarray:
    """A solid has vertices at its foot and at its top. Of those at one place, only the highest is kept."""
    vertices = vertices[np.argsort(-vertices[:, 2])]
    return vertices[np.unique(vertices[:, :2].round(2), axis=0, return_index=True)[1]]
