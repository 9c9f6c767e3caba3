"""Buildings, walls, masts and decks: upright prisms, and where a line of sight passes through their plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..track.polyline import counted, cross
from .box_index import BoxIndex

EYE_REACH = 3.0  # how far an eye can be from the chords that join the cross-sections
_STEP = 2.0  # the ground under a large obstacle, such as a wood, is sampled this often


@dataclass(frozen=True, eq=False)
class Obstacle:
    """Something that can hide a signal, as an upright prism."""

    id: str
    edges: np.ndarray  # [edge, end, x or y]
    solid: bool  # the edges enclose an area; else they are a thin wall
    top: float  # NaN if it is unknown
    bottom: float = -np.inf  # it stands on the ground; NaN if its underside is unknown
    top_is_elevation: bool = False  # else it is a height above the ground, and likewise the bottom
    bottom_is_elevation: bool = False
    on_rail: bool = False  # its ground is the rail
    is_roof: bool = False  # it has no walls, so it is not solid down to the ground
    spans_a_track: bool = False  # and has no underside of its own, so it is open at least where trains run
    assumed: int = 0  # flags of Assumed
    maybe_higher: float = 0.0  # its top may be higher by this much
    fits_a_tunnel: bool = False  # in plan, so it may stand in the tunnel and not above it


def edges_of(lines: Iterable[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.stack((xy[:-1], xy[1:]), axis=1) for xy in lines])


def circle(centre: np.ndarray, radius: float) -> np.ndarray:
    """A ring that encloses the circle."""
    sides = 16
    angles = np.arange(sides + 1) % sides * 2 * np.pi / sides
    return centre + radius / np.cos(np.pi / sides) * np.column_stack((np.cos(angles), np.sin(angles)))


def encloses(edges: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """The owners whose edges go round the origin."""
    a, b = edges[:, 0], edges[:, 1]
    to_the_east = ((a[:, 1] > 0) != (b[:, 1] > 0)) & ((cross(a, b) > 0) == (b[:, 1] > a[:, 1]))
    return np.flatnonzero(np.bincount(owner[to_the_east]) % 2)


class Obstacles:
    """All the obstacles of a scene, to be searched by place."""

    def __init__(self, obstacles: list[Obstacle]) -> None:
        self._obstacles = obstacles
        corners = np.concatenate([one.edges for one in obstacles]).reshape(-1, 2)
        firsts = 2 * np.cumsum([0, *(len(one.edges) for one in obstacles[:-1])])
        self._index = BoxIndex(np.hstack((np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts))))

    def around(self, points: np.ndarray) -> list[Obstacle]:
        """Those whose bounds meet the bounds of the points."""
        (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return [self._obstacles[number] for number in self._index.meeting((west, south, east, north))]


class Passages(NamedTuple):
    """Samples of where lines of sight are within an obstacle's plan. Each passage's samples lie together."""

    first: np.ndarray  # each passage's first sample
    ray: np.ndarray
    obstacle: np.ndarray
    share: np.ndarray  # of the way from the lamp to the eye


class Outlines:
    """The obstacles that can come between one lamp and its approach, with the lamp as their origin."""

    def __init__(self, obstacles: list[Obstacle], lamp: np.ndarray, eyes: np.ndarray) -> None:
        self.obstacles = obstacles
        edges = np.concatenate([one.edges for one in obstacles]) - lamp
        owner = np.repeat(np.arange(len(obstacles)), [len(one.edges) for one in obstacles])
        self._solid = np.array([one.solid for one in obstacles])
        a, b = edges[:, 0], edges[:, 1]
        around_lamp = encloses(edges, owner)
        self._hold_lamp = around_lamp[self._solid[around_lamp]]

        axis = (eyes[-1] - lamp) / max(float(np.hypot(*(eyes[-1] - lamp))), 1e-9)
        turn = np.array((axis, (-axis[1], axis[0]))).T
        fan, turned = np.vstack(((0, 0), eyes - lamp)) @ turn, edges @ turn
        low, high = fan.min(axis=0) - EYE_REACH, fan.max(axis=0) + EYE_REACH
        inside = ((turned.max(axis=1) >= low) & (turned.min(axis=1) <= high)).all(axis=1)
        self._a, self._b, self._owner = a[inside], b[inside], owner[inside]

    def middles(self) -> np.ndarray:
        """A point of each obstacle. A line of sight aimed through it cannot miss it, however thin it is."""
        owners, first, counts = np.unique(self._owner, return_index=True, return_counts=True)
        if not len(owners):
            return np.empty((0, 2))
        return np.add.reduceat(self._a + self._b, first) / (2 * counts[:, None])

    def passages(self, rays: np.ndarray) -> Passages:
        """`rays` run from the lamp to each eye."""
        normals = rays[:, ::-1] * (-1, 1)
        ray, edge = np.nonzero((normals @ self._a.T > 0) != (normals @ self._b.T > 0))
        share = cross(self._a, self._b)[edge] / cross(rays[ray], (self._b - self._a)[edge])
        between = (share > 0) & (share <= 1)
        count = len(self.obstacles)
        key, share = (ray * count + self._owner[edge])[between], share[between]

        # Entries and exits alternate, once the ends that lie inside are added; a wall is entered and left at once.
        from_inside = (np.arange(len(rays))[:, None] * count + self._hold_lamp).ravel()
        wall = ~self._solid[key % count]
        key, share = (
            np.concatenate((key, key[wall], from_inside)),
            np.concatenate((share, share[wall], from_inside * 0.0)),
        )
        keys, crossings = np.unique(key, return_counts=True)
        unfinished = keys[crossings % 2 == 1]
        key, share = np.concatenate((key, unfinished)), np.concatenate((share, np.ones(len(unfinished))))
        order = np.lexsort((share, key))
        key, entry, exit_ = key[order[::2]], share[order[::2]], share[order[1::2]]

        steps = np.ceil((exit_ - entry) * np.hypot(*rays.T)[key // count] / _STEP).astype(int)
        passage, rank = counted(steps + 1)
        share = entry[passage] + (exit_ - entry)[passage] * rank / np.maximum(steps, 1)[passage]
        return Passages(np.flatnonzero(rank == 0), key[passage] // count, key[passage] % count, share)
