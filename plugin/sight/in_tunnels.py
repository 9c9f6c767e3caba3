"""A height counts from the ground, which for a small thing beside a track in a tunnel may be the tunnel's floor."""

import math
from dataclasses import replace

import numpy as np

from ..settings import Settings
from ..track.network import Network
from ..track.polyline import counted, groups
from .obstacles import Obstacle
from .rays import Assumed

_NICHE = 1.0  # it may reach this far into the assumed wall
_OFF_THE_AXIS = 1.0  # nothing stands on the floor nearer than this
_STEP = 0.5
_ONLY_A_POINT = Assumed.OBSTACLE_HEIGHT | Assumed.OBSTACLE_RADIUS  # as the trees of a town are given


def marked_in_tunnels(obstacles: list[Obstacle], network: Network, settings: Settings) -> list[Obstacle]:
    """The same obstacles, with `fits_a_tunnel` set on those whose whole plan lies between a track and its wall."""
    if not any(section.traits.tunnel for track in network.tracks for section in track.sections):
        return obstacles
    reach, marked = settings.tunnel_half_width + _NICHE, list(obstacles)
    corners = np.array([one.edges[0, 0] for one in obstacles])
    for number in np.isfinite(_from_a_tunnel(corners, network, reach)).nonzero()[0]:
        one = obstacles[number]
        gaps = _from_a_tunnel(_along_the_edges(one.edges), network, reach)
        is_clear = gaps.min() >= _OFF_THE_AXIS or one.bottom != -math.inf
        if is_clear and np.isfinite(gaps).all() and one.assumed & _ONLY_A_POINT != _ONLY_A_POINT:
            marked[number] = replace(one, fits_a_tunnel=True)
    return marked


def _from_a_tunnel(points: np.ndarray, network: Network, reach: float) -> np.ndarray:
    """The distance to the nearest track in a tunnel; infinite beyond the reach."""
    near, gaps = network.index.lines_within(points, reach), np.full(len(points), np.inf)
    for number, own in groups(near.line):
        own = own[network.tracks[number].has("tunnel", near.along[own])]
        np.minimum.at(gaps, near.point[own], near.distance[own])
    return gaps


def _along_the_edges(edges: np.ndarray) -> np.ndarray:
    steps = edges[:, 1] - edges[:, 0]
    pieces = np.maximum(np.ceil(np.hypot(*steps.T) / _STEP), 1).astype(int)
    edge, rank = counted(pieces + 1)
    return edges[edge, 0] + steps[edge] * (rank / pieces[edge])[:, None]
