"""Trains run on the track, so an obstacle that is drawn across it is not solid down to the ground."""

import math
from dataclasses import replace

import numpy as np

from ..settings import Settings
from ..track.network import Network
from ..track.polyline import counted, cross, groups
from .obstacles import Obstacle, encloses
from .rays import Assumed

_PIECE = 16.0  # edges are looked up in pieces of this length
_SPAN = 25.0  # a wall may be open this far to each side of a track that it crosses, as a footbridge is


def opened_over_tracks(obstacles: list[Obstacle], network: Network, settings: Settings) -> list[Obstacle]:
    """The same obstacles. Roofs and spans that have no underside get `obstacle_clearance`, or an unknown one."""
    grounded = [one for one in obstacles if one.bottom == -math.inf]
    crossings = _crossings(grounded, network) if grounded else {}
    clearance = settings.obstacle_clearance
    found = []
    for one in obstacles:
        if one not in crossings and not (one.is_roof and one.bottom == -math.inf):
            found.append(one)
            continue
        is_open = np.ones(len(one.edges), bool) if one.solid or one.is_roof else _near(one.edges, crossings[one])
        if not is_open.all():
            found.append(replace(one, edges=one.edges[~is_open]))
        one = replace(one, edges=one.edges[is_open], bottom=math.nan, bottom_is_elevation=False, spans_a_track=True)
        if clearance and (one.top_is_elevation or one.top > clearance):
            one = replace(one, bottom=clearance, assumed=one.assumed | Assumed.OBSTACLE_CLEARANCE)
        found.append(one)
    return found


def _crossings(obstacles: list[Obstacle], network: Network) -> dict[Obstacle, np.ndarray]:
    """The places where each one's outline crosses a track that is not in a tunnel."""
    edges, index = np.concatenate([one.edges for one in obstacles]), network.index
    owner = np.repeat(np.arange(len(obstacles)), [len(one.edges) for one in obstacles])
    start, step = edges[:, 0], edges[:, 1] - edges[:, 0]
    pieces = np.ceil(np.hypot(*step.T) / _PIECE).astype(int)
    edge, rank = counted(pieces)
    near = index.within(start[edge] + step[edge] * ((rank + 0.5) / pieces[edge])[:, None], _PIECE / 2)
    edge, segment = edge[near.point], near.segment
    gap, turn = index.start[segment] - start[edge], cross(step[edge], index.step[segment])
    with np.errstate(divide="ignore", invalid="ignore"):
        on_edge, on_track = cross(gap, index.step[segment]) / turn, cross(gap, step[edge]) / turn
    (met,) = ((np.abs(on_edge - 0.5) <= 0.5) & (np.abs(on_track - 0.5) <= 0.5)).nonzero()
    places = index.places(edge[met], segment[met], on_track[met], on_edge[met])
    in_the_open = np.ones(len(met), bool)
    for number, own in groups(places.line):
        in_the_open[own] = ~network.tracks[number].has("tunnel", places.along[own])
    met = met[in_the_open]
    points = start[edge[met]] + step[edge[met]] * on_edge[met, None]
    found = {obstacles[number]: points[own] for number, own in groups(owner[edge[met]])}
    return found | _enclosing(obstacles, edges, owner, network)


def _enclosing(
    obstacles: list[Obstacle], edges: np.ndarray, owner: np.ndarray, network: Network
) -> dict[Obstacle, np.ndarray]:
    """An outline around the whole railway crosses no track."""
    track = max(network.tracks, key=lambda one: one.length)
    middle = np.array([track.length / 2])
    if track.has("tunnel", middle)[0]:
        return {}
    point = track.points(middle)
    return {obstacles[number]: point for number in encloses(edges - point, owner) if obstacles[number].solid}


def _near(edges: np.ndarray, points: np.ndarray) -> np.ndarray:
    step, gaps = edges[:, 1] - edges[:, 0], points[:, None] - edges[:, 0]
    share = np.clip((gaps * step).sum(axis=2) / np.maximum((step**2).sum(axis=1), 1e-18), 0, 1)
    return (np.linalg.norm(gaps - share[..., None] * step, axis=2) <= _SPAN).any(axis=0)
