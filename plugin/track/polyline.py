"""Small geometry on arrays of points."""

import numpy as np


def run_lengths(xy: np.ndarray) -> np.ndarray:
    """The distance in the plane from the first vertex to each."""
    return np.concatenate(([0.0], np.cumsum(np.hypot(*(xy[1:] - xy[:-1]).T))))


def points_at(xy: np.ndarray, along: np.ndarray, at: np.ndarray | float) -> np.ndarray:
    """The points `at` these distances on a line whose vertices lie `along` it."""
    return np.array((np.interp(at, along, xy[:, 0]), np.interp(at, along, xy[:, 1]))).T


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.hypot(vectors[..., 0], vectors[..., 1]), 1e-12)[..., None]


def left_of(heading: np.ndarray) -> np.ndarray:
    return heading[..., ::-1] * (-1.0, 1.0)


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Positive where b points to the left of a."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def distances_to(points: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """From each of a few points to the nearest point of a line."""
    step, reach = xy[1:] - xy[:-1], points[:, None] - xy[:-1]
    share = np.clip(dot(reach, step) / np.maximum(dot(step, step), 1e-18), 0, 1)
    gap = reach - share[..., None] * step
    return np.sqrt(dot(gap, gap).min(axis=1))


def counted(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Counts 2, 3 give the owners 0, 0, 1, 1, 1 and the ranks 0, 1, 0, 1, 2: ragged loops without Python."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def least_of_each(group: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The index of the least value in each group, by rising group; the first wins a tie."""
    if not len(group):
        return np.empty(0, int)
    order = np.argsort(group, kind="stable")
    group, value = group[order], value[order]
    first = np.concatenate(([True], group[1:] != group[:-1]))
    number = np.cumsum(first) - 1
    best = np.flatnonzero(value == np.minimum.reduceat(value, np.flatnonzero(first))[number])
    return order[best[np.concatenate(([True], np.diff(number[best]) > 0))]]


def stretches(mask: np.ndarray) -> list[tuple[int, int]]:
    """The start and the end, exclusive, of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(np.concatenate(([False], mask, [False]))))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
