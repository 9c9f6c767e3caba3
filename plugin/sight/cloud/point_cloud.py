"""A point cloud along the tracks: its points, and a summary of each column of 1 m."""

import math
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from ...progress import Progress
from ...track.polyline import counted, firsts, groups
from .packing import COLUMN, TILE, VOXEL, CloudPoints, PointKind, first_key, heights_of, kinds_of, unpacked
from .tile_store import Tile, TileStore

_AROUND = 2  # columns to each side over which the density is counted


class ColumnFigure(IntEnum):
    """What is kept of each column. The heights are NaN where it has no such point."""

    GROUND = 0  # the mean of its ground points
    LOWEST = 1
    HIGHEST = 2
    COUNT = 3  # before thinning


class PointCloud:
    """The points near the tracks, thinned to one in each voxel. A column is named by its south-west corner."""

    def __init__(self, name: str, store: TileStore, progress: Progress) -> None:
        """The store must hold some points. It is sorted and thinned here, and not changed again."""
        self.name, self._store = name, store
        self.summaries = {tile: self._summarise(tile) for tile in progress.each(store.tiles)}
        self.with_width: dict[tuple[float, ...], bool] = {}  # the points that have been tested
        self.ridges: dict[tuple[float, ...], complex] = {}

    def window(self, figure: ColumnFigure, corner: np.ndarray, size: np.ndarray) -> np.ndarray:
        """[row, column], from the south-west corner."""
        window = np.full(size[::-1], 0 if figure is ColumnFigure.COUNT else np.nan, np.float32)
        for tile, inner, outer in tiles_of_window(corner, size):
            if tile in self.summaries:
                window[outer] = self.summaries[tile][figure][inner]
        return window

    def figures(self, columns: np.ndarray) -> np.ndarray:
        """[ColumnFigure, column]"""
        found = np.full((len(ColumnFigure), len(columns)), np.nan, np.float32)
        found[ColumnFigure.COUNT] = 0
        for tile, own in self._by_tile(columns):
            east, north = (columns[own] % TILE).T
            found[:, own] = self.summaries[tile][:, north, east]
        return found

    def figures_around(self, columns: np.ndarray, reach: int) -> np.ndarray:
        """[ColumnFigure, column, each of the square around it]"""
        return self.figures(with_neighbours(columns, reach)).reshape(len(ColumnFigure), -1, (2 * reach + 1) ** 2)

    def density(self, xy: np.ndarray) -> np.ndarray:
        """Points to the square metre around each place."""
        return self.figures_around(columns_of(xy), _AROUND)[ColumnFigure.COUNT].mean(axis=1)

    def points_in(self, columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> CloudPoints:
        """At least those between two elevations in each column."""
        parts = []
        for tile, own in self._by_tile(columns):
            keys, (east, north) = self._store[tile], (columns[own] % TILE).T
            start = keys.searchsorted(first_key(north * TILE + east, low[own]))
            end = keys.searchsorted(first_key(north * TILE + east, high[own], 1))
            column, rank = counted(np.maximum(end - start, 0))
            parts.append(unpacked(keys[start[column] + rank], tile))
        return CloudPoints.joined(parts)

    def around(self, point: np.ndarray, reach: float, below: float, above: float) -> np.ndarray:
        """At least those within the reach in plan, and so far below and above a point, with that as their origin."""
        columns = with_neighbours(columns_of(point[None, :2]), math.ceil(reach))
        found = self.points_in(columns, *(np.full(len(columns), point[2] + rise) for rise in (-below, above)))
        return np.column_stack((found.xy, found.z)) - point

    def sample(self, tile: Tile, most: int) -> CloudPoints:
        """Of a tile's points that are not ground, for a drawing."""
        keys = self._store[tile]
        keys = keys[kinds_of(keys) != PointKind.GROUND]
        if len(keys) > most:  # at random, since every nth would make stripes
            keys = keys[np.random.default_rng(0).integers(0, len(keys), most)]
        return unpacked(keys, tile)

    def _by_tile(self, columns: np.ndarray) -> Iterator[tuple[Tile, np.ndarray]]:
        tiles = columns // TILE
        for _, own in groups(numbered(tiles)):
            if (tile := (int(tiles[own[0], 0]), int(tiles[own[0], 1]))) in self.summaries:
                yield tile, own

    def _summarise(self, tile: Tile) -> np.ndarray:
        keys = self._store.load(tile)
        keys.sort()
        bounds = keys.searchsorted(np.arange(TILE**2 + 1) << COLUMN)
        counts = np.diff(bounds)
        summary = np.full((len(ColumnFigure), TILE**2), np.nan, np.float32)
        (used,) = counts.nonzero()
        summary[ColumnFigure.LOWEST, used] = heights_of(keys[bounds[used]])
        summary[ColumnFigure.HIGHEST, used] = heights_of(keys[bounds[used + 1] - 1])
        summary[ColumnFigure.COUNT] = counts
        ground = keys[kinds_of(keys) == PointKind.GROUND]
        column = ground >> COLUMN
        with np.errstate(invalid="ignore", divide="ignore"):
            total = np.bincount(column, heights_of(ground), TILE**2)
            summary[ColumnFigure.GROUND] = total / np.bincount(column, minlength=TILE**2)
        self._store.replace(tile, keys[firsts(keys >> VOXEL)])
        return summary.reshape(-1, TILE, TILE)


def columns_of(xy: np.ndarray) -> np.ndarray:
    return np.floor(xy).astype(np.int64)


def numbered(columns: np.ndarray) -> np.ndarray:
    """One number for each column or tile, to sort them by."""
    return (columns[:, 0] << 32) + columns[:, 1]


def with_neighbours(columns: np.ndarray, reach: int) -> np.ndarray:
    """The square around each column in turn."""
    steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    return (columns[:, None] + steps).reshape(-1, 2)


def tiles_of_window(corner: np.ndarray, size: np.ndarray) -> Iterator[tuple[Tile, tuple, tuple]]:
    """Each tile that a window of columns meets, and their common part: as an index of the tile, and of the window."""

    def along(first: int, count: int) -> Iterator[tuple[int, slice, slice]]:
        for tile in range(first // TILE, (first + count - 1) // TILE + 1):
            low, end = max(first, tile * TILE), min(first + count, (tile + 1) * TILE)
            yield tile, slice(low - tile * TILE, end - tile * TILE), slice(low - first, end - first)

    eastward = list(along(int(corner[0]), int(size[0])))
    for north, inner_rows, outer_rows in along(int(corner[1]), int(size[1])):
        for east, inner, outer in eastward:
            yield (east, north), (inner_rows, inner), (outer_rows, outer)


def spread(values: np.ndarray, combine: np.ufunc, reach: int = 1) -> np.ndarray:
    """Each value of a window combined with those in the square around it."""
    for _ in range(2):
        rows = values.copy()
        for step in range(1, reach + 1):
            combine(rows[step:], values[:-step], out=rows[step:])
            combine(rows[:-step], values[step:], out=rows[:-step])
        values = rows.T
    return values
