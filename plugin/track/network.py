"""The network: continuous tracks, and the places where a train can pass from one to another."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .cant import NO_CANT, Cant
from .centreline import Traits
from .km import Km
from .plane import Plane
from .polyline import Polyline, counted, unit
from .profile import UNKNOWN_PROFILE, Profile
from .scale import KmScale
from .segments import SegmentIndex

# A signal that stands on a change of speed must not take the speed of the side that the train never covers.
_TOUCH = 0.05
_STRAIGHT_IN_ANY_CRS = 50.0  # to 0.1 mm, even in degrees
_HEADING_REACH = 2.0  # a heading is taken over a few metres, so that a vertex has one too


class Section(NamedTuple):
    """The part of a track that comes from one drawn feature."""

    traits: Traits
    label: str
    row: int
    drawn: int  # +1 where the feature was drawn the way that s grows


@dataclass(eq=False, repr=False)
class Track(Polyline):
    """As much of one line as a train can run straight along, however it was cut into features.

    `s` is the true distance from its first vertex. It has nothing to do with the km, which `scale` gives.
    """

    index: int
    line: str | None
    z: np.ndarray  # as drawn; NaN where there is none
    m: np.ndarray  # at the start and the end of each segment
    section_starts: list[float]
    sections: list[Section]
    node_s: list[float] = field(default_factory=list)  # where it meets another track, rising
    turnouts: dict[tuple[float, int], list["Position"]] = field(default_factory=dict)  # (s, way): ways off it
    buffered: set[int] = field(default_factory=set)  # the ways in which it ends at a buffer stop
    scale: KmScale | None = None
    profile: Profile = UNKNOWN_PROFILE
    cant: Cant = NO_CANT

    def __repr__(self) -> str:
        return f"<Track {self.index} of line {self.line}, {self.length:.0f} m>"

    @cached_property
    def length(self) -> float:
        return float(self.s[-1])

    def end(self, way: int) -> float:
        return self.length if way > 0 else 0.0

    def is_dead_end(self, way: int) -> bool:
        return (self.end(way), way) not in self.turnouts

    def is_mostly_service(self) -> bool:
        """Whether over half of it is siding, yard or the like."""
        return sum(end - start for start, end, section in self.spans() if not section.traits.service) < self.length / 2

    def headings(self, s: np.ndarray | float) -> np.ndarray:
        """Unit vectors the way that s grows."""
        return unit(self.points(s + _HEADING_REACH) - self.points(s - _HEADING_REACH))

    def pose_at(self, s: float) -> tuple[float, float, float, float]:
        """The x and y of a place, and the east and north of its heading. One search mostly gives both."""
        along, xs, ys = self._vertices
        after = bisect_right(along, s, 1, len(along) - 1)
        start, end = along[after - 1], along[after]
        if start + _HEADING_REACH <= s <= end - _HEADING_REACH:
            x0, y0, x1, y1, share = xs[after - 1], ys[after - 1], xs[after], ys[after], (s - start) / (end - start)
            x, y = x0 + share * (x1 - x0), y0 + share * (y1 - y0)
        else:
            (x0, y0), (x, y), (x1, y1) = map(self.point_at, (s - _HEADING_REACH, s, s + _HEADING_REACH))
        length = math.hypot(x1 - x0, y1 - y0) or 1.0
        return x, y, (x1 - x0) / length, (y1 - y0) / length

    def section_at(self, s: float) -> Section:
        return self.sections[bisect_right(self.section_starts, s, 1) - 1]

    def sections_over(self, low: float, high: float) -> list[Section]:
        if high - low <= 2 * _TOUCH:
            return [self.section_at((low + high) / 2)]
        first = bisect_right(self.section_starts, low + _TOUCH, 1) - 1
        return self.sections[first : bisect_left(self.section_starts, high - _TOUCH)]

    def spans(self) -> Iterator[tuple[float, float, Section]]:
        return zip(self.section_starts, [*self.section_starts[1:], self.length], self.sections, strict=True)

    def has(self, trait: str, s: np.ndarray) -> np.ndarray:
        """Whether each place is in a tunnel, say, or on a bridge."""
        return self.trait(trait, s).astype(bool)

    def trait(self, name: str, s: np.ndarray) -> np.ndarray:
        """Its value at each place, as objects."""
        if not len(s):
            return np.empty(0, object)
        first, end = (bisect_right(self.section_starts, at, 1) for at in (float(s.min()), float(s.max())))
        values = np.array([getattr(section.traits, name) for section in self.sections[first - 1 : end]], object)
        return values[np.array(self.section_starts[first:end]).searchsorted(s, "right")]

    def trait_behind(self, name: str, s: np.ndarray, way: int) -> np.ndarray:
        """As `Position.traits` has it."""
        return self.trait(name, s - way * _TOUCH)

    def restate(self, low: float, high: float, **traits: Any) -> None:
        """Give a stretch other traits, as a table by km does."""
        for s in (low, high):
            if 0 < s < self.length and s not in self.section_starts:
                after = bisect_right(self.section_starts, s)
                self.section_starts.insert(after, s)
                self.sections.insert(after, self.sections[after - 1])
        for number in range(bisect_left(self.section_starts, low), bisect_left(self.section_starts, high)):
            section = self.sections[number]
            assumed = section.traits.assumed.difference(traits)
            self.sections[number] = section._replace(traits=section.traits._replace(**traits, assumed=assumed))


class Position(NamedTuple):
    """A place on a track, and the way a train is going there: +1 with s, -1 against it."""

    track: Track
    s: float
    way: int = 1

    def reversed(self) -> "Position":
        return Position(self.track, self.s, -self.way)

    def point(self, left: float = 0.0) -> np.ndarray:
        """On the centreline, or so many metres to the driver's left."""
        if not left:
            return np.array(self.track.point_at(self.s))
        x, y, east, north = self.track.pose_at(self.s)
        return np.array((x - left * self.way * north, y + left * self.way * east))

    def heading(self) -> np.ndarray:
        _, _, east, north = self.track.pose_at(self.s)
        return np.array((self.way * east, self.way * north))

    @property
    def traits(self) -> Traits:
        """Those of the track just behind the train."""
        return self.track.section_at(self.s - self.way * _TOUCH).traits

    @property
    def line(self) -> str | None:
        """The line whose km count here."""
        return self.track.scale.line if self.track.scale else self.track.line

    @property
    def km(self) -> Km | None:
        return self.track.scale.km_at(self.s) if self.track.scale else None

    @property
    def direction(self) -> str:
        """In the schedule's words: by the km, or where there are none by the way the feature was drawn."""
        if self.track.scale:
            return "increasing" if self.way == self.track.scale.sense else "decreasing"
        return "forward" if self.way == self.track.section_at(self.s).drawn else "backward"


