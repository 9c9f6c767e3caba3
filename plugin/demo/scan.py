"""A made-up laser scan of one curve of the demo railway, with a row of trees inside it."""

import numpy as np

from ..reading.formats.las import LasChunk
from ..sight.cloud.packing import PointKind
from .railway import MAIN, rail_level

_SCANNED = (5620, 6120)
_TREES = range(5890, 5990, 12)
_LEAVES = 3000  # points of one crown


def point_cloud() -> LasChunk:
    generator = np.random.default_rng(1)
    s, left = np.mgrid[slice(*_SCANNED, 0.8), -36:12:0.8].reshape(2, -1)
    ballast = np.abs(left) < 2.2
    parts = [_part(s, left, np.full(len(s), -0.4), np.where(ballast[:, None], (17, 16, 15), (14, 18, 9)), True)]
    for middle in _TREES:
        aside, radius = generator.uniform(-9, -8), generator.uniform(2.6, 3.2)
        way = generator.normal(size=(3, _LEAVES))
        s, left, up = way / np.linalg.norm(way, axis=0) * radius * generator.uniform(0.8, 1, _LEAVES)
        light = 1 + 0.35 * up / radius + generator.uniform(-0.15, 0.15, _LEAVES)
        parts.append(_part(middle + s, aside + left, 5 + 1.2 * up, light[:, None] * (7, 14, 5)))
        turn, up = np.mgrid[0 : 2 * np.pi : 0.7, -0.4:2.5:0.12].reshape(2, -1)
        parts.append(_part(middle + 0.2 * np.cos(turn), aside + 0.2 * np.sin(turn), up, np.array([(10, 7, 4)])))
    return LasChunk(*map(np.concatenate, zip(*parts, strict=True)))


def _part(s: np.ndarray, left: np.ndarray, up: np.ndarray, colour: np.ndarray, is_ground: bool = False) -> LasChunk:
    """`up` counts from the rail, and `colour` is red, green and blue from 0 to 31."""
    x, y = MAIN.point(s, left).T
    packed = np.broadcast_to(colour.astype(int) @ (1 << 10, 1 << 5, 1), len(s))
    kind = np.full(len(s), PointKind.GROUND if is_ground else PointKind.VEGETATION)
    return LasChunk(x, y, rail_level(s) + up, packed, kind)
