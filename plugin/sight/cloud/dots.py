"""The points of a cloud as dots in a picture."""

from typing import NamedTuple

import numpy as np

from ...track.paths import TrackPath
from ...track.polyline import firsts
from ..hidden_by_cloud import GAUGE_MARGIN
from ..scene import Scene
from .packing import TILE, CloudPoints
from .point_cloud import columns_of, with_neighbours

_MOST_OF_A_TILE = 4000
_SIZES = (0.3, 0.9)  # metres across: in a dense cloud, and at most in a sparse one
_MOST_DOTS = 12_000


class Dots(NamedTuple):
    """Scanned points, and how large each is drawn."""

    points: CloudPoints
    metres: np.ndarray


def dots_along(scene: Scene, path: TrackPath) -> Dots | None:
    """Of the tiles that a path passes, and those next to them. The sparser a tile, the larger its dots."""
    if not (cloud := scene.cloud):
        return None
    line = path.points(np.arange(0, path.length, TILE / 4))
    tiles = np.unique(with_neighbours(columns_of(line) // TILE, 1), axis=0).tolist()
    parts = [cloud.sample((east, north), _MOST_OF_A_TILE) for east, north in tiles if (east, north) in cloud.summaries]
    sizes = [np.empty(0)]
    for part in parts:
        # How many points share a cube of 2 m tells how far apart they lie on what was scanned.
        cubes = np.unique(np.column_stack((part.xy, part.z)) // 2, axis=0)
        sizes.append(np.full(len(part.z), np.clip(2 * np.sqrt(len(cubes) / max(len(part.z), 1)), *_SIZES)))
    points, settings = CloudPoints.joined(parts), scene.settings
    # A train in the scan hides nothing, and the driver would sit inside it.
    near = scene.tracks_near(points.xy, settings.train_width / 2 + GAUGE_MARGIN)
    is_shown = np.ones(len(points.z), bool)
    is_shown[near.point[points.z[near.point] - near.elevation <= settings.train_height + GAUGE_MARGIN]] = False
    return Dots(points.take(is_shown), np.concatenate(sizes)[is_shown])


def foremost(places: np.ndarray, sizes: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Of dots of about one size that nearly cover each other in the picture, the nearest. So painting stays quick."""
    order, grain = depth.argsort(), 0.5
    level = np.ceil(np.log2(np.maximum(sizes[order], 2))).astype(np.int64)
    while True:
        cells = (places[order] / (grain * 2.0 ** level[:, None])).astype(np.int64) & 0xFFFFF
        keys = level << 40 | cells[:, 0] << 20 | cells[:, 1]
        by_cell = keys.argsort(kind="stable")
        if len(kept := order[by_cell[firsts(keys[by_cell])]]) <= _MOST_DOTS:
            return kept
        grain *= 1.4