class Node(NamedTuple):
    """A switch, a diamond or a slip."""

    legs: list[Position]  # each leaving the node
    moves: set[tuple[int, int]]  # a train that comes in by the first leg can leave by the second


@dataclass(eq=False)
class Network:
    """All the tracks, and the nodes at which they meet."""

    plane: Plane
    tracks: list[Track]
    nodes: list[Node]
    near_misses: list[tuple[Position, Position]] = field(default_factory=list)  # a dead end, and the track beside it
    _on_the_map: dict[Track, Polyline] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def index(self) -> SegmentIndex:
        return SegmentIndex([track.xy for track in self.tracks], [track.s for track in self.tracks])

    @cached_property
    def highest_rail(self) -> np.ndarray:
        """The greatest elevation on each segment of the index; NaN if none is known."""
        return np.concatenate([track.profile.highest_between(track.s) for track in self.tracks])

    def on_the_map(self, track: Track) -> Polyline:
        """Its centreline in the tracks' CRS. It is converted once, which is quicker than each point or stretch."""
        if track not in self._on_the_map:
            steps = np.diff(track.s)
            pieces = np.maximum(np.ceil(steps / _STRAIGHT_IN_ANY_CRS), 1).astype(int)
            segment, rank = counted(pieces)
            knots = np.append(track.s[segment] + rank * (steps / pieces)[segment], track.length)
            self._on_the_map[track] = Polyline(self.plane.unproject(track.points(knots)), knots)
        return self._on_the_map[track]

    def near(self, xy: np.ndarray, radius: float) -> list[tuple[float, Position]]:
        """Each track within the radius, at its nearest, and how far off that is; the nearest first."""
        found = self.index.lines_around(float(xy[0]), float(xy[1]), radius)
        return [(distance, Position(self.tracks[track], s)) for distance, track, s in found]

    def near_each(self, points: np.ndarray, radius: float) -> list[list[tuple[float, Position]]]:
        near = self.index.lines_within(points, radius)
        found: list[list[tuple[float, Position]]] = [[] for _ in points]
        by_distance = near.take(np.argsort(near.distance, kind="stable"))
        for point, track, s, distance in zip(*(column.tolist() for column in by_distance[:4]), strict=True):
            found[point].append((distance, Position(self.tracks[track], s)))
        return found
