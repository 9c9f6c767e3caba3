"""How the terrain compares with the rail. It is no more exact beside the track than it is on it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..track.network import Track
from ..track.paths import TrackPath
from ..track.polyline import left_of
from .terrain import Terrain

_BLOCK = 400.0  # of a track, worked out at once and kept
_ERROR_PIXELS = 10  # an error counts for this many pixels along the track, each way
_LEAST_ERROR_REACH = 10.0
_RAISED = 1.0  # above the rail. Lines of sight over the formation are higher, so anything lower need not be tested
PORTAL_PIXELS = 1.5  # a pixel this near a portal or an abutment is partly hill or valley

ComparedBlocks = dict[tuple[Track, int], np.ndarray]


class TerrainError(NamedTuple):
    """The terrain against the rail, at places along a track. Tunnels and bridges do not count as errors."""

    too_high: np.ndarray  # the most that it is above the rail near there
    too_low: np.ndarray
    raised: np.ndarray  # positive where it stands well above the rail, anywhere across the formation


class TerrainOnTrack:
    """Compares the terrain with the rail, for those parts of the tracks that are asked about."""

    def __init__(self, terrain: Terrain, formation: float, blocks: ComparedBlocks) -> None:
        self._terrain, self._formation, self._blocks = terrain, formation, blocks
        self.step = min(max(terrain.pixel, 0.5), 10.0)

    def along(self, path: TrackPath, distances: np.ndarray) -> TerrainError:
        return TerrainError(*path.sampled(self._at, distances).T)

    def raised_stretch(self, path: TrackPath) -> tuple[float, float] | None:
        """From the first to the last place where the raster is `raised`."""
        if not self._terrain.may_be_a_surface:
            return None
        distances = np.arange(0, path.length + self.step, self.step / 2)
        raised = distances[self.along(path, distances).raised > 0]
        return (raised[0] - 2 * self.step, raised[-1] + 2 * self.step) if len(raised) else None

    def _at(self, track: Track, s: np.ndarray) -> np.ndarray:
        if not len(s):
            return np.empty((0, 3))
        count = math.ceil(_BLOCK / self.step)
        sample = (np.minimum(np.maximum(s, 0), track.length) / self.step + 0.5).astype(int)
        first, last = int(sample.min()) // count, int(sample.max()) // count
        for number in range(first, last + 1):
            if (track, number) not in self._blocks:
                self._blocks[track, number] = self._compared(track, number * count, count)
        blocks = [self._blocks[track, number] for number in range(first, last + 1)]
        return np.concatenate(blocks)[sample - first * count]

    def _compared(self, track: Track, first: int, count: int) -> np.ndarray:
        terrain = self._terrain
        reach = math.ceil(max(_ERROR_PIXELS * terrain.pixel, _LEAST_ERROR_REACH) / self.step)
        count = min(count, int(track.length / self.step) + 2 - first)
        s = np.clip(np.arange(first - reach, first + count + reach) * self.step, 0, track.length)
        centres, rail, tunnel = track.points(s), track.profile.elevation(s), track.has("tunnel", s)
        spread = math.ceil(PORTAL_PIXELS * terrain.pixel / self.step)
        carried = _most_around(np.pad(tunnel | track.has("bridge", s), spread), spread)
        # An odd number across, so that the middle one is on the centreline.
        half = math.ceil(self._formation / self.step) if terrain.may_be_a_surface else 0
        aside = left_of(track.headings(s)) * self._formation * bool(half)
        above = terrain.across(centres - aside, centres + aside, 2 * half + 1) - rail[:, None]
        raised = ((above > _RAISED).any(axis=1) & ~tunnel)[reach:-reach]
        above = np.where(carried, 0, np.nan_to_num(above[:, half]))
        errors = (np.maximum(_most_around(sign * above, reach), 0) for sign in (1, -1))
        return np.column_stack((*errors, raised))


def _most_around(values: np.ndarray, reach: int) -> np.ndarray:
    """The greatest within `reach` of each, but for that many at each end."""
    return sliding_window_view(values, 2 * reach + 1).max(axis=1)
