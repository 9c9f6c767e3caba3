"""Small geometry on arrays of points."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np

_QUARTER_TURN = np.array((-1.0, 1.0))


@dataclass(eq=False, repr=False)
class Polyline:
    """A line of vertices with the distance along it at each."""

    xy: np.ndarray
    s: np.ndarray  # how far along it each vertex lies

    def points(self, s: np.ndarray | float) -> np.ndarray:
        return as_pairs(np.interp(s, self.s, self._complex))

    def point_at(self, s: float) -> tuple[float, float]:
        along, x, y = self._vertices
        after = bisect_right(along, s)
        if not 0 < after < len(along):
            return (x[-1], y[-1]) if after else (x[0], y[0])
        before = after - 1
        share = (s - along[before]) / (along[after] - along[before])
        return x[before] + share * (x[after] - x[before]), y[before] + share * (y[after] - y[before])

    def part(self, start: float, end: float) -> np.ndarray:
        """The vertices from one place to another, with one at each."""
        along, (low, high) = self._vertices[0], (start, end) if start < end else (end, start)
        first = bisect_right(along, low, 1, len(along) - 1)
        spanned = self._complex[first - 1 : bisect_left(along, high, first, len(along) - 1) + 1]
        vertices = (spanned if start < end else spanned[::-1]).copy()
        vertices[0], vertices[-1] = complex(*self.point_at(start)), complex(*self.point_at(end))
        return as_pairs(vertices)

    @cached_property
    def _complex(self) -> np.ndarray:
        # np.interp would copy a column of `xy` at each call, which is slow on a long track.
        return as_complex(self.xy)

    @cached_property
    def _vertices(self) -> tuple[Sequence[float], ...]:
        return floats(self.s), _plain(self._complex.real), _plain(self._complex.imag)


def floats(values: np.ndarray) -> Sequence[float]:
    """The array as plain numbers. To look up one value, numpy is several times slower than Python."""
    return _plain(np.ascontiguousarray(values, float))


def _plain(values: np.ndarray) -> Sequence[float]:
    return cast("memoryview[float]", values.data)


def value_at(at: float, knots: Sequence[float], values: Sequence[float]) -> float:
    """np.interp, for one place."""
    before = bisect_right(knots, at) - 1
    if before < 0:
        return values[0]
    if before == len(knots) - 1 or knots[before] == at:
        return values[before]
    slope = (values[before + 1] - values[before]) / (knots[before + 1] - knots[before])
    return slope * (at - knots[before]) + values[before]


def run_lengths(xy: np.ndarray) -> np.ndarray:
    """The distance in the plane from the first vertex to each."""
    return np.concatenate(([0.0], np.cumsum(np.hypot(*(xy[1:] - xy[:-1]).T))))


def points_at(xy: np.ndarray, along: np.ndarray, at: np.ndarray | float) -> np.ndarray:
    """The points `at` these distances on a line whose vertices lie `along` it."""
    return np.array((np.interp(at, along, xy[:, 0]), np.interp(at, along, xy[:, 1]))).T


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.hypot(vectors[..., 0], vectors[..., 1]), 1e-12)[..., None]


def left_of(heading: np.ndarray) -> np.ndarray:
    return heading[..., ::-1] * _QUARTER_TURN


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Positive where b points to the left of a."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def distances_to(points: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """From each of a few points to the nearest point of a line."""
    line = as_complex(xy)
    steps, gaps = line[1:] - line[:-1], as_complex(points)[:, None] - line[:-1]
    gaps -= np.clip((gaps * (steps.conj() / np.maximum(np.abs(steps) ** 2, 1e-18))).real, 0, 1) * steps
    return np.sqrt((gaps.real**2 + gaps.imag**2).min(axis=1))


def as_complex(xy: np.ndarray) -> np.ndarray:
    """One call then serves both axes, and a product turns them."""
    return np.ascontiguousarray(xy, float).view(complex).ravel()


def as_pairs(points: np.ndarray) -> np.ndarray:
    """The reverse of `as_complex`."""
    return points[..., None].view(float)


def within(value: float, low: float, high: float) -> float:
    """Three times as quick as `min` and `max`."""
    return low if value < low else high if value > high else value


def firsts(values: np.ndarray) -> np.ndarray:
    """Whether each value differs from the one before."""
    first = np.empty(len(values), bool)
    first[:1], first[1:] = True, values[1:] != values[:-1]
    return first


def counted(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Counts 2, 3 give the owners 0, 0, 1, 1, 1 and the ranks 0, 1, 0, 1, 2: ragged loops without Python."""
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def least_of_each(group: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The index of the least value in each group, by rising group; the first wins a tie."""
    if not len(group):
        return np.empty(0, int)
    order = group.argsort(kind="stable")
    first, value = firsts(group[order]), value[order]
    number = first.cumsum() - 1
    (best,) = (value == np.minimum.reduceat(value, first.nonzero()[0])[number]).nonzero()
    return order[best[firsts(number[best])]]


def stretches(mask: np.ndarray) -> list[tuple[int, int]]:
    """The start and the end, exclusive, of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(np.concatenate(([False], mask, [False]))))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def groups(numbers: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each number, rising, and where it occurs."""
    order = numbers.argsort(kind="stable")
    (starts,) = firsts(numbers[order]).nonzero()
    for start, end in pairwise([*starts.tolist(), len(order)]):
        yield int(numbers[order[start]]), order[start:end]
