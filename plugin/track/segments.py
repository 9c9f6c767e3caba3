"""Which lines pass near these points?

A grid in numpy rather than an R-tree, because it answers for a million points in one call, which neither rtree 1.0
nor shapely 1.8 can.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..progress import UNWATCHED, Progress
from .polyline import as_complex, as_pairs, counted, cross, least_of_each

CELL = 32.0
_COLUMN = 1 << 32
_BATCH = 400_000  # pairs of point and segment held at once


class Near(NamedTuple):
    """Parallel arrays: a point, a line near it, and the nearest place on that line."""

    point: np.ndarray
    line: np.ndarray
    along: np.ndarray
    distance: np.ndarray
    segment: np.ndarray

    def take(self, which: np.ndarray) -> "Near":
        return Near(*(column[which] for column in self))

    def nearest(self) -> "Near":
        """One entry for each point."""
        return self.take(least_of_each(self.point, self.distance))

    def nearest_of_each_line(self) -> "Near":
        return self.take(least_of_each(self.point * _COLUMN + self.line, self.distance))

    @staticmethod
    def joined(parts: "list[Near]") -> "Near":
        if not parts:
            whole, real = np.empty(0, int), np.empty(0)
            return Near(whole, whole, real, real, whole)
        return parts[0] if len(parts) == 1 else Near(*map(np.concatenate, zip(*parts, strict=True)))


class Abreast(NamedTuple):
    """Parallel arrays: a point, and a segment as seen from it. The real part is ahead, the imaginary to the left."""

    point: np.ndarray
    segment: np.ndarray
    start: np.ndarray
    step: np.ndarray


class SegmentIndex:
    """A grid of the tracks' segments, which finds those near a point."""

    def __init__(
        self, lines: Sequence[np.ndarray], along: Sequence[np.ndarray], progress: Progress = UNWATCHED
    ) -> None:
        """Index lines whose vertices lie at the distances `along` them."""
        self.start = np.concatenate([xy[:-1] for xy in lines])
        self.step = np.concatenate([xy[1:] for xy in lines]) - self.start
        self.line = np.repeat(np.arange(len(lines)), [len(xy) - 1 for xy in lines])
        self.along = np.concatenate([s[:-1] for s in along])
        self.length = np.concatenate([s[1:] for s in along]) - self.along
        self._x, self._y, self._dx, self._dy = (np.ascontiguousarray(c) for c in (*self.start.T, *self.step.T))
        self._squared = np.maximum(self._dx**2 + self._dy**2, 1e-18)

        # A segment is filed in pieces no longer than a cell, each under its middle.
        pieces = np.ceil(np.sqrt(self._squared) / CELL).astype(int)
        segment, rank = counted(pieces)
        middle = self.start[segment] + self.step[segment] * ((rank + 0.5) / pieces[segment])[:, None]
        cell = np.floor(middle / CELL).astype(np.int64)
        keys = cell[:, 0] * _COLUMN + cell[:, 1]
        progress.stop_if_cancelled()
        order = np.argsort(keys, kind="stable")
        self._keys, self._segment, self._middle = keys[order], segment[order], middle[order]
        columns = self._x, self._y, self._dx, self._dy, self._squared, self.line, self.along, self.length
        self._plain = [column.data for column in columns]
        progress.stop_if_cancelled()

    def within(self, points: np.ndarray, radius: float) -> Near:
        """Every segment within the radius of each point."""
        return Near.joined([self._measure(points, *pairs, radius) for pairs in self._pairs(points, radius)])

    def lines_within(self, points: np.ndarray, radius: float) -> Near:
        """Every line within the radius of each point, at its nearest."""
        batches = (self._measure(points, *pairs, radius) for pairs in self._pairs(points, radius))
        return Near.joined([batch.nearest_of_each_line() for batch in batches])

    def abreast(self, points: np.ndarray, headings: np.ndarray, reach: float, margin: float) -> Abreast:
        """At least the segments within `margin` of a line square to each complex heading, `reach` to either side."""
        starts, steps, places = map(as_complex, (self.start, self.step, points))
        parts = [Abreast(*np.empty((2, 0), int), *np.empty((2, 0), complex))]
        for point, segment in self._pairs(points, reach + margin):
            turn = headings.conj()[point]
            start, step = (starts[segment] - places[point]) * turn, steps[segment] * turn
            ahead, aside = (np.abs(as_pairs(start + step / 2)) - np.abs(as_pairs(step)) / 2).T
            (close,) = ((ahead <= margin) & (aside <= reach + margin)).nonzero()
            parts.append(Abreast(point[close], segment[close], start[close], step[close]))
        return parts[-1] if len(parts) <= 2 else Abreast(*map(np.concatenate, zip(*parts, strict=True)))

    def places(self, point: np.ndarray, segment: np.ndarray, share: np.ndarray, distance: np.ndarray) -> Near:
        """So far along each segment."""
        return Near(point, self.line[segment], self.along[segment] + share * self.length[segment], distance, segment)

    def points(self, near: Near) -> np.ndarray:
        """The nearest places themselves."""
        share = (near.along - self.along[near.segment]) / np.maximum(self.length[near.segment], 1e-9)
        return self.start[near.segment] + share[:, None] * self.step[near.segment]

    def lines_around(self, x: float, y: float, radius: float) -> list[tuple[float, int, float]]:
        """The same for one point, many times quicker: each line's distance, number and place, the nearest first."""
        xs, ys, dxs, dys, squares, lines, alongs, lengths = self._plain
        nearest: dict[int, tuple[float, int, float]] = {}
        for segment in self._filed_around(x, y, radius):
            east, north, dx, dy = x - xs[segment], y - ys[segment], dxs[segment], dys[segment]
            share = (east * dx + north * dy) / squares[segment]
            share = 0.0 if share < 0 else 1.0 if share > 1 else share
            gap, line = math.hypot(east - share * dx, north - share * dy), lines[segment]
            if gap <= radius and (line not in nearest or gap < nearest[line][0]):
                nearest[line] = gap, line, alongs[segment] + share * lengths[segment]
        return sorted(nearest.values())

    def nearest(self, points: np.ndarray, limit: float) -> Near:
        """The nearest line to each point that has one within the limit."""
        found, left, radius = [], np.flatnonzero(np.isfinite(points[:, 0])), CELL / 2
        while len(left):
            radius = min(radius, limit)
            rest = points[left]
            near = Near.joined([self._measure(rest, *pairs, radius).nearest() for pairs in self._pairs(rest, radius)])
            found.append(near._replace(point=left[near.point]))
            left = np.delete(left, near.point) if radius < limit else left[:0]
            radius *= 3
        return Near.joined(found)

    def crossings(self, progress: Progress) -> Iterator[tuple[int, float, int, float]]:
        """Line and distance along it, twice, wherever two segments meet that do not follow one another."""
        for piece, other in self._pairs(self._middle, CELL / 2):
            progress.stop_if_cancelled()
            own = self._segment[piece]
            apart = (other > own + 1) | ((other > own) & (self.line[own] != self.line[other]))
            own, other = own[apart], other[apart]
            between, turn = self.start[other] - self.start[own], cross(self.step[own], self.step[other])
            with np.errstate(divide="ignore", invalid="ignore"):
                shares = cross(between, self.step[other]) / turn, cross(between, self.step[own]) / turn
            for i in np.flatnonzero((np.abs(shares[0] - 0.5) <= 0.500001) & (np.abs(shares[1] - 0.5) <= 0.500001)):
                a, b = own[i], other[i]
                along_a, along_b = (self.along[k] + t[i] * self.length[k] for k, t in zip((a, b), shares, strict=True))
                yield int(self.line[a]), float(along_a), int(self.line[b]), float(along_b)

    def _filed_around(self, x: float, y: float, radius: float) -> list[int]:
        if not math.isfinite(x + y):
            return []
        keys, segments, reach = self._keys.data, self._segment.data, radius + CELL / 2
        west, east, south, north = (math.floor(at / CELL) for at in (x - reach, x + reach, y - reach, y + reach))
        found: list[int] = []
        for column in range(west * _COLUMN, (east + 1) * _COLUMN, _COLUMN):
            found += segments[bisect_left(keys, column + south) : bisect_right(keys, column + north)]
        return found

    def _pairs(self, points: np.ndarray, radius: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Points and the segments filed near them, in batches that keep each point's pairs together."""
        reach = radius + CELL / 2
        stride = max(1, _BATCH // int(2 * reach / CELL + 2))
        for base in range(0, len(points), stride):
            some = points[base : base + stride]
            low, high = (np.floor((some + side) / CELL).astype(np.int64) for side in (-reach, reach))
            columns = high[:, 0] - low[:, 0] + 1
            point, rank = counted(columns)
            column = (low[point, 0] + rank) * _COLUMN
            first = self._keys.searchsorted(column + low[point, 1])
            count = self._keys.searchsorted(column + high[point, 1], "right") - first
            for part in _batches(columns, count):
                owner, rank = counted(count[part])
                yield base + point[part][owner], self._segment[first[part][owner] + rank]

    def _measure(self, points: np.ndarray, point: np.ndarray, segment: np.ndarray, radius: float) -> Near:
        x, y = points[:, 0][point] - self._x[segment], points[:, 1][point] - self._y[segment]
        dx, dy = self._dx[segment], self._dy[segment]
        share = np.clip((x * dx + y * dy) / self._squared[segment], 0, 1)
        squared = (x - share * dx) ** 2 + (y - share * dy) ** 2
        (close,) = (squared <= radius * radius).nonzero()
        return self.places(point[close], segment[close], share[close], np.sqrt(squared[close]))


def _batches(columns: np.ndarray, count: np.ndarray) -> Iterable[slice]:
    """Given how many columns of cells each point has, and how many segments each of those."""
    if count.sum() <= _BATCH:
        return [slice(None)]
    edges = np.concatenate(([0], np.cumsum(columns)))
    batch = np.cumsum(count)[edges[1:] - 1] // _BATCH
    cuts = edges[np.concatenate(([0], np.flatnonzero(np.diff(batch)) + 1, [len(columns)]))]
    return map(slice, cuts[:-1], cuts[1:])
