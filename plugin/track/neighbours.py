"""The tracks beside a place, and whether they make a double line or only a station."""

import math
from collections.abc import Collection
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..settings import Settings
from .network import Network, Position
from .paths import Ending, TrackPath, straight_on
from .polyline import cross, dot, left_of
from .trackside import Signal

_PARALLEL = 0.9  # the cosine of the angle between two tracks that run side by side
_SAME_TRACK = 1.0  # closer than this, two centrelines are the legs of one switch
_OWN_TRACK = 0.3  # another track this near is the same one, where two are joined
_ABREAST = 100.0  # the two tracks of a line may part this far, as for twin tunnels; a branch goes further


class Neighbour(NamedTuple):
    """A track that runs beside a place, and how far to the left it lies."""

    left: float  # metres to the driver's left; negative on the right
    position: Position  # facing the same way


class End(Enum):
    """What becomes of a track within a station's length."""

    GOES_ON = "goes on"
    JOINS = "joins"  # it ends in a switch on another track
    BUFFER = "buffer"
    EDGE = "edge"


class Course(NamedTuple):
    """A track followed straight on, both ways."""

    ahead: TrackPath
    behind: TrackPath

    @staticmethod
    def of(at: Position, settings: Settings) -> "Course":
        return Course(straight_on(at, settings.station_length), straight_on(at.reversed(), settings.station_length))

    @property
    def ends(self) -> tuple[End, End]:
        return _end(self.ahead), _end(self.behind)

    @property
    def is_running(self) -> bool:
        """Not a loop, a crossover or a siding, whether or not the data say so."""
        ends = self.ends
        return not self.ahead.position(0).traits.service and (End.GOES_ON in ends or End.JOINS not in ends)


def neighbours(network: Network, at: Position, radius: float) -> list[Neighbour]:
    """The nearest first."""
    x0, y0, east, north = at.track.pose_at(at.s)
    east, north, found = at.way * east, at.way * north, []
    for gap, (track, s, _) in network.near(np.array((x0, y0)), radius):
        if gap >= _SAME_TRACK:
            x, y, other_east, other_north = track.pose_at(s)
            left, along = east * (y - y0) - north * (x - x0), east * other_east + north * other_north
            if abs(along) >= _PARALLEL and abs(left) >= _PARALLEL * gap:  # else it only ends or crosses nearby
                found.append(Neighbour(left, Position(track, s, 1 if along > 0 else -1)))
    return found


def mast_gap(network: Network, signal: Signal, settings: Settings, enough: float) -> float:
    """From a signal's mast to the nearest other track at its level, up to `enough`."""
    if signal.side == "above":
        return enough
    own, centre = signal.position, signal.position.point()
    for gap, other in network.near(signal.mast(settings), enough):
        is_level = (other.traits.tunnel, other.traits.bridge) == (own.traits.tunnel, own.traits.bridge)
        is_level = is_level or (
            abs(other.heading() @ own.heading()) >= _PARALLEL and other.traits.tunnel == own.traits.tunnel
        )
        if other.track is not own.track and is_level and np.hypot(*(other.point() - centre)) > _OWN_TRACK:
            return gap
    return enough


def changes_beside(network: Network, path: TrackPath, left: float, radius: float, gaps: Collection[float]) -> list[int]:
    """The metres along a path at which `neighbours` changes, or a mast so far to its left crosses one of `gaps`."""
    metres = np.arange(math.floor(path.length) + 1.0)
    centres, headings = path.points(metres), path.headings(metres)
    index, states = network.index, np.zeros((4, len(metres)), int)
    near = index.lines_within(centres, max(radius, abs(left)))
    ahead, steps = headings[near.point], index.step[near.segment]
    aside = cross(ahead, index.points(near) - centres[near.point])
    is_beside = (near.distance >= _SAME_TRACK) & (np.abs(aside) >= _PARALLEL * near.distance)
    is_beside &= np.abs(dot(ahead, steps)) >= _PARALLEL * np.hypot(*steps.T)
    is_between = (aside * left > 0) & (np.abs(aside) < abs(left))
    # A sum of the tracks' numbers tells one set of tracks from another.
    for state, chosen in zip(states, (aside > 0, aside < 0, is_between), strict=False):
        np.add.at(state, near.point[is_beside & chosen], near.line[is_beside & chosen] + 1)
    if left and len(near.line) and (near.line != near.line[0]).any():
        near = index.lines_within(centres + left * left_of(headings), max(gaps))
        for gap in gaps:
            np.add.at(states[3], near.point[near.distance < gap], near.line[near.distance < gap] + 1)
    return (np.flatnonzero(np.diff(states).any(axis=0)) + 1).tolist()


def second_lines(at: Position, beside: list[Neighbour], settings: Settings) -> set[str]:
    """The sides on which another running line keeps this one company; none if this is not a running line itself."""
    if not beside or not (own := Course.of(at, settings)).is_running:
        return set()
    sides = set()
    for left, position in beside:
        side = "left" if left > 0 else "right"
        if side not in sides and (other := Course.of(position, settings)).is_running and any(map(_abreast, own, other)):
            sides.add(side)
    return sides


def _abreast(one: TrackPath, other: TrackPath) -> bool:
    length = min(one.length, other.length)
    here, there = one.position(length), other.position(length)
    return here.track is not there.track and math.dist(here.point(), there.point()) <= _ABREAST


def _end(route: TrackPath) -> End:
    for _, leg in pairwise(route.legs):
        if leg.start != leg.track.end(-leg.way):
            return End.JOINS
    return {Ending.BUFFER: End.BUFFER, Ending.EDGE: End.EDGE}.get(route.ending, End.GOES_ON)
