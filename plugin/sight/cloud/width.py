"""What hides a lamp has width. A wire and a stray point have none."""

import math

import numpy as np

from ...track.network import Network
from ...track.polyline import cross
from .packing import PointKind
from .point_cloud import PointCloud

_NEIGHBOURS = 24
_REACH = (1.0, 4.0)  # within which they are sought: the least, and the most in a sparse cloud
_SPACINGS = 2.0  # that reach, in mean distances between points
_WIRE_RADIUS = 0.06  # with the scanner's noise
_ON_A_LINE = 4  # fewer points than this make no wire
_WIRES = 2  # a contact wire and the one that carries it
_OFF_THE_WIRES = 4  # so many other points make a surface
_STRAY = 2.5  # a point is one if its nearest neighbour is this many times further off than is usual there
_UPRIGHT = 0.95  # the sine of a post's slope
_POST = 0.8  # the share of the points that lie on upright lines
_OVERHEAD_LINE = 0.8  # from the centreline
_SAME_PLACE = 0.3


def has_width(cloud: PointCloud, network: Network, point: np.ndarray, kind: int) -> bool:
    """Whether a point of the cloud, given as x, y and z, is part of a surface, a plant, a post or a structure."""
    key = tuple(point.tolist())
    if key not in cloud.with_width:
        near = _neighbours(cloud, point)
        cloud.with_width[key] = not _is_stray(near) and (
            kind == PointKind.STRUCTURE or _is_wide(_less_the_overhead_line(near, point, network))
        )
    return cloud.with_width[key]


def _is_wide(near: np.ndarray) -> bool:
    """Whether these points are more than a few, and more than two wires."""
    if len(near) < _OFF_THE_WIRES:
        return False
    gaps = np.linalg.norm(near[:, None] - near, axis=2)
    # Each pair of points gives a line. Those that hold most points are taken for wires, and what is left for width.
    first, second = np.triu_indices(len(near), 1)
    way = (near[second] - near[first]) / gaps[first, second, None]
    along = way @ near.T - (way * near[first]).sum(axis=1)[:, None]
    on_line = gaps[first] ** 2 - along**2 <= _WIRE_RADIUS**2
    is_left, upright = np.ones(len(near), bool), 0
    for _ in range(_WIRES):
        counts = (on_line & is_left).sum(axis=1)
        if counts[best := counts.argmax()] < _ON_A_LINE:
            break
        upright += counts[best] * (abs(way[best, 2]) > _UPRIGHT)
        is_left &= ~on_line[best]
    return bool(is_left.sum() >= _OFF_THE_WIRES or upright >= _POST * len(near))


def _is_stray(near: np.ndarray) -> bool:
    """Of the first of these points."""
    if len(near) < 2:
        return True
    nearest = np.partition(np.linalg.norm(near[:, None] - near, axis=2), 1, axis=1)[:, 1]
    return bool(nearest[0] > max(_STRAY * np.median(nearest), _SAME_PLACE))


def reach_at(cloud: PointCloud, point: np.ndarray) -> float:
    """Within which a point has neighbours, at the density there."""
    spacing = 1 / math.sqrt(max(float(cloud.density(point[None, :2])[0]), 0.01))
    return min(max(_SPACINGS * spacing, _REACH[0]), _REACH[1])


def _neighbours(cloud: PointCloud, point: np.ndarray) -> np.ndarray:
    """With the point as their origin, the nearest first."""
    reach = reach_at(cloud, point)
    near = cloud.around(point, reach, reach, reach)
    distance = np.linalg.norm(near, axis=1)
    order = distance.argsort()[: _NEIGHBOURS + 1]
    return near[order[distance[order] <= reach]]


def _less_the_overhead_line(near: np.ndarray, point: np.ndarray, network: Network) -> np.ndarray:
    """Its wires and droppers lie in one upright sheet along the track, which the driver sees edge on."""
    if not (tracks := network.near(point[:2], _OVERHEAD_LINE)):
        return near
    left = cross(tracks[0][1].heading(), near[:, :2])
    return near[np.abs(left - np.median(left)) > 2 * _WIRE_RADIUS]
