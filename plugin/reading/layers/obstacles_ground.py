"""The ground under an obstacle, against which its Z and its cells are judged."""

from typing import NamedTuple

import numpy as np

from ...sight.terrain import Terrain
from ...track.network import Network
from ...track.polyline import groups

ABSURD = 100.0  # this far from the ground, a level is a NoData or in another unit
_CLEARLY = 1.0  # above or below the ground; more on a terrain with large pixels
_PER_PIXEL = 0.25
_RAIL_REACH = 300.0  # without a terrain, the nearest rail within this stands for the ground


class GroundUnder(NamedTuple):
    """What is known of the ground at each vertex of one obstacle. Elevations are NaN where unknown."""

    terrain: np.ndarray
    rail: np.ndarray  # the nearest
    bridge: np.ndarray  # that rail is on one
    tolerance: float

    @property
    def level(self) -> np.ndarray:
        return np.where(np.isnan(self.terrain), self.rail, self.terrain)

    @property
    def is_by_the_rail(self) -> bool:
        return bool(np.isnan(self.terrain).any())


def grounds_under(vertices: dict[int, np.ndarray], network: Network, terrain: Terrain | None) -> dict[int, GroundUnder]:
    """By row."""
    if not vertices:
        return {}
    points = np.concatenate([one[:, :2] for one in vertices.values()])
    heights = terrain.heights(points) if terrain else np.full(len(points), np.nan)
    near, rail, bridge = network.index.nearest(points, _RAIL_REACH), heights * np.nan, np.zeros(len(points), bool)
    for number, own in groups(near.line):
        track, point, s = network.tracks[number], near.point[own], near.along[own]
        rail[point], bridge[point] = track.profile.elevation(s), track.has("bridge", s)
    tolerance = max(_CLEARLY, _PER_PIXEL * terrain.pixel if terrain else 0)
    cuts = np.cumsum([len(one) for one in vertices.values()])[:-1]
    columns = zip(*(np.split(column, cuts) for column in (heights, rail, bridge)), strict=True)
    return {row: GroundUnder._make((*own, tolerance)) for row, own in zip(vertices, columns, strict=True)}
