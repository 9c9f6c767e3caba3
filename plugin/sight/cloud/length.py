"""Long things in a cloud: the top of a wall, and the side of a train."""

import numpy as np

from ...track.network import Network
from ...track.polyline import as_complex
from .point_cloud import PointCloud
from .width import reach_at

_RIDGE_REACH = 1.5
_WIDEST_RIDGE = 0.8
_ON_A_RIDGE = 4  # points
_SHORTEST_VEHICLE = 4.0
_ONE_SIDE = 0.4  # points this near each other across the track, or in height, are on one side of a vehicle


def ridge_through(cloud: PointCloud, point: np.ndarray) -> complex:
    """The direction of the long and narrow thing that a point lies on; 0 if there is none."""
    key = tuple(point.tolist())
    if key not in cloud.ridges:
        reach = max(reach_at(cloud, point), _RIDGE_REACH)
        near = as_complex(cloud.around(point, reach, reach / 2, reach / 2)[:, :2].copy())
        near = near[np.abs(near) <= reach]
        way = np.exp(0.5j * np.angle(((near - near.mean()) ** 2).sum()))  # the axis along which they spread most
        turned = near / way
        is_ridge = len(near) >= _ON_A_RIDGE and np.ptp(turned.imag) <= _WIDEST_RIDGE and np.ptp(turned.real) > reach
        cloud.ridges[key] = complex(way) if is_ridge else 0j
    return cloud.ridges[key]


def is_as_long_as_a_vehicle(cloud: PointCloud, network: Network, point: np.ndarray, reach: float, roof: float) -> bool:
    """Of what a point within the reach of a track lies on. From the air only a roof is seen, at most so far above."""
    if not (tracks := network.near(point[:2], reach)):
        return False
    near = cloud.around(point, _SHORTEST_VEHICLE, _ONE_SIDE, max(roof, _ONE_SIDE))
    turned = as_complex(near[:, :2].copy()) / complex(*tracks[0][1].heading())
    along = turned.real[np.abs(turned.imag) <= _ONE_SIDE]
    return len(np.unique(np.floor(along))) > _SHORTEST_VEHICLE
