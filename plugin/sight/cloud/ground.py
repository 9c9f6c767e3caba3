"""The ground of a point cloud, as a terrain of 1 m pixels."""

import math

import numpy as np

from ...track.plane import Plane
from ..terrain import Terrain
from .packing import TILE
from .point_cloud import ColumnFigure, PointCloud, spread, tiles_of_window
from .tile_store import Tile

_COVERED = 2  # the ground is unknown further than this many columns from any point
_WIDEST_GAP = 16  # under a roof, a train or a thicket it is carried this far from the nearest ground point
_STEEPEST = 1.0  # of unclassified ground. A column whose lowest point rises more steeply holds something else
_OPENING = 3  # columns over which that is judged


class CloudGround:
    """A raster of a cloud's ground in the working plane, worked out a tile at a time."""

    crs = None

    def __init__(self, cloud: PointCloud) -> None:
        self.name, self._cloud = cloud.name, cloud
        tiles = np.array(list(cloud.summaries))
        self._corner = (tiles.min(axis=0) - 1) * TILE
        columns, rows = ((tiles.max(axis=0) + 2) * TILE - self._corner).tolist()
        self.size = columns, rows
        self.transform: tuple[float, ...] = (float(self._corner[0]), 1.0, 0.0, float(self._corner[1]), 0.0, 1.0)
        self._near = {(east + i, north + j) for east, north in cloud.summaries for i in (-1, 0, 1) for j in (-1, 0, 1)}
        self._tiles: dict[Tile, np.ndarray] = {}

    def read(self, column: int, row: int, columns: int, rows: int) -> np.ndarray:
        window = np.full((rows, columns), np.nan, np.float32)
        for tile, inner, outer in tiles_of_window(np.add(self._corner, (column, row)), np.array((columns, rows))):
            if tile in self._near:
                if tile not in self._tiles:
                    self._tiles[tile] = self._of_tile(tile)
                window[outer] = self._tiles[tile][inner]
        return window

    def _of_tile(self, tile: Tile) -> np.ndarray:
        corner, size = np.multiply(tile, TILE) - _WIDEST_GAP, np.full(2, TILE + 2 * _WIDEST_GAP)
        own = (slice(_WIDEST_GAP, -_WIDEST_GAP),) * 2
        ground, lowest = (self._cloud.window(one, corner, size) for one in (ColumnFigure.GROUND, ColumnFigure.LOWEST))
        is_covered = spread(~np.isnan(lowest), np.logical_or, _COVERED)[own]
        if np.isnan(ground).all():  # it is not classified here
            ground = np.where(lowest - spread(lowest, np.fmin, _OPENING) <= _STEEPEST * _OPENING, lowest, np.nan)
        for _ in range(_WIDEST_GAP):
            is_known = ~np.isnan(ground)
            if (is_known[own] | ~is_covered).all():
                break
            total, count = spread(np.where(is_known, ground, 0), np.add), spread(is_known.astype(np.float32), np.add)
            with np.errstate(invalid="ignore"):
                ground = np.where(is_known, ground, total / count)
        return np.where(is_covered, ground[own], np.nan).astype(np.float32)


class CloudTerrain(Terrain):
    """The terrain that a cloud's ground makes. What stands on it is in the points, and it has no undeclared voids."""

    cause = "point_cloud"

    def __init__(self, ground: CloudGround, plane: Plane) -> None:
        super().__init__(ground, plane)
        self.may_be_a_surface, self._least_drop = False, math.inf
