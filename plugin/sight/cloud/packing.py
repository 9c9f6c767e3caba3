"""A scanned point as one whole number, so that a tile of them is sorted, thinned and searched as a plain array.

From the highest bits down: its column of 1 m in the tile, its voxel of 12.5 cm (height first), its place in that voxel
to 1/64 m, its colour and its kind.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

TILE = 32  # metres, and columns, along each side
LOWEST, HIGHEST = -1000.0, 9000.0
_PER_METRE = 64
_COLOUR, _FINE_Y, _FINE_X, _FINE_Z, VOXEL, _VOXEL_X, _VOXEL_Z, COLUMN = 2, 17, 20, 23, 26, 29, 32, 49


class PointKind(IntEnum):
    """What the file says that a point is."""

    OTHER = 0
    GROUND = 1
    VEGETATION = 2
    STRUCTURE = 3


class CloudPoints(NamedTuple):
    """Scanned points, as parallel arrays."""

    xy: np.ndarray
    z: np.ndarray
    colour: np.ndarray  # 5 bits each of red, green and blue; 0 if it has none
    kind: np.ndarray

    def take(self, which: np.ndarray) -> "CloudPoints":
        return CloudPoints(*(column[which] for column in self))

    @staticmethod
    def joined(parts: "list[CloudPoints]") -> "CloudPoints":
        if not parts:
            return unpacked(np.empty(0, np.int64), (0, 0))
        return CloudPoints(*map(np.concatenate, zip(*parts, strict=True)))


def packed(x: np.ndarray, y: np.ndarray, z: np.ndarray, colour: np.ndarray, kind: np.ndarray) -> np.ndarray:
    """Which tile each lies in is not part of it."""
    east, north, up = (np.floor(values * _PER_METRE).astype(np.int64) for values in (x, y, z - LOWEST))
    keys = ((north >> 6 & TILE - 1) * TILE + (east >> 6 & TILE - 1)) << COLUMN
    keys |= up >> 3 << _VOXEL_Z | (up & 7) << _FINE_Z
    keys |= (east >> 3 & 7) << _VOXEL_X | (east & 7) << _FINE_X
    keys |= (north >> 3 & 7) << VOXEL | (north & 7) << _FINE_Y
    return keys | colour.astype(np.int64) << _COLOUR | kind


def unpacked(keys: np.ndarray, tile: tuple[int, int]) -> CloudPoints:
    row, column = np.divmod(keys >> COLUMN, TILE)
    east = (keys >> _VOXEL_X & 7) << 3 | keys >> _FINE_X & 7
    north = (keys >> VOXEL & 7) << 3 | keys >> _FINE_Y & 7
    xy = np.column_stack((column + (east + 0.5) / _PER_METRE, row + (north + 0.5) / _PER_METRE))
    return CloudPoints(xy + np.multiply(tile, TILE), heights_of(keys), keys >> _COLOUR & 0x7FFF, kinds_of(keys))


def heights_of(keys: np.ndarray) -> np.ndarray:
    return (((keys >> _VOXEL_Z & 0x1FFFF) << 3 | keys >> _FINE_Z & 7) + 0.5) / _PER_METRE + LOWEST


def kinds_of(keys: np.ndarray) -> np.ndarray:
    return keys & 3


def first_key(column: np.ndarray, z: np.ndarray, voxels_up: int = 0) -> np.ndarray:
    """No point of that column has a lower key, if it lies in the voxel at that height or above it."""
    up = ((np.clip(z, LOWEST, HIGHEST) - LOWEST) * _PER_METRE).astype(np.int64)
    return column << COLUMN | (up >> 3) + voxels_up << _VOXEL_Z
