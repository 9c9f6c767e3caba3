"""The terrain: bilinear heights from a raster of any size, read a window at a time."""

from typing import Protocol

import numpy as np
from pyproj import CRS

from ..track.network import Network
from ..track.plane import Plane
from ..track.polyline import counted, stretches

_LARGEST_WINDOW = 250_000  # pixels
_MARGIN = 48  # read this much more, since the next question is usually close by
_LONGEST_STEP = 2.0  # metres between samples on a line of sight
_VOID_STEP, _VOID_SAMPLES = 20.0, 400
_STEEPEST = 0.07  # no railway comes down to the sea at more than this gradient
_SURFACE_PIXEL = 5.0  # a raster with larger pixels cannot show a bridge or a canopy
# A void is written as 0 or as a negative whole number. A drop of this much to one, and steeper than 45°, is its edge.
_SHEER_TO_ZERO = 10.0  # a lower one may be a sea wall
_SHEER_BELOW_ZERO = 3.0


class Raster(Protocol):
    """What the terrain needs of a raster: its grid, and the heights in any window of it."""

    name: str
    size: tuple[int, int]  # columns, rows
    transform: tuple[float, ...]  # GDAL's six figures

    @property
    def crs(self) -> CRS | None:
        """None if it lies in the working plane."""

    def read(self, column: int, row: int, columns: int, rows: int) -> np.ndarray:
        """Metres, NaN for NoData."""


class Terrain:
    """The height of the ground at any point of the working plane, interpolated in a raster."""

    cause = "terrain"  # what `blocked_by` calls it, and the input that gives it

    def __init__(self, raster: Raster, plane: Plane) -> None:
        self.name = raster.name
        self.trusted = True  # until its heights prove to be on another datum than the rail's
        self.voids: list[float] = []  # values that prove to be NoData, though the file does not say so
        self._raster, self._plane = raster, plane
        x0, dx, rx, y0, ry, dy = raster.transform
        self._origin, self._to_pixels = np.array((x0, y0)), np.linalg.inv(((dx, rx), (ry, dy))).T
        self._window, self._corner = np.empty((0, 0), np.float32), np.zeros(2, int)
        # Pixels per metre, each way, where the tracks are.
        scale = self._pixels(np.array(((1.0, 0.0), (0.0, 1.0)))) - self._pixels(np.zeros((1, 2)))
        self._sides = 1 / np.hypot(*scale)
        self.pixel = float(self._sides.max())
        self.may_be_a_surface = self.pixel <= _SURFACE_PIXEL * 1.01
        self._least_drop = self.pixel

    def look_for_voids(self, network: Network) -> None:
        """A track that runs over a sheer drop onto one value is not in the sea: the file writes its voids so."""
        for track in network.tracks:
            s = np.linspace(0, track.length, min(int(track.length / _VOID_STEP) + 2, _VOID_SAMPLES))
            s = s[~track.has("tunnel", s) & ~track.has("bridge", s)]
            heights = self.heights(track.points(s))
            s, heights = s[~np.isnan(heights)], heights[~np.isnan(heights)]
            for first, end in stretches(_may_be_void(heights)):
                for void, beside in ((first, first - 1), (end - 1, end)):
                    if 0 <= beside < len(s) and heights[beside] - heights[void] > max(
                        self._sheer_to(heights[void]), _STEEPEST * abs(s[beside] - s[void])
                    ):
                        self.voids = sorted({*self.voids, float(heights[void])})
                        self._window = np.empty((0, 0), np.float32)

    def _sheer_to(self, values: np.ndarray) -> np.ndarray:
        return np.maximum(np.where(values == 0, _SHEER_TO_ZERO, _SHEER_BELOW_ZERO), self._least_drop)

    def heights(self, xy: np.ndarray) -> np.ndarray:
        return self._sample(*self._pixels(xy).T)

    def across(self, starts: np.ndarray, ends: np.ndarray, count: int) -> np.ndarray:
        """[line, sample]: heights at even steps on short lines, of which only the ends need be projected."""
        first, last = np.split(self._pixels(np.vstack((starts, ends))), 2)
        return self._sample(*np.linspace(first, last, count, axis=1).reshape(-1, 2).T).reshape(-1, count)

    def along(
        self, origin: np.ndarray, ends: np.ndarray, start: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Heights on the lines from `origin` to `ends`, between two shares of each: the line, the share, the height.

        A bilinear surface has its ridges along the rows and columns of pixel centres, so the samples lie where a line
        crosses those: a wall one pixel thick is met at its full height.
        """
        pixels = self._pixels(np.vstack((origin, ends)))
        first, step = pixels[0], pixels[1:] - pixels[0]
        lines, shares = [], []
        for axis in (0, 1):
            parts = np.ceil(self._sides[axis] / _LONGEST_STEP - 0.01)
            zero, pace = first[axis] * parts, step[:, axis] * parts
            low, high = np.sort(zero + pace * (start, stop), axis=0)
            line, rank = counted(np.nan_to_num(np.floor(high) - np.floor(low), posinf=0).astype(int))
            lines.append(line)
            shares.append((np.floor(low)[line] + 1 + rank - zero) / pace[line])
        line = np.concatenate((*lines, np.arange(len(ends))))
        share = np.concatenate((*shares, (start + stop) / 2))
        return line, share, self._sample(first[0] + share * step[:, 0][line], first[1] + share * step[:, 1][line])

    def _pixels(self, xy: np.ndarray) -> np.ndarray:
        """Counted so that pixel centres are whole numbers."""
        with np.errstate(invalid="ignore"):
            places = xy if self._raster.crs is None else self._plane.unproject(xy, self._raster.crs)
            return (places - self._origin) @ self._to_pixels - 0.5

    def _sample(self, column: np.ndarray, row: np.ndarray) -> np.ndarray:
        if not len(column):
            return np.empty(0)
        last = np.subtract(self._raster.size, 1)
        low, high = np.array((column.min(), row.min())), np.array((column.max(), row.max()))
        if not ((low >= 0).all() and (high <= last).all()):
            inside = (np.abs(column - last[0] / 2) <= last[0] / 2 + 0.5) & (
                np.abs(row - last[1] / 2) <= last[1] / 2 + 0.5
            )
            heights = np.full(len(column), np.nan)
            heights[inside] = self._sample(np.clip(column[inside], 0, last[0]), np.clip(row[inside], 0, last[1]))
            return heights
        if np.prod(high - low + 2) > _LARGEST_WINDOW:
            longer = int(np.argmax(high - low))
            half = (column, row)[longer] < (low[longer] + high[longer]) / 2
            heights = np.empty(len(column))
            for part in (half, ~half):
                heights[part] = self._sample(column[part], row[part])
            return heights

        self._cover(low.astype(int), high.astype(int) + 1)
        x, y = column - self._corner[0], row - self._corner[1]
        i, j = x.astype(np.intp), y.astype(np.intp)
        x, y = x - i, y - j
        flat, width = self._window.ravel(), self._window.shape[1]
        at = j * width + i
        upper, lower = flat[at], flat[width:][at]
        upper = upper + x * (flat[1:][at] - upper)
        lower = lower + x * (flat[width + 1 :][at] - lower)
        return upper + y * (lower - upper)

    def _cover(self, low: np.ndarray, high: np.ndarray) -> None:
        if (low >= self._corner).all() and (high < self._corner + self._window.shape[::-1]).all():
            return
        low, end = np.maximum(low - _MARGIN, 0), np.minimum(high + 1 + _MARGIN, self._raster.size)
        window = self._read(low, end)
        # At the raster's last row and column, interpolation reads one beyond with a weight of 0.
        beyond = (end == self._raster.size).astype(int)
        self._window = np.pad(window, ((0, beyond[1]), (0, beyond[0])), "edge") if beyond.any() else window
        self._corner = low

    def _read(self, low: np.ndarray, end: np.ndarray) -> np.ndarray:
        """With NaN along the edge of each undeclared void. No line of sight gets into one but over that."""
        corner = np.maximum(low - 1, 0)
        window = self._raster.read(*corner.tolist(), *(np.minimum(end + 1, self._raster.size) - corner).tolist())
        if (void := _may_be_void(window)).any():
            around = np.pad(window, 1, "edge")
            highest = np.fmax.reduce((around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]))
            void &= (highest - window > self._sheer_to(window)) | np.isin(window, self.voids)
            window = np.where(void, np.float32(np.nan), window)
        (left, top), (right, bottom) = low - corner, end - corner
        return np.ascontiguousarray(window[top:bottom, left:right])


def _may_be_void(heights: np.ndarray) -> np.ndarray:
    low = heights <= 0
    return low & (heights == np.floor(heights)) if low.any() else low
